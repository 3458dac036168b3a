import type { Context } from '../adapt/context.js';
import type { Estimated, Study } from '../adapt/loop.js';
import type { Phase } from '../adapt/results.js';
import type { Model } from '../fem/form/model.js';
import { updateGhosts } from '../fudop/dofs/halo-plan.js';
import { type MeshWithFields, without } from '../fudop/mesh/migration.js';
import type { MeshStatistics } from '../fudop/mesh/statistics.js';
import type { Goal } from '../linalg/krylov/krylov.js';
import type { Solved } from '../post/solved.js';

import { Operator } from '../solve/operator.js';
import { settledImbalances, TRUSTED_ELEMENTS } from './compatibility.js';
import { checkCompatible, MOST_IMBALANCE } from '../solve/null-space/free-modes.js';
import type { NullSpace } from '../solve/null-space/null-space.js';
import { evaluate, rightSideOf, withEquations, type Discretisation, discretise, linearise } from './equations.js';
import { stiffnessRatio } from '../solve/multigrid/anisotropy.js';
import { Assessor } from './assessor.js';
import { Goals, type Raising } from './goals.js';
import { FALL } from '../adapt/hp/refine.js';
import { LinearSolver, setUpSolver } from '../solve/iterate.js';
import { Meter } from '../adapt/meter.js';
import { approach, NoConvergence, largestChange } from './newton.js';
import { withArenaAsync } from '../kernels/arena.js';
import { type Raised, withNextDegree } from './next-degree.js';

/** By default, the algebraic error is at most this share of the estimate that the last phase predicts. */
const ALGEBRAIC_SHARE = 0.03;
/** A quantity may be far more accurate than the energy. */
const SHARE_WITH_QUANTITIES = 1e-4;
/** What the next degree's solve cuts its residual by, for the same reason. */
const RAISED_REDUCTION = 1e-5;
/** What the first phase, which has no estimate to go by, cuts its residual by. */
const FULL_REDUCTION = 1e-12;
/** A solver that took more iterations than this is slow, and then underrates its error by up to the next factor. */
const SLOW_ITERATIONS = 100;
const SLOW_MARGIN = 1000;

/** What will do instead, once the iterations have run out. */
const FAIR_REDUCTION = 1e-8;
/** Above the first of these ratios of stiffnesses a solver underrates its error in proportion. Above the second, multigrid is known to be slow. */
const MILD_RATIO = 20;
const STALLING_RATIO = 1000;

/** Until a mesh has so many unknowns for each field, and so small a relative error, Newton's method starts afresh on it. */
const [COARSE_UNKNOWNS, COARSE_ERROR] = [100, 0.2];
/** Near a solution each Newton step is at most this share of the one before. Past a fold it is not, though the residual is small. */
const CONTRACTION = 0.1;

const STALLS =
  'Multigrid stalls here, as it does on thin parts, stretched cells, nearly incompressible material and some jumps or anisotropies.';
const GAVE_WAY = `${STALLS} A sparse factorisation, shared among the ranks, took over. The result is as accurate, but a large mesh will take more time and memory.`;
const GOES_ON = `${STALLS} It goes on while a sparse factorisation would cost even more, and may take hundreds of iterations. --solver direct factorises at any cost.`;

/** One solve on each mesh, by Newton's method unless it is linear. Every method that waits is collective. */
export class SteadyStudy implements Study, Raising {
  readonly assessor: Assessor;
  readonly goals: Goals;

  /** `phases` are those of the run so far. */
  constructor(
    readonly model: Model,
    readonly nullSpace: NullSpace,
    protected readonly phases: readonly Phase[],
    protected readonly context: Context,
    private readonly isFirstStep = true,
  ) {
    this.assessor = new Assessor(this, context);
    this.goals = new Goals(this, context);
  }

  async solve(state: MeshWithFields): Promise<Solved> {
    const from = async (start: MeshWithFields): Promise<Solved> =>
      this.solveOn(await discretise(start, this, this.context), !start.fields.u && !this.model.initial);
    const solved = this.mayBeSpurious()
      ? await from(without(state, 'u')).catch((error: unknown) => {
          if (error instanceof NoConvergence) return from(state);
          throw error;
        })
      : await from(state);
    await this.checkEarly(solved);
    return solved;
  }

  /** A coarse mesh has solutions that the equation lacks, and cannot hold the first guess. Later steps follow their own branch. */
  private mayBeSpurious(): boolean {
    const last = this.phases.at(-1);
    if (this.model.linear || !last || !this.isFirstStep) return false;
    return last.unknowns < COARSE_UNKNOWNS * this.model.components || last.estimate > COARSE_ERROR * last.scale;
  }

  /** `after` may use the solver again. */
  async solveOn(
    discretisation: Discretisation,
    isBlank: boolean,
    given?: Goal,
    after?: (solver: LinearSolver) => Promise<void>,
  ): Promise<Solved> {
    return (
      (await this.trySolveOn(discretisation, { isBlank, isStrict: false }, given, after)) ??
      (await this.trySolveOn(discretisation, { isBlank: false, isStrict: true }, given, after))!
    );
  }

