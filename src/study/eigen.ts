import type { Context } from '../adapt/context.js';
import type { Eigenvalue, Phase, QuantityResult } from '../adapt/results.js';
import type { Estimated } from '../adapt/loop.js';
import { InputError } from '../base/errors.js';
import type { MeshWithFields } from '../fudop/mesh/migration.js';
import { Meter } from '../adapt/meter.js';
import type { Model } from '../fem/form/model.js';
import { type Modes, blockSize, findModes, sizesOf } from './modes.js';
import type { NullSpace } from '../solve/null-space/null-space.js';
import { Operator } from '../solve/operator.js';
import { type Solved, sampledOf } from '../post/solved.js';
import { SteadyStudy } from './steady.js';
import type { WantedModes } from '../adapt/settings.js';
import { addScaled, inner, scale } from '../linalg/vectors.js';
import { bubbleEstimator } from '../estimate/bubble.js';
import { constantField, SHIFT } from '../fem/form/equation.js';
import { discretise, evaluate } from './equations.js';
import { embed, shiftedBy } from '../fem/space/space.js';
import { ownedSum } from '../adapt/balance.js';
import { solutionOf } from '../fudop/dofs/solution.js';
import { unseenErrors } from '../estimate/data/unseen.js';
import { withArenaAsync } from '../kernels/arena.js';
import { type Raised, raisedFrom, raisedState } from './next-degree.js';

/** A mesh with fewer unknowns than this for each vector may miss a mode. */
const LEAST_UNKNOWNS = 12;
/** Of the error that the last phase predicts, the share that the iteration may leave. */
const ALGEBRAIC_SHARE = 0.003;
/** The next degree finds most of an error, but not all. */
const MARGIN = 1.45;

/** Two values that cannot be told apart at this relative error are taken for one. */
const REPEATED = 1e-5;
const IS_REPEATED =
  'The first eigenvalue is repeated, so its mode is any mixture of several, and the value means nothing. Break the symmetry, or choose another mode with "near".';

const nameOf = (k: number): string => `mode${k}`;

/** Modes have no loads, and are 0 where a value is fixed. */
function homogeneous(model: Model): Model {
  if (!model.linear || !model.symmetric)
    throw new InputError(
      'Eigenvalues need a linear and symmetric equation: one without convection, whose coefficients do not use the solution.',
    );
  const zero = constantField(Array(model.components).fill(0));
  return {
    ...model,
    exact: undefined,
    jumps: undefined,
    equations: model.equations.map((equation) => ({ ...equation, load: [], givenLoad: undefined })),
    conditions: model.conditions.map(({ value, form, ...rest }) => ({
      ...rest,
      value: value && zero,
      form: form && { ...form, load: [] },
      total: undefined,
    })),
  };
}

/** Adapts one mesh to all the wanted modes. Every method that waits is collective. */
export class EigenStudy extends SteadyStudy {
  private modes?: Modes;
  /** The relative error that the iteration may have left in them. */
  private accuracy = 0;
  /** By mode, in the last phase: its value, and the estimator's error. */
  private before?: { values: number[]; errors: number[] };
  /** The next degree's gain over the estimator's error. */
  private calibration = 1;

  constructor(
    model: Model,
    nullSpace: NullSpace,
    phases: readonly Phase[],
    context: Context,
    private readonly wanted: WantedModes,
  ) {
    super(homogeneous(model), nullSpace, phases, context);
  }

  override async solve(state: MeshWithFields): Promise<Solved> {
    const { context, phases } = this;
    const discretisation = await discretise(state, this, context);
    const { space, solution } = discretisation;
    const names = Object.keys(state.fields).filter((name) => /^(mode|guard)\d/.test(name));
    const guesses = names.map((name) => solutionOf(state, space, undefined, name));
    const last = phases.at(-1);
    const forValues = ALGEBRAIC_SHARE * Math.min(last ? last.estimate / last.scale / 4 : 0, 0.01) || 1e-9;
    this.accuracy = Math.max(Math.min(forValues, this.accuracyOfReadings()), 1e-14);
    return context.meter.time('solve', () =>
      withArenaAsync(async (arena) => {
        const request = { ...this.wanted, accuracy: this.accuracy, guesses, known: this.before?.values ?? [] };
        const modes = (this.modes = await findModes(discretisation, request, arena, {
          ...context,
          meter: new Meter(context.comm),
        }));
        const { vectors, wanted, equations, steps } = modes;
        if (wanted.length > 0) solution.set(vectors[wanted[0]]);
        const image = context.arena.f64(solution.length);
        const energies = await new Operator(equations.system, context.comm).measure(solution, image);
        const solved = await evaluate(
          equations,
          { ...energies, iterations: steps, solver: context.settings.solver.name },
          image,
          context,
        );
        const named = vectors.map((vector, k) => [
          wanted.includes(k) ? nameOf(wanted.indexOf(k) + 1) : `guard${k}`,
          vector,
        ]);
        return { ...solved, others: Object.fromEntries(named) };
      }),
    );
  }

