import type { Arena } from '../../kernels/arena.js';
import { invertBlocks, sweep } from '../../kernels/generated/relaxation.js';
import type { BlockMatrix } from './block-matrix.js';

/** D⁻¹, with zeros for the components whose bit is set in `skipped`. A sweep leaves those as they are. */
export function invertedDiagonal(
  { dofs, block, diagonal }: BlockMatrix,
  skipped: Int32Array,
  arena: Arena,
): Float64Array {
  const inverse = arena.copy(diagonal);
  invertBlocks(dofs, block, skipped, inverse);
  return inverse;
}

/** A forward block Gauss-Seidel sweep on A x = b from x = 0. It also gives the new residual, which may overwrite `b`. */
export function sweepForward(
  matrix: BlockMatrix,
  inverse: Float64Array,
  b: Float64Array,
  x: Float64Array,
  residual: Float64Array,
): void {
  const { dofs, block, rowStart, columns, lower, upper } = matrix;
  sweep(dofs, block, rowStart, columns, lower, upper, inverse, b, x, residual, true);
}

/** A backward sweep on A x = b from the given x. It uses up `b`. */
export function sweepBackward(matrix: BlockMatrix, inverse: Float64Array, b: Float64Array, x: Float64Array): void {
  const { dofs, block, rowStart, columns, lower, upper } = matrix;
  sweep(dofs, block, rowStart, columns, lower, upper, inverse, b, x, b, false);
}
