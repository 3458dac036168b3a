import { createRandom } from '../../base/random.js';
import type { Communicator } from '../../comm/communicator.js';
import { multiplyTerms, type Term } from '../../fudop/algebra/term.js';
import { addToOwners, updateGhosts } from '../../fudop/dofs/halo-plan.js';
import { type Arena, withArena, withArenaAsync } from '../../kernels/arena.js';
import { multiplyDiagonal } from '../../kernels/generated/block-products.js';
import { invertBlocks } from '../../kernels/generated/relaxation.js';
import { addScaled, dot, scale, scaleAndAdd } from '../../linalg/vectors.js';
import type { Smoother } from './smoother.js';

/** One damped step is x += damping · inverse · residual. */
export interface JacobiStep {
  /** Of the whole diagonal, at the owned dofs. */
  readonly inverse: Float64Array;
  readonly damping: number;
}

/** Collective. */
export async function jacobi(
  term: Term,
  skipped: Int32Array,
  sweeps: number,
  comm: Communicator,
  arena: Arena,
): Promise<Smoother> {
  const { dofs, block } = term.matrix;
  const { inverse, damping } = await jacobiStep(term, skipped, comm, arena);
  const change = arena.f64(dofs * block);
  const relax = async (residual: Float64Array, x: Float64Array): Promise<void> => {
    multiplyDiagonal(dofs, block, inverse, residual, change);
    await updateGhosts(term.halo, change, block, comm);
    addScaled(x, damping, change);
  };
  const findResidual = async (b: Float64Array, x: Float64Array, residual: Float64Array): Promise<void> => {
    await multiplyTerms(term, x, residual, comm);
    scaleAndAdd(residual, -1, b);
  };
  return {
    async before(b, x, residual) {
      x.fill(0);
      for (let sweep = 0; sweep < sweeps; sweep++) {
        await relax(sweep === 0 ? b : residual, x);
        await findResidual(b, x, residual);
      }
    },
    async after(b, x, scratch) {
      for (let sweep = 0; sweep < sweeps; sweep++) {
        await findResidual(b, x, scratch);
        await relax(scratch, x);
      }
    },
  };
}

/** Collective. The damping is the classical 4/3 over the largest eigenvalue of D⁻¹A, and is stable though that be guessed a third too low. */
export async function jacobiStep(
  term: Term,
  skipped: Int32Array,
  comm: Communicator,
  arena: Arena,
): Promise<JacobiStep> {
  const { dofs, block, diagonal } = term.matrix;
  const inverse = arena.copy(diagonal);
  await addToOwners(term.halo, inverse, block * block, comm);
  withArena((work) => {
    const unused = work.copy(skipped, dofs);
    for (let dof = 0; dof < dofs; dof++) if (term.owners[dof] !== comm.rank) unused[dof] = ~0;
    invertBlocks(dofs, block, unused, inverse);
  });
  return { inverse, damping: 4 / 3 / Math.max(await largestEigenvalue(term, inverse, comm), 1) };
}

/** Collective. By the power method. */
function largestEigenvalue(term: Term, inverse: Float64Array, comm: Communicator): Promise<number> {
  const { dofs, block } = term.matrix;
  return withArenaAsync(async (work) => {
    const [x, image] = [work.f64(dofs * block), work.f64(dofs * block)];
    const random = createRandom(1 + comm.rank);
    for (let i = 0; i < x.length; i++) x[i] = random() - 0.5;
    let growth = 1;
    for (let step = 0; step < 12 && growth > 0; step++) {
      await updateGhosts(term.halo, x, block, comm);
      await multiplyTerms(term, x, image, comm);
      multiplyDiagonal(dofs, block, inverse, image, x);
      scale(x, 1 / growth);
      growth = Math.sqrt((await comm.reduce([dot(x, x)], 'sum'))[0]);
    }
    return growth;
  });
}
