// Between a batch of cells and the arrays of a mesh. `dofs` has a row for each mode, with -1 where a cell lacks it.
import { add, high, low, pairOf, Span, splat } from '../span';

/** One row of dofs, from the vertex, edge or face at `place` in each leaf's list. With a stride of 0 it is the leaf itself. */
export function listDofs(
  width: i32,
  leaves: Span<i32>,
  entities: Span<i32>,
  stride: i32,
  place: i32,
  start: i32,
  siblings: i32,
  hasOffsets: bool,
  offsets: Span<i32>,
  dofs: Span<i32>,
  at: i32,
): void {
  for (let c = 0; c < width; c++) {
    const entity = stride === 0 ? leaves[c] : entities[leaves[c] * stride + place];
    const offset = hasOffsets ? offsets[entity] : entity * siblings;
    dofs[at + c] = offset < 0 ? -1 : start + offset;
  }
}

/** A row for each of the `stride` vertices or edges of the leaves: 3, 4 or 6. */
export function listEntities(width: i32, leaves: Span<i32>, entities: Span<i32>, stride: i32, out: Span<i32>): void {
  for (let c = 0; c < width; c++) {
    const first = leaves[c] * stride;
    out[c] = entities[first];
    out[width + c] = entities[first + 1];
    out[2 * width + c] = entities[first + 2];
    if (stride === 3) continue;
    out[3 * width + c] = entities[first + 3];
    if (stride === 4) continue;
    out[4 * width + c] = entities[first + 4];
    out[5 * width + c] = entities[first + 5];
  }
}

/** Of `stride` values a dof, the first `components`. Each fills `size` places of `out`. */
export function gather(
  size: i32,
  components: i32,
  stride: i32,
  dofs: Span<i32>,
  values: Span<f64>,
  out: Span<f64>,
): void {
  let a = 0;
  for (; a + 2 <= components; a += 2) {
    for (let i = 0, to = a * size; i < size; i++) {
      const dof = dofs[i];
      const both = dof < 0 ? splat(0) : values.pair(dof * stride + a);
      out[to + i] = low(both);
      out[to + size + i] = high(both);
    }
  }
  for (let i = 0, to = a * size; a < components && i < size; i += 2) {
    const first = dofs[i];
    const second = dofs[i + 1];
    out[to + i] = first < 0 ? 0 : values[first * stride + a];
    out[to + i + 1] = second < 0 ? 0 : values[second * stride + a];
  }
}

/** The transpose of `gather`, for the first `count` cells. */
export function scatter(
  modes: i32,
  count: i32,
  width: i32,
  components: i32,
  dofs: Span<i32>,
  local: Span<f64>,
  values: Span<f64>,
): void {
  if (components === 1) scatterComponents(modes, count, width, 1, dofs, local, values);
  else if (components === 3) scatterComponents(modes, count, width, 3, dofs, local, values);
  else scatterComponents(modes, count, width, components, dofs, local, values);
}

// @inline
function scatterComponents(
  modes: i32,
  count: i32,
  width: i32,
  components: i32,
  dofs: Span<i32>,
  local: Span<f64>,
  values: Span<f64>,
): void {
  const size = modes * width;
  for (let row = 0; row < size; row += width) {
    for (let i = row; i < row + count; i++) {
      const dof = dofs[i];
      if (dof < 0) continue;
      const to = dof * components;
      values[to] += local[i];
      if (components === 3) {
        values[to + 1] += local[size + i];
        values[to + 2] += local[2 * size + i];
      } else {
        for (let a = 1; a < components; a++) values[to + a] += local[a * size + i];
      }
    }
  }
}

/** For modes n < m in turn, a row with the matrix entry that joins their dofs, or -1. The columns of a row of the matrix rise. */
export function findEntries(
  modes: i32,
  count: i32,
  width: i32,
  dofs: Span<i32>,
  rowStart: Span<i32>,
  columns: Span<i32>,
  entries: Span<i32>,
): void {
  for (let c = 0; c < count; c++) {
    for (let m = 1, at = c; m < modes; m++) {
      for (let n = 0; n < m; n++, at += width) {
        const row = max(dofs[m * width + c], dofs[n * width + c]);
        const column = min(dofs[m * width + c], dofs[n * width + c]);
        entries[at] = -1;
        if (column < 0) continue;
        let entry = rowStart[row];
        for (let span = rowStart[row + 1] - entry; span > 1; span -= span >> 1) {
          entry += (span >> 1) & -i32(columns[entry + (span >> 1)] <= column);
        }
        entries[at] = entry;
      }
    }
  }
}

