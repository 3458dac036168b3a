import type { Communicator } from '../../comm/communicator.js';
import type { RowSharer } from '../../fudop/algebra/shared-rows.js';
import type { Term } from '../../fudop/algebra/term.js';
import { type Arena, withArenaAsync } from '../../kernels/arena.js';
import { copyMotions, orthonormaliseMotion, smoothProlongator } from '../../kernels/generated/aggregation.js';

import { type BlockRows, product } from '../../linalg/sparse/block-rows.js';
import { jacobiStep } from '../multigrid/jacobi.js';
import type { Motions } from '../../fem/space/rigid-motions.js';
import type { Aggregates } from './aggregates.js';

/** A level of algebraic multigrid. */
export interface AlgebraicLevel extends Term {
  /** Of the dofs on all ranks. */
  readonly count: number;
  /** For each dof, a bit for each unknown that is not solved for. */
  readonly held: Int32Array;
  /** The near null space, at the owned dofs. */
  readonly motions: Motions;
}

/**
 * Each aggregate is a coarse dof, whose unknowns are an orthonormal basis of the motions on it. Also gives, in `arena`, the
 * motions in those unknowns, and the bits of the unknowns that an aggregate is too small to have. The rest goes in `work`.
 */
export function tentativeProlongator(
  { count: coarseDofs, rowStart, columns }: Aggregates,
  { matrix: { dofs, block }, held, motions }: AlgebraicLevel,
  arena: Arena,
  work: Arena,
): { prolongator: BlockRows; motions: Motions; held: Int32Array } {
  const { count } = motions;
  const values = work.f64(columns.length * block * count);
  copyMotions(dofs, block, count, rowStart, held, work.hold(motions.values), values);
  const factors = arena.f64(coarseDofs * count * count);
  const dependent = arena.i32(coarseDofs);
  const lengths = work.f64(coarseDofs);
  for (let m = 0; m < count; m++) {
    orthonormaliseMotion(m, columns.length, coarseDofs, block, count, columns, values, lengths, factors, dependent);
  }
  const prolongator = { rows: dofs, columnCount: coarseDofs, height: block, width: count, rowStart, columns, values };
  return { prolongator, motions: { count, values: factors }, held: dependent };
}

/** Collective. (I - ω D⁻¹ A) P: one damped Jacobi step takes the energy out of the aggregates' edges. `rows` is the term in full. */
export async function smoothedProlongator(
  level: AlgebraicLevel,
  rows: BlockRows,
  tentative: BlockRows,
  sharer: RowSharer,
  comm: Communicator,
  arena: Arena,
): Promise<BlockRows> {
  const smoothed = await withArenaAsync(async (work) => {
    const { inverse, damping } = await jacobiStep(level, level.held, comm, work);
    const whole = await sharer.updateGhosts(await sharer.addToOwners(tentative, work), work);
    const image = await sharer.addToOwners(product(rows, whole, arena), arena);
    const { height, width, rowStart, columns, values } = image;
    const own = [whole.rowStart, whole.columns, whole.values] as const;
    smoothProlongator(
      rows.rows,
      height,
      width,
      damping,
      inverse,
      ...own,
      rowStart,
      columns,
      values,
      work.f64(height * width),
    );
    return image;
  });
  return sharer.updateGhosts(smoothed, arena);
}
