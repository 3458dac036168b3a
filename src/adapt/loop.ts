import type { Communicator } from '../comm/communicator.js';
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
import { checkProbes, readFluxes, readProbes } from './findings.js';
import { checkCompatible } from './floating.js';
import { gatherSolution, ratePartition } from './gather.js';
import { Meter } from './meter.js';
import { Refiner } from './refine-phase.js';
import type { Activity, Outcome, Phase, Solution, StopReason } from './results.js';
import type { Settings } from './settings.js';
import { type Estimated, estimateError, type Solved, solveOn } from './solve-phase.js';
import { reasonToStop, type StoppingRules, vertexLimit } from './stopping.js';
import { unfold } from './unfold.js';

export interface Task {
  model(parameters?: Record<string, number>): Model;
  readonly probes: readonly number[][];
  /** A parameter to solve for at each of its values, on a mesh that follows the solution. */
  readonly steps?: { readonly parameter: string; readonly values: readonly number[] };
}

export interface Observer {
  onPhase?(phase: Phase): void;
  onActivity?(activity: Activity): void;
  warn?(message: string): void;
}

/** Where the refinement for one model ended. */
interface Ending {
  readonly stopReason: StopReason;
  readonly solved: Solved;
  readonly indicators: Float64Array;
}

/** Collective. The adaptive solve. Every rank gets the same outcome, but for times and metrics; `gather` is collective too. */
export async function adapt(
  task: Task,
  settings: Settings,
  comm: Communicator,
  observer: Observer = {},
): Promise<{ outcome: Outcome; solved: Solved; gather(): Promise<Solution | undefined> }> {
  const warn = (message: string): void => observer.warn?.(message);
  const balancer = createBalancer(settings.partitioner, comm, { seed: settings.seed, warn });
  const { steps } = task;
  const modelAt = (step: number): Model => task.model(steps && { [steps.parameter]: steps.values[step] });
  const labelOf = (step: number): Partial<Phase> => (steps ? { step, parameter: steps.values[step] } : {});

  const first = modelAt(0);
  const reference = settings.degree > 1 ? new Reference(first.mesh.dimension, settings.degree) : undefined;
  const run = new Run(
    { settings, comm, meter: new Meter(comm, observer.onActivity), balancer, reference, warn },
    observer,
  );
  let ending = await run.start(first, task.probes, labelOf(0));
  for (let step = 1; step < (steps?.values.length ?? 1); step++)
    ending = await run.follow(modelAt(step), ending, labelOf(step));

  const { stopReason, solved, indicators } = ending;
  const probes = await readProbes(solved, task.probes, comm);
  const outcome = { stopReason, phases: run.phases, probes, boundaries: await readFluxes(solved, comm) };
  return { outcome, solved, gather: () => gatherSolution(solved, indicators, comm) };
}

export function rootsOf(model: Model): Roots {
  const patches = [...model.conditions, ...model.boundaries].map(({ patch }) => patch);
  return curvedRoots(model.mesh, model.curved, { cellKinds: model.cellMaterials, patches });
}

/** From this size on, quadrature cannot be the cause of a large imbalance in a pure Neumann load. */
const TRUSTED_ELEMENTS = 4000;

class Run {
  readonly phases: Phase[] = [];
  private readonly refiner: Refiner;
  private rules: StoppingRules;

  constructor(
    private readonly context: Context,
    private readonly observer: Observer,
  ) {
    this.refiner = new Refiner(context);
    this.rules = context.settings;
  }

  async start(model: Model, probes: readonly number[][], label: Partial<Phase>): Promise<Ending> {
    const roots = rootsOf(model);
    checkProbes(roots, probes);
    return this.refineUntilDone(model, await distribute(roots, model.components, this.context), label);
  }

  /** Goes on to the next step's model from the last one's mesh and solution. */
  follow(model: Model, { stopReason, solved }: Ending, label: Partial<Phase>): Promise<Ending> {
    const { census } = solved;
    // A rule on phases alone would let every step multiply the mesh again.
    if (stopReason === 'max-phases' && this.rules.maxVertices === undefined) {
      this.rules = { ...this.rules, maxVertices: census.vertices };
    }
    const holding = holdSolution(solved);
    const meanIndicator = this.phases.at(-1)!.estimate ** 2 / census.elements;
    return this.refineUntilDone(model, holding, label, this.rules.maxPhases === 1 ? undefined : meanIndicator / 2);
  }

  /** With `coarsenBelow`, the first phase only finds the leaves whose squared indicator has fallen below that. */
  private async refineUntilDone(
    model: Model,
    holding: Holding,
    label: Partial<Phase>,
    coarsenBelow?: number,
  ): Promise<Ending> {
    const { context, rules } = this;
    const floating = checkSupports(model);
    for (let count = 1; ; count++) {
      holding = await unfold(holding, context);
      const solved = await solveOn(holding, { model, floating }, this.phases.at(-1), context);
      const { indicators, ...errors } = await estimateError(solved, context);
      if (solved.census.elements >= TRUSTED_ELEMENTS) checkCompatible(floating, solved.imbalances);
      const phase = await this.record(label, solved, errors);
      holding = holdSolution(solved, indicators);

      if (count === 1 && coarsenBelow !== undefined) {
        holding = await this.coarsen(holding, coarsenBelow);
        continue;
      }
      const stopReason = reasonToStop(phase, count, rules);
      const refined = stopReason
        ? undefined
        : await this.refiner.refine(holding, solved.census, phase.estimate, vertexLimit(this.phases, rules));
      if (!refined) {
        checkCompatible(floating, solved.imbalances, context.warn);
        return { stopReason: stopReason ?? 'resolution', solved, indicators };
      }
      holding = refined;
    }
  }

  private async coarsen(holding: Holding, threshold: number): Promise<Holding> {
    const { comm, meter, settings } = this.context;
    const growth = 2 ** (1 + (2 * settings.degree) / holding.share.mesh.dimension);
    return rebalance(await meter.time('refine', () => coarsen(holding, threshold, growth, comm)), this.context);
  }

  private async record(label: Partial<Phase>, solved: Solved, errors: Omit<Estimated, 'indicators'>): Promise<Phase> {
    const { unknowns, energy, iterations } = solved;
    const { vertices, elements, ...spread } = solved.census;
    const { comm, meter, settings } = this.context;
    const metrics = settings.metrics && (await meter.aside(() => ratePartition(solved.share, comm)));
    const { seconds, ...traffic } = await meter.finish();
    const balance = { ...spread, ...traffic };
    const phase = {
      ...label,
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
    return phase;
  }
}