/** Adds element matrices to a block matrix. Row (a, b, n, m) of `local` is test mode m of component a against trial mode n of b. */
export function scatterMatrices(
  modes: i32,
  count: i32,
  width: i32,
  block: i32,
  symmetric: bool,
  dofs: Span<i32>,
  entries: Span<i32>,
  local: Span<f64>,
  diagonal: Span<f64>,
  lower: Span<f64>,
  upper: Span<f64>,
): void {
  if (block === 1 && symmetric)
    return scatterSymmetricScalars(modes, count, width, dofs, entries, local, diagonal, lower);
  const area = block * block;
  const size = modes * modes * width;
  for (let c = 0; c < count; c++) {
    for (let m = 0, pair = c; m < modes; m++) {
      const i = dofs[m * width + c];
      if (i >= 0) addBlock(area, local, (m * modes + m) * width + c, size, diagonal, i * area);
      for (let n = 0; n < m; n++, pair += width) {
        const j = dofs[n * width + c];
        if ((i | j) < 0) continue;
        const entry = entries[pair] * area;
        const down = (i > j ? n * modes + m : m * modes + n) * width + c;
        addBlock(area, local, down, size, lower, entry);
        if (symmetric) continue;
        const up = (m + n) * (modes + 1) * width + 2 * c - down;
        for (let a = 0; a < block; a++) {
          for (let b = 0; b < block; b++) upper[entry + a * block + b] += local[(b * block + a) * size + up];
        }
      }
    }
  }
}

// @inline
function addBlock(area: i32, local: Span<f64>, from: i32, step: i32, values: Span<f64>, to: i32): void {
  let k = 0;
  for (; k + 2 <= area; k += 2, from += 2 * step)
    values.setPair(to + k, add(values.pair(to + k), pairOf(local[from], local[from + step])));
  if (k < area) values[to + k] += local[from];
}

function scatterSymmetricScalars(
  modes: i32,
  count: i32,
  width: i32,
  dofs: Span<i32>,
  entries: Span<i32>,
  local: Span<f64>,
  diagonal: Span<f64>,
  lower: Span<f64>,
): void {
  for (let m = 0, pair = 0; m < modes; m++) {
    addRow(count, dofs, m * width, local, (m * modes + m) * width, diagonal);
    for (let n = 0; n < m; n++, pair += width) addRow(count, entries, pair, local, (n * modes + m) * width, lower);
  }
}

// @inline
function addRow(count: i32, places: Span<i32>, first: i32, local: Span<f64>, from: i32, values: Span<f64>): void {
  for (let c = 0; c < count; c++) {
    const place = places[first + c];
    if (place >= 0) values[place] += local[from + c];
  }
}

/** Lists the cells around each dof, from `start[dof]` on. `start` has two more entries than there are dofs, all 0. */
export function cellsAroundDofs(
  cells: i32,
  modes: i32,
  dofs: i32,
  ofCells: Span<i32>,
  start: Span<i32>,
  around: Span<i32>,
): void {
  for (let i = 0; i < cells * modes; i++) if (ofCells[i] >= 0) start[ofCells[i] + 2]++;
  for (let dof = 0; dof < dofs; dof++) start[dof + 2] += start[dof + 1];
  for (let cell = 0; cell < cells; cell++) {
    for (let i = cell * modes; i < (cell + 1) * modes; i++) if (ofCells[i] >= 0) around[start[ofCells[i] + 1]++] = cell;
  }
}

/**
 * Visits the pairs of dofs that share a cell, by rising lower dof. Each advances `next` at its higher dof and, with
 * `write`, leaves the lower one there in `columns`. `seenBy` starts as 0.
 */
export function coupleDofs(
  modes: i32,
  dofs: i32,
  ofCells: Span<i32>,
  start: Span<i32>,
  around: Span<i32>,
  seenBy: Span<i32>,
  next: Span<i32>,
  write: bool,
  columns: Span<i32>,
): void {
  for (let column = 0; column < dofs; column++) {
    for (let k = start[column]; k < start[column + 1]; k++) {
      for (let i = around[k] * modes, end = i + modes; i < end; i++) {
        const row = ofCells[i];
        if (row <= column || seenBy[row] > column) continue;
        seenBy[row] = column + 1;
        if (write) columns[next[row]] = column;
        next[row]++;
      }
    }
  }
}

/** For scalar bubbles, each a residual, an energy and a count of leaves: replaces the residual by one leaf's share of the error. */
export function shareScalarErrors(count: i32, prescribed: Span<i32>, bubbles: Span<f64>): void {
  for (let b = 0; b < count; b++) {
    const square = bubbles[3 * b] * bubbles[3 * b];
    bubbles[3 * b] =
      prescribed[b] !== 0
        ? (square * bubbles[3 * b + 1]) / bubbles[3 * b + 2]
        : square / (bubbles[3 * b + 1] * bubbles[3 * b + 2]);
  }
}

/** For each of the first `count` cells, writes the sum of its rows at its leaf. The cell after the last repeats it. */
export function sumToLeaves(
  rows: i32,
  count: i32,
  width: i32,
  leaves: Span<i32>,
  local: Span<f64>,
  out: Span<f64>,
): void {
  for (let c = 0; c < count; c += 2) {
    let sum = splat(0);
    for (let r = 0; r < rows; r++) sum = add(sum, local.pair(r * width + c));
    out[leaves[c]] = low(sum);
    out[leaves[c + 1]] = high(sum);
  }
}
