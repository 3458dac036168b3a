import { type Arena, withArena } from '../../kernels/arena.js';
import { joinAggregates, measureCouplings, seedAggregates } from '../../kernels/generated/aggregation.js';
import type { BlockRows } from '../../linalg/sparse/block-rows.js';
import type { Communicator } from '../../comm/communicator.js';
import type { Term } from '../../fudop/algebra/term.js';
import { sendToOwners, sharedItems, updateGhosts } from '../../fudop/dofs/halo-plan.js';

/** A shared dof is aggregated by its owner, unless another rank has this many times as much of its diagonal. */
const MOST_OUTWEIGHED = 20;

/** Dof i is in aggregate `columns[rowStart[i]]`, or in none if its row is empty. */
export interface Aggregates {
  readonly count: number;
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
}

/**
 * The greedy aggregation of Vaněk, Mandel and Brezina. A dof that joins none is held, or ruled by its diagonal, so that
 * relaxation alone takes care of it. Each row of the matrix starts with its diagonal. Each rank aggregates by its own term, and leaves out the dofs that others take.
 */
export function aggregate(matrix: BlockRows, held: Int32Array, takenElsewhere: Int32Array, arena: Arena): Aggregates {
  const { rows, height } = matrix;
  const [rowStart, columns] = [arena.i32(rows + 1), arena.i32(rows)];
  return withArena((work) => {
    const strengths = work.f32(matrix.columns.length);
    const scales = work.f64(rows * height);
    measureCouplings(rows, height, matrix.rowStart, matrix.columns, matrix.values, held, scales, strengths);
    const seeded = work.i32(rows).fill(-1);
    for (let k = 0; k < takenElsewhere.length; k++) seeded[takenElsewhere[k]] = -2;
    const count = seedAggregates(rows, matrix.rowStart, matrix.columns, strengths, seeded);
    joinAggregates(rows, matrix.rowStart, matrix.columns, strengths, seeded, rowStart, columns);
    return { count, rowStart, columns: columns.subarray(0, rowStart[rows]) };
  });
}

/**
 * Collective. The shared dofs that other ranks aggregate. One on the edge of a stiff inclusion must join the inclusion,
 * though its owner may have only the soft cells around it.
 */
export async function dofsTakenElsewhere({ matrix, owners, halo }: Term, comm: Communicator): Promise<Int32Array> {
  const { block, diagonal } = matrix;
  const weightOf = (dof: number): number => {
    let trace = 0;
    for (let k = 0; k < block; k++) trace += diagonal[(dof * block + k) * block + k];
    return trace;
  };
  const takers = owners.slice();
  const heaviest = new Map<number, number>();
  for (const [rank, [weights]] of await sendToOwners(halo, comm, (ghosts) => [Float64Array.from(ghosts, weightOf)])) {
    halo.lent.get(rank)!.forEach((dof, k) => {
      if (weights[k] <= (heaviest.get(dof) ?? MOST_OUTWEIGHED * weightOf(dof))) return;
      heaviest.set(dof, weights[k]);
      takers[dof] = rank;
    });
  }
  await updateGhosts(halo, takers, 1, comm);
  return sharedItems(halo).items.filter((dof) => takers[dof] !== comm.rank);
}
