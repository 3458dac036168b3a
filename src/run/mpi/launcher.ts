export type Family = 'openmpi' | 'mpich';

/** What the program that started this process says of it. */
export interface Launch {
  /** Undefined where the launcher serves either. */
  readonly family?: Family;
  readonly size: number;
  readonly rank: number;
  /** Among the processes of this machine. */
  readonly localRank: number;
}

/** Slurm comes last, because mpirun passes on the variables of the job that it runs in. */
export function readLaunch(env: NodeJS.ProcessEnv = process.env): Launch {
  const from = (family: Family | undefined, size?: string, rank?: string, localRank = rank): Launch => ({
    family,
    size: Number(size ?? 1),
    rank: Number(rank ?? 0),
    localRank: Number(localRank ?? 0),
  });
  if (env.OMPI_COMM_WORLD_SIZE) {
    return from('openmpi', env.OMPI_COMM_WORLD_SIZE, env.OMPI_COMM_WORLD_RANK, env.OMPI_COMM_WORLD_LOCAL_RANK);
  }
  if (env.PMI_SIZE) return from('mpich', env.PMI_SIZE, env.PMI_RANK, env.MPI_LOCALRANKID ?? env.SLURM_LOCALID);
  if (!env.SLURM_STEP_NUM_TASKS) return from(undefined);
  return from(env.PMIX_RANK ? 'openmpi' : undefined, env.SLURM_STEP_NUM_TASKS, env.SLURM_PROCID, env.SLURM_LOCALID);
}

/** Whether a command line is that of an MPI run, and another process will complain of it if it is wrong. */
export function leavesUsageToRankZero(args: readonly string[]): boolean {
  return args.some((arg) => /^--transport(=|$)/.test(arg)) && readLaunch().rank > 0;
}
