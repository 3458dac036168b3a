import type { Communicator } from '../../comm/communicator.js';
import { multiplyTerms, type Term } from '../../fudop/algebra/term.js';
import { sendToOwners, updateGhosts } from '../../fudop/dofs/halo-plan.js';
import type { Arena } from '../../kernels/arena.js';
import { multiply, submatrix } from '../../linalg/sparse/block-matrix.js';
import { type CsrMatrix, type Placed, sumPlaced } from '../../linalg/sparse/csr.js';
import { downwindOrder } from '../../linalg/sparse/downwind.js';
import { incompleteLu } from '../../linalg/sparse/incomplete-lu.js';
import { addScaled, scaleAndAdd } from '../../linalg/vectors.js';
import type { Smoother } from './smoother.js';

/**
 * Collective. For scalar convection, under which relaxation by points diverges: each rank solves among its own dofs by an incomplete
 * factorisation in the direction of the flow. The first `vertices` dofs are hat functions.
 */
export async function downwindIlu(
  term: Term,
  skipped: Int32Array,
  vertices: number,
  sweeps: number,
  comm: Communicator,
  arena: Arena,
): Promise<Smoother> {
  const { matrix, owners, halo } = term;
  const order = downwindOrder(matrix, vertices, (dof) => owners[dof] === comm.rank && !skipped[dof]);
  const solve = incompleteLu(await wholeRows(term, order, comm));
  const ordered = new Float64Array(order.length);
  const change = arena.f64(matrix.dofs);
  const correct = async (residual: Float64Array, x: Float64Array): Promise<void> => {
    for (let k = 0; k < order.length; k++) ordered[k] = residual[order[k]];
    solve(ordered);
    for (let k = 0; k < order.length; k++) change[order[k]] = ordered[k];
    await updateGhosts(halo, change, 1, comm);
    addScaled(x, 1, change);
  };
  const sweep = async (b: Float64Array, x: Float64Array, residual: Float64Array): Promise<void> => {
    await multiplyTerms(term, x, residual, comm);
    scaleAndAdd(residual, -1, b);
    await correct(residual, x);
  };
  return {
    async before(b, x, residual) {
      await correct(b, x.fill(0));
      for (let k = 1; k < sweeps; k++) await sweep(b, x, residual);
      multiply(matrix, x, residual);
      scaleAndAdd(residual, -1, b);
    },
    async after(b, x, scratch) {
      for (let k = 0; k < sweeps; k++) await sweep(b, x, scratch);
    },
  };
}

/** Collective. The sum of all ranks' terms among some owned dofs. */
async function wholeRows({ matrix, halo }: Term, dofs: Int32Array, comm: Communicator): Promise<CsrMatrix> {
  const own = submatrix(matrix, dofs);
  const received = await sendToOwners(halo, comm, (ghosts) => {
    const { rowStart, columns, values } = submatrix(matrix, ghosts);
    return [rowStart, columns, values];
  });
  if (received.size === 0) return own;
  const placeOf = new Int32Array(matrix.dofs).fill(-1);
  dofs.forEach((dof, place) => (placeOf[dof] = place));
  const parts: Placed[] = [{ matrix: own, places: dofs.map((_, place) => place) }];
  for (const [rank, message] of received) {
    const [rowStart, columns, values] = message as [Int32Array, Int32Array, Float64Array];
    const places = halo.lent.get(rank)!.map((dof) => placeOf[dof]);
    parts.push({ matrix: { size: places.length, rowStart, columns, values }, places });
  }
  return sumPlaced(dofs.length, parts);
}
