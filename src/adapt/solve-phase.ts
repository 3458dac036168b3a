import type { Communicator } from '../comm/communicator.js';
import { ComputationError } from '../errors.js';
import type { Model } from '../fem/model.js';
import { squaredError } from '../fem/true-error.js';
import type { Census } from '../fudop/census.js';
import type { Holding } from '../fudop/migration.js';
import { multiply } from '../linalg/block-matrix.js';
import type { Goal } from '../linalg/krylov.js';
import { addScaled } from '../linalg/vectors.js';
import { solveSystem } from '../solve/iterate.js';
import type { System } from '../solve/solver.js';
import { ownedSum } from './balance.js';
import type { Context } from './context.js';
import { type Equations, type Problem, setUp } from './equations.js';
import type { Phase } from './results.js';

/** The Galerkin solution on one rank's share. */
export interface Solved extends Omit<Equations, 'system' | 'pieces'>, Pick<System, 'share' | 'owners' | 'prescribed'> {
  /** A u - load, at the owned nodes. */
  readonly reactions: Float64Array;
  /** For each floating piece. */
  readonly imbalances: number[];
  readonly energy: number;
  /** That of the matrix's diagonal alone: the scale of the energy's rounding error. */
  readonly diagonalEnergy: number;
  readonly iterations: number;
}

export interface Estimated {
  /** Squared, for the owned leaves. */
  readonly indicators: Float64Array;
  readonly estimate: number;
  readonly energyError?: number;
}

/** By default, the algebraic error is at most this share of the estimate that the last phase predicts. */
const ALGEBRAIC_SHARE = 0.03;
/** What the first phase, which has no estimate to go by, cuts its residual by. */
const FULL_REDUCTION = 1e-12;

/** Collective. Solves from the holding's values, which it may overwrite. */
export async function solveOn(
  holding: Holding,
  problem: Problem,
  last: Phase | undefined,
  context: Context,
): Promise<Solved> {
  const { comm, meter, settings, checkStop } = context;
  const equations = await setUp(holding, problem, context);
  const { census, system, load, solution, pieces } = equations;
  return meter.time('solve', async () => {
    const rightSide = { load, project: (residual: Float64Array) => pieces.balance(residual) };
    const iterations = await solveSystem(
      { ...system, checkStop, onRoundingFloor: () => warnOfFloor(context) },
      rightSide,
      solution,
      goalFor(census, last, context, problem.model),
      settings,
      comm,
    );
    await pieces.centre(solution);
    return evaluate(equations, iterations, comm);
  });
}

/** Collective. Takes the holding's values for the solution. */
export async function reassemble(holding: Holding, problem: Problem, context: Context): Promise<Solved> {
  return evaluate(await setUp(holding, problem, context), 0, context.comm);
}

async function evaluate(equations: Equations, iterations: number, comm: Communicator): Promise<Solved> {
  const { system, pieces, ...kept } = equations;
  const { share, owners, prescribed, matrix } = system;
  const { solution, load } = kept;
  const reactions = new Float64Array(solution.length);
  multiply(matrix, solution, reactions);
  const [energy, diagonalEnergy] = await comm.reduce(ownedEnergies(system, solution, reactions), 'sum');
  addScaled(reactions, -1, load);
  const imbalances = await pieces.imbalances(reactions, load);
  return { ...kept, share, owners, prescribed, reactions, imbalances, energy, diagonalEnergy, iterations };
}

/** Collective. */
export function estimateError(
  { share, census, space, solution, energy }: Solved,
  context: Context,
): Promise<Estimated> {
  const { comm, meter, settings } = context;
  return meter.time('estimate', async () => {
    const indicators = settings.estimator.estimate(space, solution);
    const [squared] = await comm.reduce([ownedSum(share, indicators)], 'sum');
    if (!Number.isFinite(squared + energy)) {
      throw new ComputationError('The energy or its estimate is not finite: the data may be too large, or too small.');
    }
    const { exact } = space.model;
    if (!exact || !settings.trueError) return { indicators, estimate: Math.sqrt(squared) };
    const owned = (leaf: number): boolean => share.owners[leaf] === share.rank;
    const [error] = await comm.reduce([squaredError(space, solution, exact, owned, squared / census.elements)], 'sum');
    return { indicators, estimate: Math.sqrt(squared), energyError: Math.sqrt(error) };
  });
}

function goalFor(census: Census, last: Phase | undefined, { settings }: Context, { mesh }: Model): Goal {
  const { solverTolerance, maxIterations } = settings;
  if (solverTolerance !== undefined || !last) {
    return { reduction: solverTolerance ?? FULL_REDUCTION, accuracy: 0, maxIterations };
  }
  const predicted = last.estimate * Math.min(1, last.elements / census.elements) ** (settings.degree / mesh.dimension);
  return { reduction: FULL_REDUCTION, accuracy: ALGEBRAIC_SHARE * predicted, maxIterations };
}

/** Only a tolerance that the user gave is a promise. The default asks for no more than rounding allows. */
function warnOfFloor({ settings: { solverTolerance }, warn }: Context): void {
  if (solverTolerance === undefined) return;
  warn(
    `Rounding errors keep the true residual above the solver tolerance of ${solverTolerance}: it stops at their level.`,
  );
}

function ownedEnergies({ share, owners, matrix }: System, solution: Float64Array, image: Float64Array): number[] {
  const { block, diagonal } = matrix;
  let energy = 0;
  let diagonalEnergy = 0;
  for (let node = 0; node < owners.length; node++) {
    if (owners[node] !== share.rank) continue;
    for (let k = 0, i = node * block; k < block; k++, i++) {
      energy += solution[i] * image[i];
      diagonalEnergy += Math.abs(diagonal[i * block + k]) * solution[i] * solution[i];
    }
  }
  return [energy, diagonalEnergy];
}
