import type { Context } from '../adapt/context.js';
import { applyTangent, assemble, type Assembled } from '../fem/form/assembly.js';
import { interpolate, prescribe } from '../fem/form/dirichlet.js';
import type { Model } from '../fem/form/model.js';
import { createSpace, embed, type Space } from '../fem/space/space.js';
import { shareDofs, updateParents, type DofSharing } from '../fudop/dofs/dof-halo.js';
import { addToOwners, updateGhosts } from '../fudop/dofs/halo-plan.js';
import { solutionOf } from '../fudop/dofs/solution.js';
import type { MeshWithFields } from '../fudop/mesh/migration.js';
import { meshStatistics } from '../fudop/mesh/statistics.js';
import { type Arena, withArenaAsync } from '../kernels/arena.js';
import type { RightSide, SolveReport } from '../solve/iterate.js';
import { addScaled } from '../linalg/vectors.js';
import type { Solved } from '../post/solved.js';
import { anisotropicVertices } from '../solve/multigrid/anisotropy.js';
import { FreeModes } from '../solve/null-space/free-modes.js';
import type { NullSpace } from '../solve/null-space/null-space.js';
import type { System } from '../solve/solver.js';
import { stabilisationEnergy } from '../fem/form/stabilisation.js';
import { momentsOfTotals, withTotals } from '../fem/form/totals.js';
import { type Degrees, raisedBy } from '../fem/space/dof-map.js';
import { LEAST_DEGREE } from '../adapt/hp/prospects.js';
import { cellField } from '../fem/space/mesh-field.js';
import { sharedDegrees } from '../fudop/dofs/degrees.js';
import { multiply, type BlockMatrix } from '../linalg/sparse/block-matrix.js';
import { InputError } from '../base/errors.js';
import { makePeriodic } from '../fem/space/ties.js';
import { elementMatrices } from '../fem/form/element-matrices.js';
import { FAR } from '../fudop/mesh/local-mesh.js';

export interface Formulation {
  readonly model: Model;
  readonly nullSpace: NullSpace;
}

/** A mesh, and what to start from: its field `u`, or else a solution on it in the degree below. */
export interface Start extends MeshWithFields {
  readonly raises?: Pick<Solved, 'space' | 'solution' | 'statistics'> & {
    readonly by: number;
    readonly shapeDegree: number;
  };
}

/** A model on one rank's mesh, with a first guess that has its prescribed values. It lasts as long as the phase. */
export interface Discretisation extends Pick<
  Solved,
  'localMesh' | 'statistics' | 'space' | 'solution' | 'prescribed' | 'unknowns'
> {
  readonly sharing: DofSharing;
  readonly constants: FreeModes;
  readonly pinnedDofs: number[];
  /** Absent on a lone rank. */
  readonly isOwned?: (leaf: number) => boolean;
}

/** One rank's part of a linear system. */
export interface Equations extends Discretisation {
  readonly system: System;
  readonly load: Float64Array;
}

/** Collective. Lends the equations on a state's mesh, linearised at its field `u`. The matrix lasts only as long as `work`. */
export async function withEquations<T>(
  state: Start,
  formulation: Formulation,
  context: Context,
  work: (equations: Equations) => Promise<T>,
): Promise<T> {
  const discretisation = await discretise(state, formulation, context);
  return withArenaAsync(async (matrix) =>
    work((await linearise(discretisation, { matrix, load: context.arena }, context))!),
  );
}

/** Collective. */
export async function discretise(
  state: Start,
  { model, nullSpace }: Formulation,
  context: Context,
): Promise<Discretisation> {
  const { comm, meter, references, arena } = context;
  const { localMesh, raises } = state;
  const { components } = model;
  const statistics = raises?.statistics ?? (await meter.time('migrate', () => meshStatistics(localMesh, comm)));
  return meter.time('assemble', async () => {
    const degrees = raises ? raisedBy(raises.space.degrees, raises.by) : await degreesOf(state, context);
    const isOwned = comm.size > 1 ? (leaf: number) => localMesh.owners[leaf] === comm.rank : undefined;
    const bare = createSpace(model, localMesh.mesh, {
      degrees,
      shapeDegree: raises?.shapeDegree,
      elements: statistics.elements,
      references,
      arena,
    });
    const functionOf = (name: string, lower?: Float64Array): Float64Array => {
      const zeros = arena.f64(bare.dofs.count * components);
      return lower ? embed(raises!.space, lower, bare, zeros) : solutionOf(state, bare, zeros, name);
    };
    const solution = functionOf('u', raises?.solution);
    const moments = momentsOfTotals(bare, isOwned);
    const space = {
      ...withTotals(bare, moments.length > 0 ? await comm.reduce(moments, 'sum') : moments),
      about: model.linear ? undefined : solution,
      past: model.clock && functionOf('past', raises?.space.past),
    };
    const sharing = shareDofs(localMesh, space);
    if (model.initial && !model.linear && !raises && !state.fields.u) interpolate(space, model.initial, solution);
    const prescribed = prescribe(space, solution);
    makePeriodic(space, solution, prescribed);
    await updateGhosts(sharing.halo, solution, components, comm);
    const [unknowns] = await comm.reduce([countUnknowns(space, sharing.owners, comm.rank, prescribed)], 'sum');
    const constants = new FreeModes(nullSpace, space, sharing.owners, comm);
    const pinnedDofs = constants.pin(prescribed);
    return { localMesh, statistics, space, sharing, solution, prescribed, unknowns, constants, pinnedDofs, isOwned };
  });
}

