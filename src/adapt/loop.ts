import type { Communicator } from '../comm/communicator.js';
import { ComputationError } from '../errors.js';
import { Reference } from '../fem/degrees/reference.js';
import type { Model } from '../fem/model.js';
import { checkSupports } from '../fem/supports.js';
import { coarsen } from '../fudop/coarsening.js';
import type { Holding } from '../fudop/migration.js';
import { holdSolution } from '../fudop/solution.js';
import { curvedRoots } from '../mesh/curved.js';
import type { Roots } from '../mesh/mesh.js';
import { createBalancer } from '../partition/balancer.js';
import { distribute, rebalance } from './balance.js';
import type { Context } from './context.js';
import type { Problem } from './equations.js';
import { checkProbes, readFluxes, readProbes } from './findings.js';
import { checkCompatible } from './floating.js';
import { gatherSolution, ratePartition } from './gather.js';
import { Meter } from './meter.js';
import { Refiner } from './refine-phase.js';
import type { Outcome, Phase, Solution, StopReason } from './results.js';
import type { Settings } from './settings.js';
import { checkSameProblem, refuse, restore, type Saved, takeSnapshot } from './snapshot.js';
import { type Estimated, estimateError, reassemble, type Solved, solveOn } from './solve-phase.js';
import { reasonToStop, rulesForStep, vertexLimit } from './stopping.js';
import type { Observer, Task } from './task.js';
import { unfold } from './unfold.js';

export type { Observer, Task };

/** Collective. The adaptive solve. Every rank gets the same outcome, but for times and metrics; `gather` is collective too. */
export async function adapt(
  task: Task,
  settings: Settings,
  comm: Communicator,
  observer: Observer = {},
): Promise<{ outcome: Outcome; solved: Solved; indicators: Float64Array; gather(): Promise<Solution | undefined> }> {
  const run = new Run(task, settings, comm, observer);
  const stopReason = await run.toEnd();
  const { solved, indicators } = run.latest;
  const probes = await readProbes(solved, task.probes, comm);
  const outcome = { stopReason, phases: run.phases, probes, boundaries: await readFluxes(solved, comm) };
  return { outcome, solved, indicators, gather: () => gatherSolution(solved, indicators, comm) };
}

export function rootsOf(model: Model): Roots {
  const patches = [...model.conditions, ...model.boundaries].map(({ patch }) => patch);
  return curvedRoots(model.mesh, model.curved, { cellKinds: model.cellMaterials, patches });
}

/** From this size on, quadrature cannot be the cause of a large imbalance in a pure Neumann load. */
const TRUSTED_ELEMENTS = 4000;

class Interruption extends ComputationError {}

class Run {
  readonly phases: Phase[] = [];
  /** The last finished phase. */
  latest!: { readonly solved: Solved; readonly indicators: Float64Array };

  private readonly context: Context;
  private readonly refiner: Refiner;
  private step = 0;
  private problem: Problem;

  constructor(
    private readonly task: Task,
    settings: Settings,
    comm: Communicator,
    private readonly observer: Observer,
  ) {
    this.problem = this.problemAt(0);
    const warn = (message: string): void => observer.warn?.(message);
    this.context = {
      settings,
      comm,
      warn,
      meter: new Meter(comm, observer.onActivity),
      balancer: createBalancer(settings.partitioner, comm, { seed: settings.seed, warn }),
      reference: settings.degree > 1 ? new Reference(this.problem.model.mesh.dimension, settings.degree) : undefined,
      checkStop: async () => {
        const [asked] = await comm.reduce([(await observer.shouldStop?.()) ? 1 : 0], 'max');
        if (asked) throw new Interruption('The run was stopped before its first phase had finished.');
      },
    };
    this.refiner = new Refiner(this.context);
  }

  async toEnd(): Promise<StopReason> {
    const { task, context } = this;
    const { model } = this.problem;
    const roots = rootsOf(model);
    checkProbes(roots, task.probes);
    if (task.saved) await this.resume(task.saved, roots);
    else await this.solve(await distribute(roots, model.components, context, task.start));
    try {
      for (;;) {
        const next = await this.nextMesh();
        if (typeof next !== 'string') {
          await context.checkStop();
          await this.solve(next);
          continue;
        }
        checkCompatible(this.problem.floating, this.latest.solved.imbalances, context.warn);
        if (this.step + 1 >= (task.steps?.values.length ?? 1)) return next;
        await context.checkStop();
        this.problem = this.problemAt(++this.step);
        await this.solve(holdSolution({ ...this.latest.solved, solution: this.latest.solved.solution.slice() }));
      }
    } catch (error) {
      if (error instanceof Interruption) return 'interrupted';
      throw error;
    }
  }

