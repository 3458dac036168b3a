import { ownedSum } from '../adapt/balance.js';
import type { Context } from '../adapt/context.js';
import type { Estimated } from '../adapt/loop.js';
import { ComputationError } from '../base/errors.js';
import type { Evidence } from '../estimate/check/evidence.js';
import { doubtAbout, type Softness, softnessOf } from '../estimate/check/softness.js';
import { scaleOf } from '../estimate/scale.js';
import { leafEnergies } from '../fem/form/energy-norm.js';
import { solutionOf } from '../fudop/dofs/solution.js';
import type { MeshWithFields } from '../fudop/mesh/migration.js';
import { withArena } from '../kernels/arena.js';
import { addScaled } from '../linalg/vectors.js';
import { type Solved, bulkOf } from '../post/solved.js';
import { squaredError } from '../post/true-error/true-error.js';
import { Check } from './check.js';
import type { Formulation } from './equations.js';
import { unseenErrors } from '../estimate/data/unseen.js';
import { layersOf, splitOffLayers, weighForMarking } from '../estimate/layers.js';
import { weigh } from '../estimate/concentrated.js';
import { Concentrations } from './concentrations.js';
import { rootOfCell } from '../mesh/refine/base-part.js';
import { leafLevels } from '../mesh/topology/tree.js';

/** Judges the errors of one study's solutions, phase after phase. Every method that waits is collective. */
export class Assessor {
  /** Under a tolerance: what the phases so far have shown. */
  history: readonly Evidence[] = [];
  private readonly softness: Softness;
  private readonly concentrations: Concentrations;

  constructor(
    private readonly formulation: Formulation,
    private readonly context: Context,
  ) {
    this.softness = softnessOf(formulation.model);
    this.concentrations = new Concentrations(formulation.model, context.comm, context.warn);
  }

  /** `state` is what the solve started from. */
  async assess(solved: Solved, state: MeshWithFields): Promise<Estimated> {
    const { comm, settings } = this.context;
    const { space, solution, statistics } = solved;
    const isRefined = bulkOf(solved) > (this.history.at(-1)?.elements ?? Infinity);
    const weights = await this.concentrations.weightsFor(solved);
    const change = isRefined ? await this.changeSince(state, solved, weights) : undefined;
    const errors = await this.estimate(solved, weights, change);
    const { exact } = space.model;
    if (!exact || !settings.trueError) return errors;
    const local = squaredError(space, solution, exact, ownedBy(solved), errors.estimate ** 2 / statistics.elements);
    return { ...errors, energyError: Math.sqrt((await comm.reduce([local], 'sum'))[0]) };
  }

  /** A saved phase again, without its true error. `evidence` ends with its own. */
  async reassess(solved: Solved, evidence: readonly Evidence[] = []): Promise<Estimated> {
    this.history = evidence.slice(0, -1);
    return this.estimate(solved, await this.concentrations.weightsFor(solved), evidence.at(-1)?.change);
  }

  private async estimate(solved: Solved, weights?: Float64Array, change?: number): Promise<Estimated> {
    const { context, formulation, softness, history } = this;
    const { comm, settings } = context;
    const { space, solution, energy } = solved;
    const indicators = settings.estimator.estimate(space, solution);
    let unseen = unseenErrors(space, solution, indicators, ownedBy(solved));
    const layers = layersOf(space, solution);
    if (layers && settings.tolerance !== undefined) unseen = sum(splitOffLayers(layers, indicators), unseen);
    for (const squares of [indicators, unseen]) if (squares) weigh(squares, weights);
    const [squared, ofData] = await this.totals(solved, indicators, unseen);
    if (!Number.isFinite(squared + ofData + energy)) {
      throw new ComputationError('The energy or its estimate is not finite: the data may be too large, or too small.');
    }
    const scale = await scaleOf(solved, ownedBy(solved), comm, weights);
    const local = { indicators, unseen, estimate: Math.sqrt(squared), scale, checked: false };
    const { obstacle } = this.concentrations;
    // A solution that has no limit has no error to witness.
    if (settings.tolerance === undefined || obstacle) {
      const doubt = doubtAbout(softness);
      if (doubt && !settings.isForMesh) context.warn(doubt);
      sum(indicators, unseen);
      const marks = layers && (await this.scaledTo(squared + ofData, weighForMarking(layers, indicators), solved));
      return {
        ...local,
        marks,
        obstacle,
        fading: obstacle ? weights : undefined,
        estimate: Math.sqrt(squared + ofData),
      };
    }
    // All ranks have such errors, or none.
    unseen = ofData > 0 ? (unseen ?? new Float64Array(indicators.length)) : undefined;
    const errors = await new Check(formulation, softness, context).estimate({
      solved,
      local,
      unseen,
      change,
      history,
      weights,
    });
    this.history = errors.evidence!;
    return errors;
  }

  private totals({ localMesh }: Solved, ...lists: (Float64Array | undefined)[]): Promise<Float64Array> {
    return this.context.comm.reduce(
      lists.map((squares) => (squares ? ownedSum(localMesh, squares) : 0)),
      'sum',
    );
  }

  private async scaledTo(total: number, squares: Float64Array, solved: Solved): Promise<Float64Array> {
    const factor = total / (await this.totals(solved, squares))[0] || 0;
    return squares.map((squared) => factor * squared);
  }

  private async changeSince(state: MeshWithFields, solved: Solved, weights?: Float64Array): Promise<number> {
    const { space, solution } = solved;
    const squares = withArena((arena) => {
      const change = solutionOf(state, space, arena.f64(solution.length));
      addScaled(change, -1, solution);
      return leafEnergies(space, change, ownedBy(solved));
    });
    if (space.degree > 1) dropBending(solved, squares);
    return Math.sqrt((await this.totals(solved, weigh(squares, weights)))[0]);
  }
}

/**
 * A new vertex in a bent root is not at the middle of its edge, so the old solution moves with the mesh. That changes its gradient by
 * about the share of the root's size that a leaf has. Only larger changes, as at a singularity, say anything of the error.
 */
function dropBending(solved: Solved, squares: Float64Array): void {
  const { space, solution } = solved;
  const { baseMesh, rootStart, dimension } = space.mesh;
  if (!baseMesh.surface) return;
  const [energies, levels] = [leafEnergies(space, solution, ownedBy(solved)), leafLevels(space.mesh)];
  for (const root of baseMesh.surface.bentRoots.map((cell) => rootOfCell(baseMesh, cell)).filter((root) => root >= 0)) {
    for (let leaf = rootStart[root]; leaf < rootStart[root + 1]; leaf++)
      if (squares[leaf] < energies[leaf] * 4 ** (2 - levels[leaf] / dimension)) squares[leaf] = 0;
  }
}

function ownedBy({ localMesh: { owners, rank } }: Solved): (leaf: number) => boolean {
  return (leaf) => owners[leaf] === rank;
}

/** In the first. */
function sum(squares: Float64Array, more?: Float64Array): Float64Array {
  if (more) addScaled(squares, 1, more);
  return squares;
}
