import { distribute } from '../adapt/balance.js';
import { type Context, createContext, Interruption } from '../adapt/context.js';
import { measure } from '../adapt/measure.js';
import { StoppingPlan } from '../adapt/plan.js';
import type { Outcome, Phase, StopReason, Readings, StepResult } from '../adapt/results.js';
import type { Settings } from '../adapt/settings.js';
import { isAllocationFailure } from '../base/errors.js';
import type { Communicator } from '../comm/communicator.js';
import type { Model } from '../fem/form/model.js';
import { curvedBaseMesh } from '../mesh/curved/curved-mesh.js';
import type { BaseMesh } from '../mesh/mesh.js';
import { readFluxes } from '../post/fluxes.js';
import { gatherSolution } from '../post/gather.js';
import { checkProbes, readProbes } from '../post/probes.js';
import type { Solution } from '../post/solution.js';
import { type Solved, sampledOf } from '../post/solved.js';
import { save, type Saved } from './checkpoint.js';
import { resume, signedEquations } from './resume.js';
import { SteadyStudy } from './steady.js';
import { sweep, type SweepPhase } from './sweep.js';
import type { Observer, Task } from './task.js';
import { checkSupports } from '../solve/null-space/supports.js';
import { warnOfKinks } from './kinks.js';
import type { Step } from '../adapt/settings.js';
import { EigenStudy } from './eigen.js';
import { type MeshWithFields, without } from '../fudop/mesh/migration.js';
import type { Span } from '../adapt/settings.js';
import { Stepper } from './time/stepper.js';
import { ReferenceElements } from '../fem/reference/reference-element.js';

/** The end of a run on one rank. Every rank has the same outcome, but for times and metrics. */
export interface StudyResult {
  readonly outcome: Outcome;
  /** Whether it was a failed allocation that interrupted it. */
  readonly outOfMemory: boolean;
  readonly solved: Solved;
  /** Squared. */
  readonly indicators: Float64Array;
  /** Collective. Only rank 0 gets the solution. */
  gather(): Promise<Solution | undefined>;
}

/** Collective. The adaptive solve. Its result is lent to `finish`, which must copy what it keeps of `solved`. */
export async function runStudy<T>(
  task: Task,
  settings: Settings,
  comm: Communicator,
  observer: Observer,
  finish: (result: StudyResult) => Promise<T>,
): Promise<T> {
  const model = task.model(parametersAt(task, 0));
  const references = task.remember('reference elements', () => new ReferenceElements(model.mesh.dimension));
  const context = createContext(references, settings, comm, observer);
  try {
    const run = new Run(task, model, context, observer);
    const { stopReason, last, outOfMemory } = await run.toEnd();
    const {
      solved,
      errors: { indicators },
    } = last;
    await warnOfKinks(solved, comm, context.warn);
    const readings = await run.endStep(last, stopReason);
    const outcome = {
      stopReason,
      phases: run.phases,
      ...readings,
      ...(model.fieldNames && { fields: model.fieldNames }),
      ...((task.steps ?? task.time) && { history: run.history }),
    };
    return await finish({
      outcome,
      outOfMemory,
      solved,
      indicators,
      gather: () => gatherSolution(solved, indicators, comm),
    });
  } finally {
    context.arena.release();
  }
}

export function baseMeshOf(model: Model): BaseMesh {
  const patches = [...model.conditions, ...model.boundaries].map(({ patch }) => patch);
  return curvedBaseMesh(model.mesh, model.curved, { cellKinds: model.cellMaterials, patches });
}

/** A mode has no scale, and is not in equilibrium. */
const noFluxes = { boundaries: [], equilibrium: { supports: [], reaction: [], applied: [] } };

function labelText(label: Step['label']): string {
  return 'case' in label ? `the case ${label.case}` : `the step at ${Object.values(label)[0]}`;
}

function parametersAt({ steps }: Task, step: number): Record<string, number> | undefined {
  return steps?.[step].parameters;
}

/** Follows the phases of a run: records them, previews them, saves them, and falls back on the last one. */
class Run {
  readonly phases: Phase[] = [];
  readonly history: StepResult[] = [];
  private readonly plan: StoppingPlan;
  /** The study of the step that a sweep is in. */
  private sweeping?: SteadyStudy;

  constructor(
    private readonly task: Task,
    private readonly firstModel: Model,
    private readonly context: Context,
    private readonly observer: Observer,
  ) {
    this.plan = new StoppingPlan(this.phases, context);
  }