  private async solve(holding: Holding): Promise<void> {
    const { context, problem, phases, task } = this;
    const solved = await solveOn(await unfold(holding, context), problem, phases.at(-1), context);
    const { indicators, ...errors } = await estimateError(solved, context);
    if (solved.census.elements >= TRUSTED_ELEMENTS) checkCompatible(problem.floating, solved.imbalances);
    this.latest = { solved, indicators };
    const { sketcher } = this.observer;
    if (sketcher) await context.meter.aside(() => sketcher.add(solved, indicators, phases.length));
    await this.record(solved, errors);
    if (!task.save) return;
    const { closureFactor } = this.refiner;
    const snapshot = await context.meter.aside(() => takeSnapshot(solved, { phases, closureFactor }, context.comm));
    if (snapshot) task.save(snapshot);
  }

  /** Or the reason why this step needs none. A later step first coarsens where the last one's mesh is now too fine. */
  private async nextMesh(): Promise<Holding | StopReason> {
    const { context, phases } = this;
    const { solved, indicators } = this.latest;
    const rules = rulesForStep(phases, context.settings);
    const count = phases.filter(({ step = 0 }) => step === this.step).length;
    if (this.step > 0 && count === 1 && rules.maxPhases !== 1) {
      const { estimate, elements } = phases.at(-2)!;
      return this.coarsen(holdSolution(solved, indicators), estimate ** 2 / elements / 2);
    }
    const phase = phases.at(-1)!;
    const stopReason = reasonToStop(phase, count, rules);
    if (stopReason) return stopReason;
    await context.checkStop();
    const holding = holdSolution(solved, indicators);
    return (
      (await this.refiner.refine(holding, solved.census, phase.estimate, vertexLimit(phases, rules))) ?? 'resolution'
    );
  }

  private async resume(saved: Saved, roots: Roots): Promise<void> {
    const { context, task } = this;
    const { holding, progress } = await restore(saved, roots, this.problem.model.components, context);
    const { step = 0, parameter } = progress.phases.at(-1)!;
    if (parameter !== task.steps?.values[step]) refuse(saved, 'it has other steps');
    this.problem = this.problemAt((this.step = step));
    const solved = await reassemble(holding, this.problem, context);
    await checkSameProblem(saved, progress, solved, context.comm);
    const quick = { ...context, settings: { ...context.settings, trueError: false } };
    this.latest = { solved, indicators: (await estimateError(solved, quick)).indicators };
    this.refiner.closureFactor = progress.closureFactor;
    await context.meter.finish();
    for (const phase of progress.phases) {
      this.phases.push(phase);
      this.observer.onPhase?.(phase);
    }
  }

  private problemAt(step: number): Problem {
    const { steps } = this.task;
    const model = this.task.model(steps && { [steps.parameter]: steps.values[step] });
    return { model, floating: checkSupports(model) };
  }

  private async coarsen(holding: Holding, threshold: number): Promise<Holding> {
    const { comm, meter, settings } = this.context;
    const growth = 2 ** (1 + (2 * settings.degree) / holding.share.mesh.dimension);
    return rebalance(await meter.time('refine', () => coarsen(holding, threshold, growth, comm)), this.context);
  }

  private async record(solved: Solved, errors: Omit<Estimated, 'indicators'>): Promise<void> {
    const { unknowns, energy, iterations } = solved;
    const { vertices, elements, ...spread } = solved.census;
    const { comm, meter, settings } = this.context;
    const { steps } = this.task;
    const metrics = settings.metrics && (await meter.aside(() => ratePartition(solved.share, comm)));
    const { seconds, ...traffic } = await meter.finish();
    const balance = { ...spread, ...traffic };
    const phase = {
      ...(steps && { step: this.step, parameter: steps.values[this.step] }),
      vertices,
      elements,
      unknowns,
      energy,
      ...errors,
      iterations,
      balance,
      seconds,
      ...(metrics && { metrics }),
    };
    this.phases.push(phase);
    this.observer.onPhase?.(phase);
  }
}
