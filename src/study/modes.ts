// The modes on one mesh.
import { multiply, type BlockMatrix, addMatrix } from '../linalg/sparse/block-matrix.js';
import { linearise, type Discretisation, type Equations, systemOf } from './equations.js';
import { Arena } from '../kernels/arena.js';
import { Block } from '../solve/eigensolver.js';
import type { Communicator } from '../comm/communicator.js';
import { ComputationError } from '../base/errors.js';
import type { Context } from '../adapt/context.js';
import type { Model } from '../fem/form/model.js';
import type { System } from '../solve/solver.js';
import type { WantedModes } from '../adapt/settings.js';
import { addToOwners, updateGhosts } from '../fudop/dofs/halo-plan.js';
import { assembleParts } from '../fem/form/assembly.js';
import { budgetFor } from '../solve/stalling.js';
import { createRandom } from '../base/random.js';
import { directSolver, prepareDirect } from '../solve/direct.js';
import { findPart, SHIFT } from '../fem/form/equation.js';
import { motionCount } from '../fem/space/rigid-motions.js';
import { prescribedUnknowns } from '../solve/operator.js';
import { addScaled, dot, inner, scale, zeroAt } from '../linalg/vectors.js';
import { copyFromLeaders } from '../fem/space/ties.js';
import { prepareGlued } from '../solve/periodic.js';
import type { Space } from '../fem/space/space.js';

const MOST_STEPS = 400;
/** Multigrid gives way to a factorisation after so many steps, if that is cheaper than as many more. */
const STALLED = 30;
/** Two values within the first share count as one, and two peaks within the second as alike. */
const [LEAST_GAP, ALIKE] = [1e-6, 0.05];

export interface Modes {
  readonly values: number[];
  /** In the phase's arena. */
  readonly vectors: Float64Array[];
  /** The indices of the wanted ones, rising. The others guard them. */
  readonly wanted: number[];
  readonly equations: Equations;
  readonly steps: number;
  /**
   * Collective, and only while the matrix lasts. About the z with (A − λ M) z = load, apart from mode k, whose value is λ. It is exact
   * in the other modes of the block, and the preconditioner gives the rest. It uses up the load, which is summed over the ranks.
   */
  dualOf(k: number, load: Float64Array): Promise<Float64Array>;
}

/** What an eigenvalue's error is relative to. One that is 0, as a free body's is, borrows the size of the others. */
export function sizesOf(values: readonly number[]): number[] {
  const largest = Math.max(...values.map(Math.abs));
  return values.map((value) => (Math.abs(value) > 1e-7 * largest ? Math.abs(value) : largest));
}

export function blockSize({ count, near }: WantedModes, { rigid, components }: Model): number {
  return Math.max(
    near === undefined ? count + Math.max(2, Math.ceil(count / 4)) : 2 * count + 4,
    rigid ? motionCount(components) + 1 : 0,
  );
}

/**
 * Collective. To a relative `accuracy` of the values. It starts from `guesses`, whose values were `known`, and random vectors. The
 * matrix of the equations lies in `arena`.
 */
