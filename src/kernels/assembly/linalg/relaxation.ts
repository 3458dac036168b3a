// Block Gauss-Seidel on a BlockMatrix, in one pass. At row i, `b` less the lower blocks times x gives the new x, and
// `pending` loses the effect of that on the rows before. Forward, this leaves the residual in `pending`. Backward,
// `pending` is `b`, so that each row finds the later ones taken out already.
import { addColumn, addColumn3, addRow, addRow3, dotRange } from './block-products';
import { addMul, high, low, mul, Span, splat, sub } from '../span';

/** `inverse` has the inverted diagonal blocks, with zeros for the unknowns that are skipped. */
export function sweep(
  dofs: i32,
  block: i32,
  rowStart: Span<i32>,
  columns: Span<i32>,
  lower: Span<f64>,
  upper: Span<f64>,
  inverse: Span<f64>,
  b: Span<f64>,
  x: Span<f64>,
  pending: Span<f64>,
  forward: bool,
): void {
  if (block === 1) return sweep1(dofs, rowStart, columns, lower, upper, inverse, b, x, pending, forward);
  const step = forward ? 1 : -1;
  for (let i = forward ? 0 : dofs - 1; i >= 0 && i < dofs; i += step) {
    const start = rowStart[i];
    const end = rowStart[i + 1];
    if (block === 2) relax2(i, start, end, step, columns, lower, upper, inverse, b, x, pending);
    else if (block === 3) relax3(i, start, end, step, columns, lower, upper, inverse, b, x, pending);
    else relax(i, block, start, end, columns, lower, upper, inverse, b, x, pending);
  }
}

/** A row is first read in the direction of the sweep: the processor fetches ahead only while the addresses run one way. */
// @inline
function entryAt(forward: i32, backward: i32, step: i32): i32 {
  return step > 0 ? forward : backward - 1;
}

/** A skipped scalar need not be prescribed: it keeps its residual going forward, and its value going back. */
function sweep1(
  dofs: i32,
  rowStart: Span<i32>,
  columns: Span<i32>,
  lower: Span<f64>,
  upper: Span<f64>,
  inverse: Span<f64>,
  b: Span<f64>,
  x: Span<f64>,
  pending: Span<f64>,
  forward: bool,
): void {
  const step = forward ? 1 : -1;
  for (let i = forward ? 0 : dofs - 1; i >= 0 && i < dofs; i += step) {
    const start = rowStart[i];
    const end = rowStart[i + 1];
    let rest = b[i];
    for (let e = entryAt(start, end, step), stop = entryAt(end, start, step); e !== stop; e += step)
      rest -= lower[e] * x[columns[e]];
    let xi = inverse[i] * rest;
    if (inverse[i] !== 0) rest = 0;
    else if (!forward) xi = x[i];
    x[i] = xi;
    pending[i] = rest;
    for (let e = start; e < end; e++) pending[columns[e]] -= upper[e] * xi;
  }
}

// @inline
function relax2(
  i: i32,
  start: i32,
  end: i32,
  step: i32,
  columns: Span<i32>,
  lower: Span<f64>,
  upper: Span<f64>,
  inverse: Span<f64>,
  b: Span<f64>,
  x: Span<f64>,
  pending: Span<f64>,
): void {
  let s0 = splat(0);
  let s1 = splat(0);
  for (let e = entryAt(start, end, step), stop = entryAt(end, start, step); e !== stop; e += step) {
    const u = x.pair(2 * columns[e]);
    s0 = addMul(s0, lower.pair(4 * e), u);
    s1 = addMul(s1, lower.pair(4 * e + 2), u);
  }
  const r0 = b[2 * i] - (low(s0) + high(s0));
  const r1 = b[2 * i + 1] - (low(s1) + high(s1));
  const x0 = splat(inverse[4 * i] * r0 + inverse[4 * i + 1] * r1);
  const x1 = splat(inverse[4 * i + 2] * r0 + inverse[4 * i + 3] * r1);
  x[2 * i] = low(x0);
  x[2 * i + 1] = low(x1);
  pending.setPair(2 * i, splat(0));
  for (let e = start; e < end; e++) {
    const j = 2 * columns[e];
    pending.setPair(j, sub(pending.pair(j), addMul(mul(upper.pair(4 * e), x0), upper.pair(4 * e + 2), x1)));
  }
}

