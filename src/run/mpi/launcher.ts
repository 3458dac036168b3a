import { writeSync } from 'node:fs';

export type Family = 'openmpi' | 'mpich';

/** What the program that started this process says of it. */
export interface Launch {
  /** Undefined where the launcher serves either. */
  readonly family?: Family;
  readonly size: number;
  readonly rank: number;
}

/** Slurm comes last, because mpirun passes on the variables of the job that it runs in. */
export function readLaunch(env: NodeJS.ProcessEnv = process.env): Launch {
  const from = (family: Family | undefined, size?: string, rank?: string): Launch => ({
    family,
    size: Number(size ?? 1),
    rank: Number(rank ?? 0),
  });
  if (env.OMPI_COMM_WORLD_SIZE) {
    return from('openmpi', env.OMPI_COMM_WORLD_SIZE, env.OMPI_COMM_WORLD_RANK);
  }
  if (env.PMI_SIZE) return from('mpich', env.PMI_SIZE, env.PMI_RANK);
  if (!env.SLURM_STEP_NUM_TASKS) return from(undefined);
  return from(env.PMIX_RANK ? 'openmpi' : undefined, env.SLURM_STEP_NUM_TASKS, env.SLURM_PROCID);
}

/** Whether a command line is that of an MPI run, and another process will complain of it if it is wrong. */
export function leavesUsageToRankZero(args: readonly string[]): boolean {
  return args.some((arg) => /^--transport(=|$)/.test(arg)) && readLaunch().rank > 0;
}

/**
 * Ends a run that this process could not join. MPICH's launcher overlooks such a process's exit and leaves the others in
 * MPI_Init, unless it is told in its own protocol, PMI.
 */
export function abortLaunch(status: number): void {
  const { PMI_FD } = process.env;
  try {
    if (PMI_FD) writeSync(Number(PMI_FD), `cmd=abort exitcode=${status}\n`);
  } catch {
    // A wrapper has closed the descriptor. The cause is printed, and nothing more can be done.
  }
}
