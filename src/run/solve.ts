import { fileURLToPath } from 'node:url';
import type { Phase, Solution } from '../adapt/results.js';
import { runLocal } from '../comm/local.js';
import { explainMemoryFailure } from './failure.js';
import { checkGrowth, checkMemory, machineMemory } from './memory.js';
import type { SolveOptions } from './option-table.js';
import { threadCount, type Options } from './options.js';
import { checkOutput, writeOutput } from './output.js';
import type { Job, Progress, RankResult } from './rank-program.js';
import type { Summary } from './summary.js';
import { Team } from './team.js';

export interface Listener {
  /** The input is read, and the ranks are about to start. */
  onStart?(title: string, options: Options): void;
  onPhase?(phase: Phase): void;
  /** Each distinct warning comes once. */
  onWarning?(message: string): void;
  /** Whether the solution is wanted even if no file is. */
  readonly gather?: boolean;
}

export interface Run {
  readonly summary: Summary;
  /** The files written. */
  readonly files: string[];
  readonly job: Job;
  readonly solution?: Solution;
}

type SolveTeam = Team<Job, Progress, RankResult>;

/** Solves a problem file or a built-in problem. `overrides` comes from `checkOptions`. */
export async function runSolve(problem: string, overrides: SolveOptions, listener: Listener): Promise<Run> {
  const team: SolveTeam = new Team(fileURLToPath(new URL('worker.js', import.meta.url)));
  try {
    // The workers load while this thread loads the parsers and reads the problem.
    if (threadCount(overrides) > 1) team.start(threadCount(overrides));
    return await solveWith(team, problem, overrides, listener);
  } catch (error) {
    throw explainMemoryFailure(error);
  } finally {
    await team.stop();
  }
}

async function solveWith(team: SolveTeam, problem: string, overrides: SolveOptions, listener: Listener): Promise<Run> {
  const warnings = new Set<string>();
  const warn = (message: string): void => {
    if (!warnings.has(message)) listener.onWarning?.(message);
    warnings.add(message);
  };

  const { loadProblem } = await import('./load-problem.js');
  const { title, job, inputs } = await loadProblem(problem, overrides, warn);
  const { options, mesh } = job;
  const memory = machineMemory();
  checkMemory(options, mesh, memory, warn);
  if (options.output) checkOutput(options.out, inputs);

  listener.onStart?.(title, options);
  const phases: Phase[] = [];
  const [result] = await runRanks(team, { ...job, gather: listener.gather }, (progress) => {
    if ('warning' in progress) return warn(progress.warning);
    listener.onPhase?.(progress.phase);
    phases.push(progress.phase);
    checkGrowth(phases, options, mesh, memory);
  });

  const { outcome, solution } = result!;
  const summary: Summary = { formatVersion: 1, title, ...outcome, options, warnings: [...warnings] };
  return { summary, job, solution, files: options.output ? writeOutput(options.out, summary, solution!) : [] };
}

async function runRanks(team: SolveTeam, job: Job, onProgress: (progress: Progress) => void): Promise<RankResult[]> {
  const { ranks, threads } = job.options;
  try {
    if (threads > 1) return await team.run(job, ranks, threads, onProgress);
    const { createRankProgram } = await import('./rank-program.js');
    return await runLocal(ranks, createRankProgram(job, onProgress));
  } finally {
    // Frees the workers' memory before the files are written.
    await team.stop();
  }
}