// @inline
function relax3(
  i: i32,
  start: i32,
  end: i32,
  step: i32,
  columns: Span<i32>,
  lower: Span<f64>,
  upper: Span<f64>,
  inverse: Span<f64>,
  b: Span<f64>,
  x: Span<f64>,
  pending: Span<f64>,
): void {
  const at = 3 * i;
  x[at] = -b[at];
  x[at + 1] = -b[at + 1];
  x[at + 2] = -b[at + 2];
  addRow3(entryAt(start, end, step), entryAt(end, start, step), step, columns, lower, x, x, at);
  const k = 9 * i;
  const x0 = inverse[k] * x[at] + inverse[k + 1] * x[at + 1] + inverse[k + 2] * x[at + 2];
  const x1 = inverse[k + 3] * x[at] + inverse[k + 4] * x[at + 1] + inverse[k + 5] * x[at + 2];
  const x2 = inverse[k + 6] * x[at] + inverse[k + 7] * x[at + 1] + inverse[k + 8] * x[at + 2];
  x[at] = -x0;
  x[at + 1] = -x1;
  x[at + 2] = -x2;
  pending.setPair(at, splat(0));
  pending[at + 2] = 0;
  addColumn3(start, end, columns, upper, x0, x1, x2, pending);
}

// @inline
function relax(
  i: i32,
  block: i32,
  start: i32,
  end: i32,
  columns: Span<i32>,
  lower: Span<f64>,
  upper: Span<f64>,
  inverse: Span<f64>,
  b: Span<f64>,
  x: Span<f64>,
  pending: Span<f64>,
): void {
  const at = i * block;
  for (let row = at; row < at + block; row++) pending[row] = -b[row];
  addRow(start, end, block, block, columns, lower, x, pending, at);
  for (let row = at; row < at + block; row++) x[row] = -dotRange(block, inverse, row * block, pending, at);
  for (let row = at; row < at + block; row++) pending[row] = 0;
  addColumn(start, end, block, block, columns, upper, -1, x, at, pending);
}

/** Inverts each block in place. `skipped` has the `fixed` of each. */
export function invertBlocks(dofs: i32, block: i32, skipped: Span<i32>, values: Span<f64>): void {
  if (block === 1) for (let i = 0; i < dofs; i++) values[i] = skipped[i] !== 0 ? 0 : 1 / values[i];
  else for (let i = 0; i < dofs; i++) invertBlock(values, i * block * block, block, skipped[i]);
}

/**
 * Replaces the block at `offset` with the inverse of its free rows and columns, and zeros in the others. Bit k of
 * `fixed` takes component k out. There is no pivoting: the block must be definite.
 */
export function invertBlock(values: Span<f64>, offset: i32, block: i32, fixed: i32): void {
  for (let p = 0; p < block; p++) {
    if (!(fixed & (1 << p))) continue;
    for (let k = 0; k < block; k++) {
      values[offset + p * block + k] = 0;
      values[offset + k * block + p] = 0;
    }
  }
  for (let p = 0; p < block; p++) {
    if (fixed & (1 << p)) continue;
    const pivotRow = offset + p * block;
    const scale = 1 / values[pivotRow + p];
    values[pivotRow + p] = 1;
    for (let k = 0; k < block; k++) values[pivotRow + k] *= scale;
    for (let row = offset; row < offset + block * block; row += block) {
      if (row === pivotRow) continue;
      const factor = values[row + p];
      values[row + p] = 0;
      for (let k = 0; k < block; k++) values[row + k] -= factor * values[pivotRow + k];
    }
  }
}
