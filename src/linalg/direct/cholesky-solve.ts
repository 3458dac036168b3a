import type { AssemblyTree } from './assembly-tree.js';
import { dotProduct, subtractMultiple } from './dense-kernels.js';

// `factor` has the columns of each front, each from its diagonal down. Both solves take four columns at a time where
// they can, so that an entry of the vector is loaded once for four products.

export function solveLower(tree: AssemblyTree, factor: Float64Array, x: Float64Array, local: Float64Array): void {
  const { frontCount, pivotStart, indexStart, indices } = tree;
  for (let f = 0, diagonal = 0; f < frontCount; f++) {
    const first = indexStart[f];
    const m = indexStart[f + 1] - first;
    const pivots = pivotStart[f + 1] - pivotStart[f];
    for (let i = 0; i < m; i++) local[i] = x[indices[first + i]];
    let k = 0;
    for (; k + 4 <= pivots; k += 4) {
      forwardFour(factor, diagonal, local, k, m);
      diagonal += 4 * (m - k) - 6;
    }
    for (; k < pivots; k++) {
      local[k] /= factor[diagonal];
      subtractMultiple(local, k + 1, local[k], factor, diagonal + 1, m - k - 1);
      diagonal += m - k;
    }
    for (let i = 0; i < m; i++) x[indices[first + i]] = local[i];
  }
}

export function solveUpper(tree: AssemblyTree, factor: Float64Array, x: Float64Array, local: Float64Array): void {
  const { frontCount, pivotStart, indexStart, indices } = tree;
  for (let f = frontCount - 1, diagonal = factor.length; f >= 0; f--) {
    const first = indexStart[f];
    const m = indexStart[f + 1] - first;
    const pivots = pivotStart[f + 1] - pivotStart[f];
    for (let i = 0; i < m; i++) local[i] = x[indices[first + i]];
    let k = pivots;
    while (k % 4 !== 0) {
      diagonal -= m - --k;
      local[k] = (local[k] - dotProduct(local, k + 1, factor, diagonal + 1, m - k - 1)) / factor[diagonal];
    }
    for (k -= 4; k >= 0; k -= 4) {
      diagonal -= 4 * (m - k) - 6;
      backwardFour(factor, diagonal, local, k, m);
    }
    for (let i = 0; i < pivots; i++) x[pivotStart[f] + i] = local[i];
  }
}

/** For columns k to k + 3 of a front of order m. Row i of the four is at a + i, b + i, c + i and d + i. */
function forwardFour(factor: Float64Array, diagonal: number, x: Float64Array, k: number, m: number): void {
  const a = diagonal - k;
  const b = a + m - k - 1;
  const c = b + m - k - 2;
  const d = c + m - k - 3;
  const xa = (x[k] /= factor[a + k]);
  const xb = (x[k + 1] = (x[k + 1] - xa * factor[a + k + 1]) / factor[b + k + 1]);
  const xc = (x[k + 2] = (x[k + 2] - xa * factor[a + k + 2] - xb * factor[b + k + 2]) / factor[c + k + 2]);
  const rest = x[k + 3] - xa * factor[a + k + 3] - xb * factor[b + k + 3] - xc * factor[c + k + 3];
  const xd = (x[k + 3] = rest / factor[d + k + 3]);
  for (let i = k + 4; i < m; i++) {
    x[i] -= xa * factor[a + i] + xb * factor[b + i] + (xc * factor[c + i] + xd * factor[d + i]);
  }
}

function backwardFour(factor: Float64Array, diagonal: number, x: Float64Array, k: number, m: number): void {
  const a = diagonal - k;
  const b = a + m - k - 1;
  const c = b + m - k - 2;
  const d = c + m - k - 3;
  let ra = x[k];
  let rb = x[k + 1];
  let rc = x[k + 2];
  let rd = x[k + 3];
  for (let i = k + 4; i < m; i++) {
    const xi = x[i];
    ra -= xi * factor[a + i];
    rb -= xi * factor[b + i];
    rc -= xi * factor[c + i];
    rd -= xi * factor[d + i];
  }
  const xd = (x[k + 3] = rd / factor[d + k + 3]);
  const xc = (x[k + 2] = (rc - xd * factor[c + k + 3]) / factor[c + k + 2]);
  const xb = (x[k + 1] = (rb - xd * factor[b + k + 3] - xc * factor[b + k + 2]) / factor[b + k + 1]);
  x[k] = (ra - xd * factor[a + k + 3] - xc * factor[a + k + 2] - xb * factor[a + k + 1]) / factor[a + k];
}
