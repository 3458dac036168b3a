/*
 * A front of size m is stored by columns: entry (i, j) is at j * m + i.
 * A panel is a copy of `depth` of its columns (or rows), cut into tiles of 4 lines whose entries are interleaved, so that the kernels
 * read it in sequence: entry k of line i is at (i - i % 4) * depth + 4 * k + i % 4. Zeros fill the last tile.
 */

/** The pivots eliminated between two updates of the rest of a front. */
export const PANEL_DEPTH = 32;

/** With room for the last tiles to reach past the end, where they subtract zeros. */
export function allocateFront(size: number): Float64Array {
  return new Float64Array((size + 4) * (size + 4));
}

/** Room for `count` panels of a front of this size. */
export function allocatePanels(size: number, count: number): Float64Array {
  return new Float64Array(count * (size + 4) * Math.min(size, PANEL_DEPTH));
}

/** Entry k of line i is `front[origin + i * lineStep + k * depthStep]`. */
export function packPanel(
  panel: Float64Array,
  lines: number,
  depth: number,
  front: Float64Array,
  origin: number,
  lineStep: number,
  depthStep: number,
): void {
  for (let i = 0; i < lines; i++) {
    let p = (i & ~3) * depth + (i & 3);
    for (let k = 0, f = origin + i * lineStep; k < depth; k++, p += 4, f += depthStep) panel[p] = front[f];
  }
  for (let i = lines; (i & 3) !== 0; i++) {
    for (let k = 0, p = (i & ~3) * depth + (i & 3); k < depth; k++, p += 4) panel[p] = 0;
  }
}

/** The inverse of packPanel. */
export function unpackPanel(
  panel: Float64Array,
  lines: number,
  depth: number,
  front: Float64Array,
  origin: number,
  lineStep: number,
  depthStep: number,
): void {
  for (let i = 0; i < lines; i++) {
    let p = (i & ~3) * depth + (i & 3);
    for (let k = 0, f = origin + i * lineStep; k < depth; k++, p += 4, f += depthStep) front[f] = panel[p];
  }
}

/** Replaces each line x of the panel by L⁻¹x, where L is the lower triangle of the front that starts at (first, first). */
export function solvePanel(
  panel: Float64Array,
  lines: number,
  depth: number,
  front: Float64Array,
  m: number,
  first: number,
  unitDiagonal: boolean,
): void {
  for (let i = 0; i < lines; i += 4) {
    const tile = i * depth;
    for (let k = 0; k < depth; k++) {
      const target = tile + 4 * k;
      let x0 = panel[target],
        x1 = panel[target + 1],
        x2 = panel[target + 2],
        x3 = panel[target + 3];
      let f = first * m + first + k;
      for (let p = tile; p < target; p += 4, f += m) {
        const l = front[f];
        x0 -= l * panel[p];
        x1 -= l * panel[p + 1];
        x2 -= l * panel[p + 2];
        x3 -= l * panel[p + 3];
      }
      const inverse = unitDiagonal ? 1 : 1 / front[f];
      panel[target] = x0 * inverse;
      panel[target + 1] = x1 * inverse;
      panel[target + 2] = x2 * inverse;
      panel[target + 3] = x3 * inverse;
    }
  }
}

/**
 * Subtracts (line i of the left panel) · (line j of the right) from entry (firstRow + i, firstColumn + j), up to the front's last row
 * and column. The panels start at 0 and at `right` of one array, which halves the checks in the inner loop.
 * If `right` is 0, the product is symmetric and tiles above the diagonal are left out.
 */
export function subtractProduct(
  front: Float64Array,
  m: number,
  firstRow: number,
  firstColumn: number,
  panels: Float64Array,
  right: number,
  depth: number,
): void {
  for (let j = 0; firstColumn + j < m; j += 4) {
    for (let i = right === 0 ? j : 0; firstRow + i < m; i += 4) {
      subtractTile(front, m, (firstColumn + j) * m + firstRow + i, panels, i * depth, right + j * depth, depth);
    }
  }
}

