import { pick, resized } from '../../base/arrays.js';
import { RowSharer } from '../../fudop/algebra/shared-rows.js';
import { renumberHalo, updateGhosts } from '../../fudop/dofs/halo-plan.js';
import { FAR } from '../../fudop/mesh/local-mesh.js';
import { type Arena, withArenaAsync } from '../../kernels/arena.js';
import { gather, scatter } from '../../kernels/generated/vectors.js';
import {
  addProduct,
  addTransposedProduct,
  type BlockRows,
  fullRows,
  tripleProduct,
} from '../../linalg/sparse/block-rows.js';
import { reorderBreadthFirst } from '../../linalg/sparse/reordering.js';
import type { Cycle, CycleBuilder } from '../multigrid/cycle-builder.js';
import type { Motions } from '../../fem/space/rigid-motions.js';
import { aggregate, dofsTakenElsewhere } from './aggregates.js';
import { type AlgebraicLevel, smoothedProlongator, tentativeProlongator } from './prolongator.js';

/** A level with no more unknowns than this is factorised. */
const DIRECT_UNKNOWNS = 3000;
/** A coarser level with more than this share of the unknowns is not worth having. */
const MOST_KEPT = 0.8;

/**
 * Collective. A V-cycle of smoothed aggregation, for a symmetric positive definite matrix. A mesh generator scatters neighbours all
 * over its numbering, so the cycle works on a reordered copy. Its aggregates then also grow as one front, with few gaps.
 */
export async function algebraicCycle(level: AlgebraicLevel, builder: CycleBuilder): Promise<Cycle> {
  const { arena } = builder;
  const { matrix, order } = reorderBreadthFirst(level.matrix, (dof) => level.owners[dof] !== FAR, arena);
  const { dofs, block } = matrix;
  const numberOf = new Int32Array(level.matrix.dofs);
  order.forEach((dof, number) => (numberOf[dof] = number));
  const ordered = {
    matrix,
    owners: pick(level.owners, order),
    halo: renumberHalo(level.halo, (dof) => numberOf[dof]),
    count: level.count,
    held: arena.hold(pick(level.held, order)),
    motions: { ...level.motions, values: pick(level.motions.values, order, block * level.motions.count) },
  };
  const cycle = await cycleFrom(ordered, builder);
  const [orderedB, orderedX] = [arena.f64(dofs * block), arena.f64(dofs * block)];
  return async (b, x) => {
    gather(dofs, block, order, b, orderedB);
    await cycle(orderedB, orderedX);
    scatter(dofs, block, order, orderedX, x);
  };
}

async function cycleFrom(level: AlgebraicLevel, builder: CycleBuilder): Promise<Cycle> {
  const { matrix, held, count } = level;
  const isLarge = count * matrix.block > DIRECT_UNKNOWNS && !builder.isSpreadThin(count);
  const coarse = isLarge ? await withArenaAsync((work) => coarsen(level, builder, work)) : undefined;
  if (!coarse) return builder.direct(level, held);
  const { prolongator } = coarse;
  return builder.twoLevel(level, held, {
    size: prolongator.columnCount * prolongator.width,
    block: prolongator.width,
    halo: coarse.halo,
    restrict: (residual, b) => addTransposedProduct(prolongator, residual, b.fill(0)),
    cycle: await cycleFrom(coarse, builder),
    prolong: (correction, x) => addProduct(prolongator, correction, x),
  });
}

/** One motion for each component, which is 1 there and 0 in the others. */
export function constantMotions(dofs: number, count: number): Motions {
  const values = new Float64Array(dofs * count * count);
  for (let row = 0; row < dofs * count; row++) values[row * count + (row % count)] = 1;
  return { count, values };
}

async function coarsen(
  level: AlgebraicLevel,
  { comm, arena }: CycleBuilder,
  work: Arena,
): Promise<(AlgebraicLevel & { prolongator: BlockRows }) | undefined> {
  const rows = fullRows(level.matrix, work);
  const aggregates = aggregate(rows, level.held, await dofsTakenElsewhere(level, comm), work);
  const [count] = await comm.reduce([aggregates.count], 'sum');
  if (count * level.motions.count > MOST_KEPT * level.count * level.matrix.block) return undefined;
  const width = level.matrix.block * level.motions.count;
  const motions = { ...level.motions, values: work.copy(level.motions.values, level.matrix.dofs * width) };
  await updateGhosts(level.halo, motions.values, width, comm);
  const tentative = tentativeProlongator(aggregates, { ...level, motions }, arena, work);
  work.free(motions.values);
  const sharer = new RowSharer(level.halo, aggregates.count, comm);
  const prolongator = await smoothedProlongator(level, rows, tentative.prolongator, sharer, comm, arena);
  work.free(tentative.prolongator.values);
  const { owners, halo } = await sharer.planColumns();
  const held = resized(tentative.held, owners.length);
  await updateGhosts(halo, held, 1, comm);
  const matrix = tripleProduct(rows, prolongator, arena);
  return {
    matrix,
    owners,
    halo,
    count,
    held: arena.hold(held),
    motions: tentative.motions,
    prolongator,
  };
}