  async toEnd(): Promise<{ stopReason: StopReason; last: SweepPhase; outOfMemory: boolean }> {
    const { task, context, plan } = this;
    const baseMesh = task.remember('base mesh', () => baseMeshOf(this.firstModel));
    if (baseMesh.surface?.warning) context.warn(baseMesh.surface.warning);
    task.remember('probes', () => {
      checkProbes(baseMesh, task.probes);
      for (const { point, where } of this.firstModel.quantities)
        if (point) checkProbes(baseMesh, [point], `${where}: the point`);
    });
    const stepper = task.time && this.stepper(task.time);
    let resumed = task.saved && (await this.resume(task.saved, baseMesh));
    if (resumed && stepper && !stepper.adopt(this.phases.slice(-1 - resumed.step))) {
      context.warn('The saved outputs miss the tolerances, so the run starts again from time 0.');
      resumed = undefined;
    }
    const from = resumed ?? (await distribute(baseMesh, context, task.start));
    let last = 'solved' in from ? from : undefined;
    let clock = this.firstModel.clock?.slice();
    const ended = async (phase: SweepPhase): Promise<void> =>
      void (await this.endStep(phase, (stepper ?? plan).stopReason!));
    try {
      const phases = stepper
        ? stepper.run(last ? without(last.state, 'indicators') : (from as MeshWithFields), last ? last.step + 1 : 0)
        : sweep(
            (step) => (this.sweeping = this.studyAt(step)),
            task.steps?.length ?? 1,
            task.eigen && last ? { ...without(last.state, 'indicators'), step: last.step } : from,
            plan,
            context,
            ended,
          );
      for await (const phase of phases) {
        await this.record(phase);
        [last, clock] = [phase, this.firstModel.clock?.slice()];
        if (stepper && phase.step < task.time!.outputs.length - 1) await ended(phase);
        await this.keep(phase);
      }
      return { stopReason: (stepper ?? plan).stopReason!, last: last!, outOfMemory: false };
    } catch (error) {
      // A rank cannot tell the others that its memory has run out.
      const outOfMemory = isAllocationFailure(error) && context.comm.size === 1;
      if (!last || !(outOfMemory || error instanceof Interruption)) throw error;
      context.arena.release();
      if (clock) this.firstModel.clock!.set(clock);
      const solved = await this.studyAt(last.step).reassemble(last.state);
      return { stopReason: 'interrupted', last: { ...last, solved }, outOfMemory };
    }
  }

  /** Reads the results of a step from its last phase. */
  async endStep(
    { solved, errors, step, label = this.task.steps?.[step].label }: SweepPhase,
    stopReason: StopReason,
  ): Promise<Readings> {
    const { task, context, observer } = this;
    const { comm, meter } = context;
    const { quantities = [] } = errors;
    for (const { name, note } of quantities)
      if (note) context.warn(`The quantity ${JSON.stringify(name)}${label ? ` in ${labelText(label)}` : ''}: ${note}`);
    return meter.aside(async () => {
      const readings = {
        probes: await readProbes(sampledOf(solved), task.probes, comm),
        ...(task.eigen ? noFluxes : await readFluxes(solved, comm)),
        quantities,
        ...(errors.eigenvalues && { eigenvalues: errors.eigenvalues }),
        lines: stopReason === 'interrupted' ? [] : await (this.sweeping ?? this.studyAt(step)).goals.readLines(solved),
      };
      // An old checkpoint has none of the earlier steps.
      this.history.splice(step, 1, { ...label, stopReason, ...readings });
      if (label && !('parameter' in label)) await observer.onResult?.(label, step, solved, errors.indicators);
      return readings;
    });
  }

  private studyAt(step: number, isPlain = false): SteadyStudy {
    const { task, phases, context } = this;
    const model = step === 0 || task.time ? this.firstModel : task.model(parametersAt(task, step));
    const nullSpace = task.remember(`null space ${task.time ? 0 : step}`, () => checkSupports(model));
    if (task.eigen) return new EigenStudy(model, nullSpace, phases, context, task.eigen);
    return new SteadyStudy(isPlain ? { ...model, isPlain } : model, nullSpace, phases, context, step === 0);
  }

  private stepper(span: Span): Stepper {
    const study = this.studyAt(0);
    const equations = study.model.equations.map((equation) => ({
      ...equation,
      load: [...equation.load, ...equation.start!],
    }));
    const starting = new SteadyStudy({ ...study.model, equations }, study.nullSpace, this.phases, this.context);
    return new Stepper(study, starting, span, this.context);
  }

  private async record(finished: SweepPhase): Promise<void> {
    const {
      context,
      phases,
      observer: { previewer },
    } = this;
    const { solved, errors, step, figures, label = this.task.steps?.[step].label } = finished;
    if (previewer) await context.meter.aside(() => previewer.add(solved, errors.indicators, phases.length));
    this.announce({ ...(label && { step, ...label }), ...figures, ...(await measure(finished, context)) });
  }

  private announce(phase: Phase): void {
    this.phases.push(phase);
    this.observer.onPhase?.(phase);
  }

  private async keep(finished: SweepPhase): Promise<void> {
    const { context, phases, history } = this;
    const { beginSave } = this.task;
    if (!beginSave) return;
    const { clock, linear } = finished.solved.space.model;
    const progress = { phases, closureFactor: this.plan.refiner.closureFactor, history };
    await context.meter.aside(async () => {
      const solved =
        linear && !clock ? finished.solved : await signedEquations(this.studyAt(finished.step), finished.state);
      await save({ ...finished, solved }, progress, beginSave, context.comm);
    });
  }

  private async resume(saved: Saved, baseMesh: BaseMesh): Promise<SweepPhase> {
    const { last, progress } = await resume(
      saved,
      { task: this.task, baseMesh, studyAt: this.studyAt.bind(this) },
      this.context,
    );
    this.history.push(...(progress.history ?? []));
    if (!this.firstModel.clock) this.plan.refiner.closureFactor = progress.closureFactor;
    for (const phase of progress.phases) this.announce(phase);
    return last;
  }
}
