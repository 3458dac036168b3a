import { type BlockMatrix, multiply } from '../linalg/sparse/block-matrix.js';
import type { Context } from '../adapt/context.js';
import { type Formulation, rightSideOf, withEquations } from './equations.js';
import type { Goal } from '../linalg/krylov/krylov.js';
import { MAX_DEGREE, modeCount } from '../fem/reference/modes.js';
import { Meter } from '../adapt/meter.js';
import type { Sampled } from '../post/quantities/reading.js';
import { type Solved, sampledOf } from '../post/solved.js';
import type { System } from '../solve/solver.js';
import { addToOwners } from '../fudop/dofs/halo-plan.js';
import { leafEnergies } from '../fem/form/energy-norm.js';
import { multigridSolver } from '../solve/multigrid/multigrid.js';
import { setUpSolver } from '../solve/iterate.js';
import { withArenaAsync } from '../kernels/arena.js';
import { embed, type Space } from '../fem/space/space.js';

const MOST_ITERATIONS = 2000;
const [FEW_CELLS, FEW_ENTRIES] = [200, 2e6];

/** A solution on the same cells in a higher degree. It lasts as long as the work that it is lent to. */
export interface Raised extends Sampled {
  /** For each owned leaf, the squared distance from the solution that it was raised from. */
  distances(): Float64Array;
  /** For each owned leaf, the squared norm of what a function has in the modes above that solution's. */
  excessOf(values: Float64Array): Float64Array;
  /** Collective. Solves the adjoint equations for the load that `addLoad` makes on the owned leaves. */
  adjoint(addLoad: (load: Float64Array) => void): Promise<Float64Array>;
}

/** Of the element matrices on all ranks, once the degree is raised. */
export function entriesAt(by: number, { statistics, space, unknowns }: Solved): number {
  const {
    components,
    degrees,
    mesh: { dimension },
  } = space;
  // Where degrees vary, a leaf has about p^d / d! unknowns of its own, and the high ones weigh most.
  const degree =
    typeof degrees === 'number'
      ? degrees
      : Math.ceil(
          (((dimension - 1) * dimension * unknowns) / components / statistics.elements) ** (1 / dimension) + 0.5,
        );
  return statistics.elements * (components * modeCount(dimension, degree + by)) ** 2;
}

/** Collective. With `raisesShape`, curved cells follow their surfaces more closely too. */
export function withNextDegree<T>(
  solved: Solved,
  formulation: Formulation,
  { raisesShape, ...goal }: Pick<Goal, 'accuracy' | 'reduction'> & { readonly raisesShape?: boolean },
  context: Context,
  work: (raised: Raised) => Promise<T>,
): Promise<T> {
  const { comm, settings, checkStop } = context;
  const start = raisedState(solved, raisesShape);
  const choice = {
    ...settings,
    solver: multigridSolver,
    smoother: 'gauss-seidel',
    sweeps: undefined,
    mayGiveWay: true,
  } as const;
  return withArenaAsync((arena) =>
    // All of its time counts as estimating.
    withEquations(start, formulation, { ...context, arena, meter: new Meter(comm) }, async (equations) => {
      const { solution, space, constants } = equations;
      const system = { ...equations.system, checkStop };
      const solvers = [await setUpSolver(system, choice, comm)];
      try {
        await solvers[0].solve(await rightSideOf(equations, formulation), solution, {
          ...goal,
          maxIterations: MOST_ITERATIONS,
        });
        await constants.centre(solution);
        return await work({
          ...raisedFrom(solved, space, solution),
          async adjoint(addLoad) {
            const [load, dual] = [arena.f64(solution.length), arena.f64(solution.length)];
            addLoad(load);
            await addToOwners(system.halo, load, space.components, comm);
            if (!space.model.symmetric) solvers[1] ??= await setUpSolver(transposeOf(system), choice, comm);
            const rightSide = await rightSideOf({ ...equations, load }, formulation);
            await solvers
              .at(-1)!
              .solve(rightSide, dual, { reduction: 1e-3, accuracy: 0, maxIterations: MOST_ITERATIONS });
            return dual;
          },
        });
      } finally {
        for (const solver of solvers.toReversed()) solver.release();
      }
    }),
  );
}

/** The same cells in a higher degree. */
export function raisedState(solved: Solved, raisesShape?: boolean): Parameters<typeof withEquations>[0] {
  const { localMesh, statistics, space } = solved;
  // On a few symmetric cells, the next degree may have the wrong parity to add anything.
  const by = statistics.elements <= FEW_CELLS && entriesAt(2, solved) <= FEW_ENTRIES ? 2 : 1;
  const shapeDegree = raisesShape ? Math.min(space.degree + by, MAX_DEGREE[space.mesh.dimension]) : space.degree;
  return { localMesh, fields: {}, raises: { ...solved, by, shapeDegree } };
}

/** Compares a solution in a higher degree with the one that it was raised from. */
export function raisedFrom(solved: Solved, space: Space, solution: Float64Array): Omit<Raised, 'adjoint'> {
  const { isOwned } = sampledOf(solved);
  return {
    space,
    solution,
    isOwned,
    distances() {
      const lower = embed(solved.space, solved.solution, space, new Float64Array(solution.length));
      return leafEnergies(
        space,
        lower.map((value, i) => solution[i] - value),
        isOwned,
      );
    },
    excessOf: (values) =>
      leafEnergies(
        space,
        embed(solved.space, new Float64Array(solved.solution.length), space, values.slice()),
        isOwned,
      ),
  };
}

function transposeOf(system: System): System {
  const flip = (matrix: BlockMatrix): BlockMatrix => {
    const { block, diagonal, lower, upper } = matrix;
    const mirror = (at: number): number =>
      at - (at % block ** 2) + (at % block) * block + (Math.floor(at / block) % block);
    return { ...matrix, diagonal: diagonal.map((_, at) => diagonal[mirror(at)]), lower: upper, upper: lower };
  };
  const matrix = flip(system.matrix);
  return {
    ...system,
    matrix,
    assembleAllLeaves: (arena) => flip(system.assembleAllLeaves(arena)),
    multiplyByCells: (x, y) => multiply(matrix, x, y),
  };
}