export async function findModes(
  discretisation: Discretisation,
  request: WantedModes & { accuracy: number; guesses: Float64Array[]; known: readonly number[] },
  arena: Arena,
  context: Context,
): Promise<Modes> {
  const { count, near, accuracy, guesses, known } = request;
  const { comm, settings } = context;
  const { space, isOwned, sharing, solution } = discretisation;
  space.model.clock![SHIFT] = 0;
  const equations = (await linearise(discretisation, { matrix: arena, load: context.arena }, context))!;
  const { system } = equations;
  const mass = assembleParts(space, (equation) => [equation.mass!], system.matrix, arena, isOwned);
  const prescribed = prescribedUnknowns(system, arena);
  const timesOf =
    (matrix: BlockMatrix) =>
    async (x: Float64Array, y: Float64Array): Promise<void> => {
      multiply(matrix, x, y);
      await addToOwners(sharing.halo, y, space.components, comm);
      zeroAt(y, prescribed);
    };

  // The preconditioner is for a positive matrix, or exact for one that is shifted to the wanted value.
  const isWhole = system.definite || near !== undefined;
  const shifted = assembleParts(
    space,
    (equation) => (isWhole ? [] : [findPart(equation, 1, 1)!]),
    system.matrix,
    arena,
    isOwned,
  );
  if (isWhole) addMatrix(shifted, 1, system.matrix);
  const shift =
    near === undefined
      ? await shiftFor(system, mass, known, discretisation.unknowns, comm)
      : -near * (1 + 1e-6) || 1e-3 * (await shiftFor(system, mass, [], discretisation.unknowns, comm));
  addMatrix(shifted, shift, mass);
  const nearby = { ...systemOf(discretisation, shifted, near === undefined), anisotropic: system.anisotropic };
  const solver = near === undefined ? settings.solver : directSolver;
  let { precondition } = await prepareGlued(nearby, arena, (glued) => solver.prepare(glued, settings, comm, arena));

  const block = new Block(
    { stiffness: timesOf(system.matrix), mass: timesOf(mass), precondition: (b, z) => precondition(b, z), comm },
    arena,
  );
  const random = createRandom(comm.rank + 1);
  const starts = Array.from(
    { length: blockSize(request, space.model) },
    (_, k) => guesses[k] ?? solution.map(() => random() - 0.5),
  );
  for (const start of starts) {
    for (const unknown of prescribed) start[unknown] = 0;
    copyFromLeaders(system.ties, start, space.components);
    await updateGhosts(sharing.halo, start, space.components, comm);
  }
  await block.start(starts);
  const wantedOf = (values: number[]): number[] =>
    [...values.keys()]
      .sort((i, j) => (near === undefined ? 0 : Math.abs(values[i] - near) - Math.abs(values[j] - near)))
      .slice(0, count)
      .sort((i, j) => i - j);
  let steps = 0;
  for (let isDone = block.values.length === 0; !isDone; steps++) {
    if (steps >= MOST_STEPS)
      throw new ComputationError(`The eigenvalues have not converged in ${steps} steps. Try --solver direct.`);
    await context.checkStop();
    if (steps === STALLED && near === undefined && settings.mayGiveWay)
      precondition =
        (await prepareDirect(nearby, comm, arena, await budgetFor(STALLED * starts.length, nearby, comm)))
          ?.precondition ?? precondition;
    const before = block.values;
    const wanted = wantedOf(before);
    // A guard need only be good enough to show that it is not wanted.
    const limits = sizesOf(before).map((size, k) => size * (wanted.includes(k) ? accuracy : Math.max(accuracy, 1e-4)));
    const errors =
      near === undefined
        ? await block.descend(limits)
        : await block
            .invert()
            .then(() => block.values.map((value, k) => (wanted.includes(k) ? 10 * Math.abs(value - before[k]) : 0)));
    isDone = errors.every((error, k) => error <= limits[k]);
  }
  const vectors = block.vectors.map((vector) => context.arena.copy(vector));
  for (const [k, vector] of vectors.entries()) {
    await updateGhosts(sharing.ghostLayer, vector, space.components, comm);
    scale(vector, await signOf(vector, starts[k], space, comm));
  }
  const { values } = block;
  const dualOf = async (mode: number, load: Float64Array): Promise<Float64Array> => {
    const [dual, image] = [arena.f64(load.length), arena.f64(load.length)];
    await addToOwners(sharing.halo, load, space.components, comm);
    zeroAt(load, prescribed);
    const shares = await comm.reduce(
      vectors.map((vector) => dot(vector, load)),
      'sum',
    );
    for (const [k, vector] of vectors.entries()) {
      await timesOf(mass)(vector, image);
      addScaled(load, -shares[k], image);
    }
    await precondition(load, dual);
    await updateGhosts(sharing.ghostLayer, dual, space.components, comm);
    const least = LEAST_GAP * sizesOf(values)[mode];
    vectors.forEach((vector, k) => {
      const gap = values[k] - values[mode];
      if (k !== mode) addScaled(dual, shares[k] / (Math.abs(gap) > least ? gap : least), vector);
    });
    return dual;
  };
  return { values, vectors, wanted: wantedOf(values), equations, steps, dualOf };
}

/** Collective. What makes a mode's peak positive. Where its two peaks are alike, it keeps the side of its start. */
async function signOf(vector: Float64Array, start: Float64Array, space: Space, comm: Communicator): Promise<number> {
  const atVertices = vector.subarray(0, space.mesh.vertexCount * space.components);
  const reach = (sign: number): number => atVertices.reduce((most, value) => Math.max(most, sign * value), 0);
  const [up, down] = await comm.reduce([reach(1), reach(-1)], 'max');
  if (Math.abs(up - down) > ALIKE * up) return Math.sign(up - down);
  return (await comm.reduce([inner(atVertices, start)], 'sum'))[0] < 0 ? -1 : 1;
}

/** Collective. Above the most negative value, and about the least positive one, which the diagonals suggest if none is known. */
async function shiftFor(
  { matrix, localMesh }: System,
  mass: BlockMatrix,
  known: readonly number[],
  unknowns: number,
  comm: Communicator,
): Promise<number> {
  const sizes = sizesOf(known);
  if (known.length > 0) return Math.max(-2 * known[0], 0.5 * Math.min(...sizes));
  const [stiff, heavy] = await comm.reduce(
    [matrix, mass].map(({ diagonal }) => diagonal.reduce((sum, x) => sum + Math.abs(x), 0)),
    'sum',
  );
  return (0.01 * stiff) / heavy / Math.max(unknowns, 1) ** (2 / localMesh.mesh.dimension);
}