  override estimate(solved: Solved): Promise<Estimated> {
    return this.context.meter.time('estimate', async () => {
      const { comm, settings } = this.context;
      const { values, vectors, wanted } = this.modes!;
      const indicators = new Float64Array(solved.space.mesh.cellCount);
      if (solved.unknowns < LEAST_UNKNOWNS * blockSize(this.wanted, this.model)) {
        const eigenvalues = wanted.map((k) => this.describe(values[k], Math.abs(values[k])));
        indicators.fill(1 / solved.statistics.elements);
        return this.withQuantities(
          solved,
          { indicators, estimate: 1, scale: 1, checked: false, eigenvalues },
          indicators,
          'unsettled',
        );
      }
      const squares = vectors.map((vector, k) => this.indicatorsOf(solved, vector, values[k]));
      const own = [
        ...(await comm.reduce(
          squares.map((list) => ownedSum(solved.localMesh, list)),
          'sum',
        )),
      ];
      const sizes = sizesOf(values);
      // Eigenvalues fall under refinement. What is left of that follows from the last fall, and the ratio of the estimates.
      const errors = own.map((error, k) => {
        const share = Math.min(error / (this.before?.errors[k] ?? NaN), 0.7);
        const tail = (Math.abs((this.before?.values[k] ?? NaN) - values[k]) * share) / (1 - share);
        return Math.max(this.calibration * error, Math.min(tail || 0, 10 * this.calibration * error));
      });
      const worst = (): number => Math.max(...wanted.map((k) => errors[k] / sizes[k]), 1e-15);
      // A guard that might yet pass a wanted mode is refined for too.
      const { near = -Infinity } = this.wanted;
      const reach = Math.max(...wanted.map((k) => (near > -Infinity ? Math.abs(values[k] - near) : values[k])));
      const rivals = [...values.keys()].filter(
        (k) =>
          !wanted.includes(k) &&
          errors[k] > 3 * worst() * sizes[k] &&
          values[k] > near &&
          values[k] - 2 * errors[k] - (this.wanted.near ?? 0) < reach,
      );
      const checked = rivals.length === 0 && this.before !== undefined && worst() <= (settings.tolerance ?? -1);
      if (checked) {
        const gains = await this.gainsInNextDegree(solved, worst());
        wanted.forEach((k) => (errors[k] = Math.max(errors[k], MARGIN * gains[k] || 0)));
        this.calibration = Math.max(
          1,
          ...wanted.map((k) =>
            errors[k] > 0.3 * worst() * sizes[k] ? Math.min((MARGIN * gains[k]) / own[k], 1e3) || 1 : 1,
          ),
        );
      }
      this.before = { values, errors: own };
      const counted = [...wanted, ...rivals];
      const total = counted.reduce((sum, k) => sum + own[k] / sizes[k], 0);
      const samples = counted.map((k) => ({ values: vectors[k], weight: worst() / total / sizes[k] || 0 }));
      counted.forEach((k, at) => addScaled(indicators, samples[at].weight, squares[k]));
      const estimate = Math.sqrt(worst());
      const estimated = {
        indicators,
        estimate,
        scale: 1 / estimate,
        checked,
        samples,
        eigenvalues: wanted.map((k) =>
          this.describe(values[k], Math.max(errors[k], Math.min(this.accuracy, worst()) * sizes[k])),
        ),
      };
      const [first] = wanted;
      const isClose = values.some(
        (value, k) =>
          k !== first && Math.abs(value - values[first]) < 3 * (errors[k] + errors[first]) + 1e-9 * sizes[k],
      );
      const isRepeated = isClose && errors[first] < REPEATED * sizes[first];
      const standing = isRepeated ? 'repeated' : isClose || rivals.length > 0 ? 'unsettled' : 'simple';
      return this.withQuantities(solved, estimated, squares[first], standing);
    });
  }

