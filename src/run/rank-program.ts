import { adapt, type Observer } from '../adapt/loop.js';
import type { Outcome, Phase, Solution } from '../adapt/results.js';
import type { Settings } from '../adapt/settings.js';
import type { Communicator } from '../comm/communicator.js';
import type { Program } from '../comm/host.js';
import type { Model } from '../fem/model.js';
import { estimators } from '../fem/registry.js';
import type { InitialMesh } from '../mesh/initial.js';
import type { Partitioner } from '../partition/partitioner.js';
import { bindModel } from '../problem/bind.js';
import type { ProblemSpec } from '../problem/spec.js';
import { solvers } from '../solve/registry.js';
import { checkSolveExport, exportSolved } from './export-system.js';
import type { Options } from './options.js';
import { Profiler } from './profiler.js';
import { partitionerOfJob } from './resolve-partitioner.js';

/** All that a thread needs to run its ranks, as plain data. */
export interface Job {
  readonly spec: ProblemSpec;
  readonly mesh: InitialMesh;
  readonly options: Options;
  /** Whether the solution is wanted even if no file is. */
  readonly gather?: boolean;
}

export type Progress = { readonly phase: Phase } | { readonly warning: string };

/** Only rank 0 has one. */
export type RankResult = { readonly outcome: Outcome; readonly solution?: Solution } | undefined;

/** The program of a solve, for all the ranks of one thread. */
export function createRankProgram(job: Job, emit: (progress: Progress) => void): Program<RankResult> {
  const observer = {
    onPhase: (phase: Phase) => emit({ phase }),
    warn: (warning: string) => emit({ warning }),
  };
  const task = { model: sharedModels(job, observer.warn), probes: job.spec.probes, steps: job.spec.steps };
  let partitioner: Promise<Partitioner> | undefined;
  const program = async (comm: Communicator, watcher: Observer): Promise<RankResult> => {
    if (comm.rank === 0) checkSolveExport(job.options);
    const settings = toSettings(job.options, await (partitioner ??= partitionerOfJob(job)));
    const run = await adapt(
      task,
      settings,
      comm,
      comm.rank === 0 ? { ...observer, ...watcher } : { onActivity: watcher.onActivity },
    );
    await exportSolved(run.solved, job.options, comm);
    const solution = job.options.output || job.gather ? await run.gather() : undefined;
    return comm.rank === 0 ? { outcome: run.outcome, solution } : undefined;
  };
  if (!job.options.profile) return (comm) => program(comm, {});

  const profiler = new Profiler();
  return (unwatched) =>
    profiler.run(unwatched, ({ comm, onActivity, takeSteps }) =>
      program(comm, {
        onActivity,
        onPhase: (phase) => observer.onPhase(Object.assign(phase, { profile: takeSteps() })),
      }),
    );
}

/** A model is read-only, so the ranks of a thread share one for each set of parameter values. */
function sharedModels(
  { spec, mesh, options: { degree } }: Job,
  warn: (text: string) => void,
): (values?: Record<string, number>) => Model {
  const models = new Map<string, Model>();
  return (parameters = {}) => {
    const key = JSON.stringify(parameters);
    const model = models.get(key) ?? bindModel(spec, mesh, { parameters, degree, warn });
    models.set(key, model);
    return model;
  };
}

function toSettings(options: Options, partitioner: Partitioner): Settings {
  return {
    ...options,
    partitioner,
    estimator: named(estimators, options.estimator),
    solver: named(solvers, options.solver),
  };
}

function named<T extends { name: string }>(registry: readonly T[], name: string): T {
  const plugIn = registry.find((entry) => entry.name === name);
  if (!plugIn) throw new RangeError(`No plug-in is named ${name}.`);
  return plugIn;
}
