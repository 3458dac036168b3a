import { pick } from '../../base/arrays.js';
import type { Communicator } from '../../comm/communicator.js';
import { interfaceOf } from '../../fudop/algebra/interface.js';
import type { Term } from '../../fudop/algebra/term.js';
import { addAt, addToOwners, updateGhosts } from '../../fudop/dofs/halo-plan.js';
import { type Arena, withArena } from '../../kernels/arena.js';
import { skipFar } from '../../kernels/generated/levels.js';
import { gather, scatter } from '../../kernels/generated/vectors.js';
import { addProduct, addTransposedProduct } from '../../linalg/sparse/block-rows.js';
import { invertedDiagonal, sweepBackward, sweepForward } from '../../linalg/sparse/relaxation.js';
import { addScaled, scale } from '../../linalg/vectors.js';
import type { Smoother } from './smoother.js';

/**
 * Collective. A forward sweep takes the dofs that ranks share, and then each rank's inner dofs, which no other rank's
 * are coupled to. A backward sweep is its adjoint. Each has one exchange to the owners and one from them, at most.
 */
export async function gaussSeidel(
  term: Term,
  skipped: Int32Array,
  sweeps: number,
  comm: Communicator,
  arena: Arena,
): Promise<Smoother> {
  const { matrix, owners } = term;
  const { block } = matrix;
  const { dofs, halo, rows, columns, owned } = await interfaceOf(term, comm, arena);
  const [inverse, ownedInverse] = withArena((work) => {
    const notInner = work.copy(skipped, matrix.dofs);
    if (comm.size > 1) skipFar(matrix.dofs, owners, notInner);
    for (let place = 0; place < dofs.length; place++) notInner[dofs[place]] = ~0;
    return [invertedDiagonal(matrix, notInner, arena), invertedDiagonal(owned, work.hold(pick(skipped, dofs)), arena)];
  });
  const change = arena.f64(sweeps > 1 ? matrix.dofs * block : 0);
  // By place in the interface.
  const [rest, step, product] = [0, 1, 2].map(() => arena.f64(dofs.length * block));
  const take = (from: Float64Array, to: Float64Array): void => gather(dofs.length, block, dofs, from, to);
  const put = (from: Float64Array, to: Float64Array): void => scatter(dofs.length, block, dofs, from, to);
  const subtractRows = (x: Float64Array): void => {
    addProduct(rows, x, product.fill(0));
    addScaled(rest, -1, product);
  };
  const subtractColumns = (residual: Float64Array): void => {
    product.set(step);
    scale(product, -1);
    addTransposedProduct(columns, product, residual);
  };

  return {
    async before(b, x, residual) {
      residual.set(b);
      for (let sweep = 0; sweep < sweeps; sweep++) {
        take(residual, rest);
        if (sweep > 0) await addToOwners(halo, rest, block, comm);
        sweepForward(owned, ownedInverse, rest, step.fill(0), rest);
        await updateGhosts(halo, step, block, comm);
        subtractColumns(residual);

        const inner = sweep === 0 ? x : change;
        take(residual, rest);
        sweepForward(matrix, inverse, residual, inner, residual);
        subtractRows(inner);
        put(rest, residual);
        put(step, inner);
        if (sweep > 0) addScaled(x, 1, change);
      }
    },
    async after(b, x, scratch) {
      for (let sweep = 0; sweep < sweeps; sweep++) {
        // The shared values go to the right side, as a sweep does not keep what it skips.
        scratch.set(b);
        take(x, step);
        subtractColumns(scratch);
        put(product.fill(0), x);
        sweepBackward(matrix, inverse, scratch, x);
        put(step, x);

        take(b, rest);
        subtractRows(x);
        await addToOwners(halo, rest, block, comm);
        sweepBackward(owned, ownedInverse, rest, step.fill(0));
        await updateGhosts(halo, step, block, comm);
        addAt(x, dofs, step, block);
      }
    },
  };
}