  /** The first mode. */
  override raise<T>(solved: Solved, work: (raised: Raised) => Promise<T>): Promise<T> {
    return this.withRaisedModes(solved, this.accuracy, async ({ vectors, equations, dualOf }, guesses) => {
      const [first] = this.modes!.wanted;
      const [overlap] = await this.context.comm.reduce([inner(vectors[first], guesses[first])], 'sum');
      if (overlap < 0) scale(vectors[first], -1);
      const adjoint: Raised['adjoint'] = (addLoad) => {
        const load = this.context.arena.f64(vectors[first].length);
        addLoad(load);
        return dualOf(first, load);
      };
      return work({ ...raisedFrom(solved, equations.space, vectors[first]), adjoint });
    });
  }

  /** A mode's error is the root of its value's. */
  private accuracyOfReadings(): number {
    const { quantities, lines } = this.model;
    const least = Math.min(...quantities.map(({ tolerance = 1e-4 }) => tolerance), lines.length > 0 ? 1e-4 : Infinity);
    return (0.01 * least) ** 2;
  }

  /** Those of the first mode, whose indicators are `squares`. None has converged unless that mode is known to be simple. */
  private async withQuantities(
    solved: Solved,
    errors: Estimated,
    squares: Float64Array,
    standing: 'simple' | 'unsettled' | 'repeated',
  ): Promise<Estimated> {
    if (this.modes!.wanted.length === 0 || this.model.quantities.length === 0) return errors;
    const { marks, trails, quantities } = await this.goals.assess(solved, {
      ...errors,
      indicators: squares,
      marks: errors.indicators,
    });
    const judged = quantities!.map((result): QuantityResult => {
      if (standing === 'simple') return result;
      const error = Math.max(result.error, Math.abs(result.value));
      return { ...result, error, status: 'open', note: standing === 'repeated' ? IS_REPEATED : undefined };
    });
    return { ...errors, trails, quantities: judged, ...(standing === 'simple' && { marks }) };
  }

  override checkResult(): void {
    const found = this.modes?.wanted.length ?? this.wanted.count;
    if (found < this.wanted.count)
      this.context.warn(`This mesh has only ${found} of the ${this.wanted.count} modes. Allow it more unknowns.`);
  }

  private describe(value: number, error: number): Eigenvalue {
    return { value, error, ...(this.model.rigid && { frequency: Math.sqrt(Math.max(value, 0)) / (2 * Math.PI) }) };
  }

  /** For a mode of unit mass, they add up to its value's error. */
  private indicatorsOf(solved: Solved, vector: Float64Array, value: number): Float64Array {
    const space = shiftedBy(solved.space, -value);
    const indicators = bubbleEstimator.estimate(space, vector);
    const unseen = unseenErrors(space, vector, indicators, sampledOf(solved).isOwned);
    if (unseen) addScaled(indicators, 1, unseen);
    this.model.clock![SHIFT] = 0;
    return indicators;
  }

  private gainsInNextDegree(solved: Solved, error: number): Promise<number[]> {
    return this.withRaisedModes(solved, Math.max(0.03 * error, 1e-14), (better) =>
      Promise.resolve(this.modes!.values.map((value, k) => Math.abs(value - better.values[k]))),
    );
  }

  /** `work` is also given this phase's modes in the higher degree. */
  private withRaisedModes<T>(
    solved: Solved,
    accuracy: number,
    work: (better: Modes, guesses: Float64Array[]) => Promise<T>,
  ): Promise<T> {
    const { values, vectors } = this.modes!;
    const { space } = solved;
    return withArenaAsync(async (arena) => {
      const context = { ...this.context, arena, meter: new Meter(this.context.comm) };
      const raised = await discretise(raisedState(solved, true), this, context);
      const guesses = vectors.map((vector) =>
        embed(space, vector, raised.space, new Float64Array(raised.solution.length)),
      );
      const better = await findModes(raised, { ...this.wanted, accuracy, guesses, known: values }, arena, context);
      return work(better, guesses);
    });
  }
}