  /** Nothing, if Newton's method has stopped too soon. Unless it `isStrict`, it stops at the goal's accuracy. */
  private trySolveOn(
    discretisation: Discretisation,
    { isBlank, isStrict }: { isBlank: boolean; isStrict: boolean },
    given?: Goal,
    after?: (solver: LinearSolver) => Promise<void>,
  ): Promise<Solved | undefined> {
    const { context } = this;
    const { comm, meter, settings, checkStop } = context;
    const { statistics, solution, constants, space } = discretisation;
    return withArenaAsync(async (matrix) => {
      const accuracy = isStrict ? 0 : (given ?? this.goalFor(statistics, 1)).accuracy;
      const newton = this.model.linear
        ? undefined
        : await meter.time('solve', () =>
            approach(discretisation, { accuracy, isBlank }, matrix, { ...context, meter: new Meter(comm) }),
          );
      const equations =
        newton?.equations ?? (await linearise(discretisation, { matrix, load: context.arena }, context))!;
      return meter.time('solve', async () => {
        const { system } = equations;
        const image = context.arena.f64(solution.length);
        const [ratio] = await comm.reduce([stiffnessRatio(space, solution)], 'max');
        const willStall = ratio > STALLING_RATIO || this.phases.at(-1)?.solver !== undefined;
        // The estimate of an unresolved layer says nothing of how accurate the rest of the solution can be.
        const goal = given ?? this.goalFor(statistics, system.isStabilised ? Infinity : ratio);
        const choice = {
          ...settings,
          atStake: settings.mayGiveWay && willStall ? 2 * SLOW_ITERATIONS : undefined,
          settlesFor: settings.solverTolerance === undefined ? FAIR_REDUCTION : undefined,
        };
        const watched = {
          ...system,
          checkStop,
          onRoundingFloor: () => this.warnOfFloor(),
          onSlow: () => context.warn(GOES_ON),
        };
        const solver = await setUpSolver(watched, choice, comm);
        try {
          const before = newton && accuracy > 0 && solution.slice();
          const report = await solver.solve(
            await rightSideOf(equations, this),
            solution,
            newton ? { ...goal, reduction: Math.max(goal.reduction, 1e-6) } : goal,
            image,
          );
          if (before && (await largestChange(before, solution, comm)) > CONTRACTION * newton.lastMove) {
            solution.set(before);
            return undefined;
          }
          if (report.solver !== settings.solver.name) context.warn(GAVE_WAY);
          await constants.centre(solution);
          await after?.(solver);
          const solved = await evaluate(equations, report, image, context);
          return newton
            ? { ...solved, newtonSteps: newton.steps + 1, iterations: solved.iterations + newton.iterations }
            : solved;
        } finally {
          solver.release();
        }
      });
    });
  }

  /** Takes the state's field for the solution. */
  reassemble(state: MeshWithFields): Promise<Solved> {
    const { context } = this;
    const { comm, arena, settings } = context;
    return withEquations(state, this, context, async (equations) => {
      const { system, solution, space } = equations;
      const image = arena.f64(solution.length);
      await updateGhosts(system.ghostLayer, solution, space.components, comm);
      const energies = await new Operator(system, comm).measure(solution, image);
      return evaluate(equations, { ...energies, iterations: 0, solver: settings.solver.name }, image, context);
    });
  }

  estimate(solved: Solved, state: MeshWithFields): Promise<Estimated> {
    return this.context.meter.time('estimate', async () =>
      this.goals.assess(solved, await this.assessor.assess(solved, state)),
    );
  }

  raise<T>(solved: Solved, work: (raised: Raised) => Promise<T>): Promise<T> {
    return withNextDegree(
      solved,
      this,
      { reduction: RAISED_REDUCTION, accuracy: 0, raisesShape: true },
      this.context,
      work,
    );
  }

  /** For the last phase. Refuses a load that has no steady state, and tells of a smaller imbalance or of rounding. */
  checkResult({ imbalances, warning }: Solved): void {
    checkCompatible(this.nullSpace, imbalances, this.context.warn);
    if (warning) this.context.warn(warning);
  }

  /** On a coarse mesh an imbalance may be an error of quadrature, so the first phase looks at finer ones. */
  private async checkEarly({ imbalances, statistics, localMesh }: Solved): Promise<void> {
    if (statistics.elements >= TRUSTED_ELEMENTS) return checkCompatible(this.nullSpace, imbalances);
    if (this.phases.length > 0 || imbalances.every(({ share }) => share <= MOST_IMBALANCE)) return;
    checkCompatible(this.nullSpace, await settledImbalances(this, localMesh.mesh.baseMesh));
  }

  private goalFor({ elements }: MeshStatistics, ratio: number): Goal {
    const { solverTolerance, maxIterations, degree } = this.context.settings;
    const last = this.phases.at(-1);
    if (solverTolerance !== undefined || !last)
      return { reduction: solverTolerance ?? FULL_REDUCTION, accuracy: 0, maxIterations };
    // A checked estimate may be extrapolated, and then far too large.
    const estimate = Math.min(last.estimate, this.assessor.history.at(-1)?.local ?? Infinity);
    const predicted =
      estimate *
      (this.context.settings.strategy
        ? 1 / FALL
        : Math.min(1, last.elements / elements) ** (degree / this.model.mesh.dimension));
    const isSlow = this.phases.some(({ solver, iterations }) => solver !== undefined || iterations > SLOW_ITERATIONS);
    return {
      reduction: FULL_REDUCTION,
      accuracy:
        ((this.model.quantities.length > 0 ? SHARE_WITH_QUANTITIES : ALGEBRAIC_SHARE) * predicted) /
        Math.min(isSlow ? Infinity : Math.max(1, ratio / MILD_RATIO), SLOW_MARGIN),
      maxIterations,
    };
  }

  /** Only a tolerance that the user gave is a promise. The default asks for no more than rounding allows. */
  private warnOfFloor(): void {
    const {
      settings: { solverTolerance },
      warn,
    } = this.context;
    if (solverTolerance === undefined) return;
    warn(
      `Rounding errors keep the true residual above the solver tolerance of ${solverTolerance}: it stops at their level.`,
    );
  }
}