/** A 4 by 4 block of the product, summed in local variables: 32 flops for 8 loads. `| 0` spares the overflow checks. */
// prettier-ignore
function subtractTile(front: Float64Array, m: number, f: number, panels: Float64Array, p: number, q: number, depth: number): void {
  let c00 = 0, c10 = 0, c20 = 0, c30 = 0;
  let c01 = 0, c11 = 0, c21 = 0, c31 = 0;
  let c02 = 0, c12 = 0, c22 = 0, c32 = 0;
  let c03 = 0, c13 = 0, c23 = 0, c33 = 0;
  for (const end = p + 4 * depth; p < end; p = (p + 4) | 0, q = (q + 4) | 0) {
    const a0 = panels[p], a1 = panels[(p + 1) | 0], a2 = panels[(p + 2) | 0], a3 = panels[(p + 3) | 0];
    let b = panels[q];
    c00 += a0 * b; c10 += a1 * b; c20 += a2 * b; c30 += a3 * b;
    b = panels[(q + 1) | 0];
    c01 += a0 * b; c11 += a1 * b; c21 += a2 * b; c31 += a3 * b;
    b = panels[(q + 2) | 0];
    c02 += a0 * b; c12 += a1 * b; c22 += a2 * b; c32 += a3 * b;
    b = panels[(q + 3) | 0];
    c03 += a0 * b; c13 += a1 * b; c23 += a2 * b; c33 += a3 * b;
  }
  front[f] -= c00; front[f + 1] -= c10; front[f + 2] -= c20; front[f + 3] -= c30;
  f += m;
  front[f] -= c01; front[f + 1] -= c11; front[f + 2] -= c21; front[f + 3] -= c31;
  f += m;
  front[f] -= c02; front[f + 1] -= c12; front[f + 2] -= c22; front[f + 3] -= c32;
  f += m;
  front[f] -= c03; front[f + 1] -= c13; front[f + 2] -= c23; front[f + 3] -= c33;
}

/** y[at + i] -= factor * x[from + i] for i below `count`. */
export function subtractMultiple(
  y: Float64Array,
  at: number,
  factor: number,
  x: Float64Array,
  from: number,
  count: number,
): void {
  const end = at + count;
  // Unrolled, since the engine checks both arrays anew on each turn of a loop.
  for (; at < end - 3; at = (at + 4) | 0, from = (from + 4) | 0) {
    y[at] -= factor * x[from];
    y[(at + 1) | 0] -= factor * x[(from + 1) | 0];
    y[(at + 2) | 0] -= factor * x[(from + 2) | 0];
    y[(at + 3) | 0] -= factor * x[(from + 3) | 0];
  }
  while (at < end) y[at++] -= factor * x[from++];
}

/** The sum of y[at + i] * x[from + i] for i below `count`. */
export function dotProduct(y: Float64Array, at: number, x: Float64Array, from: number, count: number): number {
  let sum = 0;
  const end = at + count;
  for (; at < end - 3; at = (at + 4) | 0, from = (from + 4) | 0) {
    sum +=
      y[at] * x[from] +
      y[(at + 1) | 0] * x[(from + 1) | 0] +
      (y[(at + 2) | 0] * x[(from + 2) | 0] + y[(at + 3) | 0] * x[(from + 3) | 0]);
  }
  while (at < end) sum += y[at++] * x[from++];
  return sum;
}

/** Below this length a loop is faster than making a view for the native copy. */
const NATIVE_COPY_FROM = 32;

/** y[at + i] = x[from + i] for i below `count`. */
export function copyRange(y: Float64Array, at: number, x: Float64Array, from: number, count: number): void {
  if (count >= NATIVE_COPY_FROM) y.set(x.subarray(from, from + count), at);
  else for (let i = 0; i < count; i++) y[at + i] = x[from + i];
}
