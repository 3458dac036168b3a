import { pick } from '../../base/arrays.js';
import type { Communicator } from '../../comm/communicator.js';
import type { Term } from '../../fudop/algebra/term.js';
import { addToOwners } from '../../fudop/dofs/halo-plan.js';
import type { Arena } from '../../kernels/arena.js';
import {
  countStaying,
  flagParents,
  flagUnsmoothable,
  keepFlags,
  keepIntegers,
  numberKept,
  sumRows,
} from '../../kernels/generated/levels.js';
import { galerkinProduct, type Interpolation } from '../../linalg/sparse/galerkin.js';
import { agreeOnDropped, type Names, shareCoarse } from './shared-levels.js';

/** The linear elements on some of a mesh's vertices, among them the parents of each. */
export interface Level extends Term {
  /** Of the dofs on all ranks. */
  readonly count: number;
  readonly parents: Int32Array;
  readonly prescribed: Int32Array;
  readonly anisotropic?: Uint8Array;
  /** Empty, unless the rigid motions need them. */
  readonly coordinates: Float64Array;
  /** Only on several ranks. */
  readonly names?: Names;
}

/** A level keeps at most this share of the one above it, so that a cycle costs O(N) however deep the tree is. */
const MOST_KEPT = 0.75;

/**
 * Collective. The next level, unless it would keep too much. It is the same whatever the partition. The vertices of the base
 * mesh stay, under their numbers, and so do the flagged ones. What a cycle needs goes in `arena`, and the rest in `work`.
 */
export async function dropChildless(
  level: Level,
  flagged: Uint8Array | undefined,
  comm: Communicator,
  arena: Arena,
  work: Arena,
): Promise<{ interpolation: Interpolation; coarse: Level } | undefined> {
  const { dofs } = level.matrix;
  const stays = flagged ? work.copy(flagged) : work.u8(dofs);
  flagParents(dofs, level.parents, level.owners, stays);
  const joining = level.names && (await agreeOnDropped(level, level.names, stays, comm, work));
  const counts = work.i32(2);
  countStaying(dofs, comm.rank, level.owners, stays, counts);
  const [coarseDofs, [count]] = [counts[0], await comm.reduce([counts[1]], 'sum')];
  if (count > MOST_KEPT * level.count) return undefined;

  const interpolation = { coarseDofs, sources: arena.i32(2 * dofs) };
  const [parents, owners, kept] = [work.i32(2 * coarseDofs), work.i32(coarseDofs), work.i32(coarseDofs)];
  const prescribed = work.i32(coarseDofs);
  numberKept(dofs, level.parents, stays, interpolation.sources, kept, parents);
  keepFlags(coarseDofs, kept, level.prescribed, prescribed);
  keepIntegers(coarseDofs, kept, level.owners, owners);
  const anisotropic = level.anisotropic && pick(level.anisotropic, kept);
  const coordinates =
    level.coordinates.length > 0 ? pick(level.coordinates, kept, level.coordinates.length / dofs) : level.coordinates;
  const numberOf = (dof: number): number => (stays[dof] ? interpolation.sources[2 * dof] : -1);
  const { halo, names } = joining ? await shareCoarse(level, joining, { kept, owners, numberOf }, comm, work) : level;
  work.free(stays, kept);
  const matrix = galerkinProduct(level.matrix, interpolation, arena);
  return {
    interpolation,
    coarse: { matrix, owners, halo, count, parents, prescribed, anisotropic, coordinates, names },
  };
}

/** Where relaxation by points fails on a level. */
export interface Roughness {
  /** The owned dofs that are left to the direct solve, and their count on all ranks. */
  readonly flags?: Uint8Array;
  readonly count: number;
  /** Whether convection rules too many dofs for that. They are not flagged then, and the level needs another smoother. */
  readonly isConvective: boolean;
}

const CONVECTIVE = 2;

/**
 * Collective. Where convection or a negative reaction rivals diffusion, relaxation would amplify errors, and a coarser level
 * would miss the solution's layers or waves. Up to `mostConvective` dofs of the first kind are factorised.
 */
export async function roughnessOf(
  { matrix, owners, halo, anisotropic }: Level,
  definite: boolean,
  mostConvective: number,
  comm: Communicator,
  work: Arena,
): Promise<Roughness> {
  const { dofs, block, rowStart, columns, diagonal, lower, upper } = matrix;
  const mayAmplify = !definite && block === 1;
  if (!mayAmplify && !anisotropic) return { count: 0, isConvective: false };
  const flags = anisotropic ? work.copy(anisotropic) : work.u8(dofs);
  if (mayAmplify) {
    const sums = work.f64(3 * dofs);
    sumRows(dofs, rowStart, columns, diagonal, lower, upper, sums);
    await addToOwners(halo, sums, 3, comm);
    flagUnsmoothable(dofs, sums, flags);
    work.free(sums);
  }
  const counts = [0, 0, 0];
  for (let dof = 0; dof < dofs; dof++) {
    if (owners[dof] !== comm.rank) flags[dof] = 0;
    counts[flags[dof]]++;
  }
  const [, others, convective] = await comm.reduce(counts, 'sum');
  const isConvective = convective > mostConvective;
  for (let dof = 0; dof < dofs; dof++) if (flags[dof] === CONVECTIVE) flags[dof] = isConvective ? 0 : 1;
  return { flags, count: others + (isConvective ? 0 : convective), isConvective };
}
