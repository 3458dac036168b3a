import { RowSharer } from '../../fudop/algebra/shared-rows.js';
import type { Term } from '../../fudop/algebra/term.js';
import { sharedItems, updateGhosts } from '../../fudop/dofs/halo-plan.js';
import { type Arena, withArenaAsync } from '../../kernels/arena.js';
import { fullRows } from '../../linalg/sparse/block-rows.js';
import { upwinded } from '../../linalg/sparse/downwind.js';
import { galerkinProduct, type Interpolation, prolong, restrict } from '../../linalg/sparse/galerkin.js';
import type { Cycle, CycleBuilder } from '../multigrid/cycle-builder.js';
import { aggregate } from './aggregates.js';

/** A level with no more dofs than this is factorised, and so is one whose aggregates would be more than the share below of them. */
const DIRECT_DOFS = 3000;
const MOST_KEPT = 0.8;

/**
 * Collective. A V-cycle of plain aggregation, for a scalar matrix with `count` dofs on all ranks that convection rules. A smoothed
 * prolongator would make the coarse levels unstable.
 */
export async function convectiveCycle(
  term: Term,
  held: Int32Array,
  count: number,
  builder: CycleBuilder,
): Promise<Cycle> {
  if (count <= DIRECT_DOFS || builder.isSpreadThin(count)) return builder.direct(term, held);
  const { comm, arena } = builder;
  const { interpolation, own, ...sharing } = await withArenaAsync((work) => aggregateOwned(term, held, builder, work));
  const [coarseCount] = await comm.reduce([own], 'sum');
  if (coarseCount > MOST_KEPT * count) return builder.direct(term, held);
  const coarseHeld = new Int32Array(interpolation.coarseDofs).fill(1, own, own + 1);
  await updateGhosts(sharing.halo, coarseHeld, 1, comm);
  const coarse = { ...sharing, matrix: upwinded(galerkinProduct(term.matrix, interpolation, arena), arena) };
  return builder.convectiveLevel(term, held, {
    size: interpolation.coarseDofs,
    block: 1,
    halo: coarse.halo,
    restrict: (residual, b) => restrict(interpolation, 1, residual, b),
    cycle: await convectiveCycle(coarse, Int32Array.from(coarseHeld), coarseCount, builder),
    prolong: (correction, x) => prolong(interpolation, 1, correction, x),
  });
}

/** Collective. By the symmetric part. After a rank's `own` aggregates comes one more, of all the dofs that joined none, to be held. */
async function aggregateOwned(
  { matrix, halo }: Term,
  held: Int32Array,
  { comm, arena }: CycleBuilder,
  work: Arena,
): Promise<Omit<Term, 'matrix'> & { interpolation: Interpolation; own: number }> {
  const { dofs } = matrix;
  const mean = work.hold(matrix.lower.map((value, e) => 0.5 * (value + matrix.upper[e])));
  const { items, ownedCount } = sharedItems(halo);
  const rows = fullRows({ ...matrix, lower: mean, upper: mean }, work);
  const { count: own, rowStart, columns } = aggregate(rows, held, items.subarray(ownedCount), work);
  const sharer = new RowSharer(halo, own + 1, comm);
  const shared = await sharer.updateGhosts(
    {
      rows: dofs,
      columnCount: own + 1,
      height: 1,
      width: 1,
      rowStart: new Int32Array(dofs + 1).map((_, dof) => dof),
      columns: new Int32Array(dofs).map((_, dof) => (rowStart[dof + 1] > rowStart[dof] ? columns[rowStart[dof]] : own)),
      values: new Float64Array(dofs),
    },
    work,
  );
  const sharing = await sharer.planColumns();
  const sources = arena.hold(new Int32Array(2 * dofs).map((_, k) => shared.columns[k >> 1]));
  return { ...sharing, own, interpolation: { coarseDofs: sharing.owners.length, sources } };
}
