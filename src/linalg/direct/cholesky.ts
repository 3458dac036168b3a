import type { Arrowheads } from './arrowheads.js';
import type { AssemblyTree } from './assembly-tree.js';
import {
  allocateFront,
  allocatePanels,
  copyRange,
  packPanel,
  PANEL_DEPTH,
  solvePanel,
  subtractMultiple,
  subtractProduct,
  unpackPanel,
} from './dense-kernels.js';
import { solveLower, solveUpper } from './cholesky-solve.js';
import type { Factors } from './factors.js';

/** Multifrontal A = L Lᵀ. Undefined if a pivot is not positive. */
export function cholesky(matrix: Arrowheads, tree: AssemblyTree): Factors | undefined {
  const { frontCount, pivotStart, childCount, indexStart, indices, largestFront } = tree;
  const { factorLength, stackLength } = measureStorage(tree);
  // Both hold columns from the diagonal down, one after another.
  const factor = new Float64Array(factorLength);
  const stack = new Float64Array(stackLength);
  const front = allocateFront(largestFront);
  const panel = allocatePanels(largestFront, 1);
  const localIndex = new Int32Array(tree.order.length);
  const targets = new Int32Array(largestFront);
  const waiting: number[] = [];
  for (let f = 0, factorEnd = 0, stackEnd = 0; f < frontCount; f++) {
    const m = indexStart[f + 1] - indexStart[f];
    const pivots = pivotStart[f + 1] - pivotStart[f];
    for (let i = 0; i < m; i++) localIndex[indices[indexStart[f] + i]] = i;
    front.fill(0, 0, m * m);
    for (let e = matrix.start[pivotStart[f]]; e < matrix.start[pivotStart[f + 1]]; e++) {
      front[localIndex[matrix.columns[e]] * m + localIndex[matrix.rows[e]]] = matrix.values[e];
    }
    for (let c = 0; c < childCount[f]; c++) {
      const child = waiting.pop()!;
      const size = updateSize(tree, child);
      for (let i = 0; i < size; i++) targets[i] = localIndex[indices[indexStart[child + 1] - size + i]];
      stackEnd -= triangle(size);
      extendAdd(front, m, targets, size, stack, stackEnd);
    }
    if (!eliminate(front, m, pivots, panel)) return undefined;
    factorEnd = copyColumns(front, m, 0, pivots, factor, factorEnd);
    stackEnd = copyColumns(front, m, pivots, m, stack, stackEnd);
    waiting.push(f);
  }
  return choleskyFactors(tree, factor);
}

function triangle(size: number): number {
  return (size * (size + 1)) / 2;
}

/** The size of the Schur complement that front f passes to its parent. */
function updateSize({ indexStart, pivotStart }: AssemblyTree, f: number): number {
  return indexStart[f + 1] - indexStart[f] - (pivotStart[f + 1] - pivotStart[f]);
}

function measureStorage(tree: AssemblyTree): { factorLength: number; stackLength: number } {
  const stackEnds = [0];
  let factorLength = 0;
  let stackLength = 0;
  for (let f = 0; f < tree.frontCount; f++) {
    const update = triangle(updateSize(tree, f));
    factorLength += triangle(tree.indexStart[f + 1] - tree.indexStart[f]) - update;
    stackEnds.length -= tree.childCount[f];
    const stackEnd = stackEnds[stackEnds.length - 1] + update;
    stackEnds.push(stackEnd);
    stackLength = Math.max(stackLength, stackEnd);
  }
  return { factorLength, stackLength };
}

/** Adds a child's update to the front. `targets` ascends, so lower triangle goes to lower triangle. */
function extendAdd(
  front: Float64Array,
  m: number,
  targets: Int32Array,
  size: number,
  stack: Float64Array,
  from: number,
): void {
  for (let j = 0; j < size; j++) {
    const column = targets[j] * m;
    for (let i = j; i < size; i++) front[column + targets[i]] += stack[from++];
  }
}

/** Returns the position in `out` after the last entry written. */
function copyColumns(front: Float64Array, m: number, from: number, to: number, out: Float64Array, at: number): number {
  for (let j = from; j < to; j++) {
    copyRange(out, at, front, j * m + j, m - j);
    at += m - j;
  }
  return at;
}

/** Turns the first `pivots` columns into those of L and the rest into the Schur complement. The upper triangle is never used. */
function eliminate(front: Float64Array, m: number, pivots: number, panel: Float64Array): boolean {
  for (let first = 0; first < pivots; first += PANEL_DEPTH) {
    const depth = Math.min(PANEL_DEPTH, pivots - first);
    const end = first + depth;
    if (!factorDiagonalBlock(front, m, first, end)) return false;
    packPanel(panel, m - end, depth, front, first * m + end, 1, m);
    solvePanel(panel, m - end, depth, front, m, first, false);
    unpackPanel(panel, m - end, depth, front, first * m + end, 1, m);
    subtractProduct(front, m, end, end, panel, 0, depth);
  }
  return true;
}

function factorDiagonalBlock(front: Float64Array, m: number, first: number, end: number): boolean {
  for (let k = first; k < end; k++) {
    const column = k * m;
    if (!(front[column + k] > 0)) return false;
    const root = Math.sqrt(front[column + k]);
    front[column + k] = root;
    for (let i = k + 1; i < end; i++) front[column + i] /= root;
    for (let j = k + 1; j < end; j++) subtractMultiple(front, j * m + j, front[column + j], front, column + j, end - j);
  }
  return true;
}

/** A function of its own, so that the solver does not keep the work space of the factorisation alive. */
function choleskyFactors(tree: AssemblyTree, factor: Float64Array): Factors {
  const local = new Float64Array(tree.largestFront);
  return {
    entries: tree.entries,
    solveInPlace(x): void {
      solveLower(tree, factor, x, local);
      solveUpper(tree, factor, x, local);
    },
  };
}