/** Collective. At the present solution. A `trial` gives nothing where a coefficient refuses that solution. */
export function linearise(
  discretisation: Discretisation,
  arenas: Record<'matrix' | 'load', Arena>,
  { comm, meter }: Context,
  trial = false,
): Promise<Equations | undefined> {
  const { space, solution, sharing, isOwned } = discretisation;
  return meter.time('assemble', async () => {
    let assembled: Assembled | undefined;
    try {
      assembled = assemble(space, arenas, solution, isOwned);
    } catch (error) {
      if (!trial || !(error instanceof InputError)) throw error;
    }
    const flags = [!assembled, assembled?.mayBeIndefinite, assembled?.isStabilised];
    const [refused, indefinite, stabilised] = await comm.reduce(
      flags.map((flag) => Number(flag ?? 0)),
      'sum',
    );
    if (!assembled || refused) return undefined;
    const { matrix, load } = assembled;
    await addToOwners(sharing.halo, load, space.components, comm);
    const system: System = {
      ...systemOf(discretisation, matrix, space.model.symmetric && indefinite === 0),
      assembleAllLeaves: (work) => (isOwned ? assemble(space, work, solution).matrix : matrix),
      elementMatrices: () => elementMatrices(space, solution, (leaf) => discretisation.localMesh.owners[leaf] !== FAR),
      multiplyByCells: (x, y) => applyTangent(space, x, y, isOwned),
      isStabilised: stabilised > 0,
      anisotropic: anisotropicVertices(space, solution),
    };
    return { ...discretisation, system, load };
  });
}

/** For multigrid and the factorisation, which need nothing but the matrix. */
export function systemOf(
  { localMesh, sharing, space, prescribed, pinnedDofs }: Discretisation,
  matrix: BlockMatrix,
  definite: boolean,
): System {
  return {
    localMesh,
    ...sharing,
    matrix,
    assembleAllLeaves() {
      throw new InputError('This study needs --solver multigrid or direct.');
    },
    multiplyByCells: (x, y) => multiply(matrix, x, y),
    prescribed,
    ties: space.dofs.ties,
    rigid: space.model.rigid,
    lowerDegrees: space.dofs.upTo.slice(1, -1),
    pinnedDofs,
    definite,
  };
}

async function degreesOf({ localMesh, fields }: MeshWithFields, { comm, settings }: Context): Promise<Degrees> {
  if (!settings.strategy) return settings.degree;
  const degrees = fields.degrees ?? cellField(new Float64Array(localMesh.mesh.cellCount).fill(settings.degree));
  return sharedDegrees({ localMesh, fields: { degrees } }, LEAST_DEGREE, comm);
}

/** Collective. The pins of an elastic body take no load, once that is balanced. */
export async function rightSideOf(
  { load, constants, space }: Equations,
  { nullSpace }: Formulation,
): Promise<RightSide> {
  if (nullSpace.pieces.length === 0) return { load };
  if (!space.model.rigid) return { load, project: (residual) => constants.balance(residual) };
  const balanced = load.slice();
  await constants.balance(balanced);
  return { load: balanced };
}

/** Collective. What the equations say of their solution. `image` is the matrix times it, and becomes the reactions. */
export async function evaluate(
  { system, constants, ...kept }: Equations,
  report: SolveReport,
  image: Float64Array,
  { comm, settings }: Context,
): Promise<Solved> {
  const { localMesh, owners, prescribed } = system;
  const { solution, load, space } = kept;
  if (settings.estimator.readsParents) await updateParents(localMesh, system, solution, space.components, comm);
  addScaled(image, -1, load);
  const imbalances = await constants.imbalances(image, load);
  const isOwned = (leaf: number): boolean => localMesh.owners[leaf] === comm.rank;
  const [added] = space.model.symmetric
    ? [0]
    : await comm.reduce([stabilisationEnergy(space, solution, isOwned)], 'sum');
  return {
    statistics: kept.statistics,
    unknowns: kept.unknowns,
    space,
    solution,
    load,
    ...report,
    energy: report.energy - added,
    localMesh,
    owners,
    prescribed,
    reactions: image,
    imbalances,
  };
}

function countUnknowns({ dofs, components }: Space, owners: Int32Array, rank: number, given: Int32Array): number {
  const prescribed = dofs.ties.length > 0 ? given.slice() : given;
  for (const [dof] of dofs.ties) prescribed[dof] = 2 ** components - 1;
  let count = 0;
  for (let dof = 0; dof < prescribed.length; dof++) {
    if (owners[dof] === rank) for (let k = 0; k < components; k++) count += 1 - ((prescribed[dof] >> k) & 1);
  }
  return count;
}
