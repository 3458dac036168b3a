import { boundsOf, type Box, type Records, type Reducer, type Span } from './records.js';

/** Products of inertia below this fraction of the trace count as zero, so rounding does not turn a square's axis. */
const NEGLIGIBLE = 1e-7;
const MOST_SWEEPS = 20;

/**
 * Collective. Sets the key of each record to its position along the principal axis of its span. The keys of a span
 * whose weight is all at one point are equal.
 */
export async function projectOnPrincipalAxes(
  records: Records,
  spans: readonly Span[],
  keys: Float64Array,
  comm: Reducer,
): Promise<void> {
  const boxes = await boundsOf(records.axes, spans, comm);
  const sizes = boxes.map(({ low, high }) => Math.max(...high.map((value, axis) => value - low[axis])) || 1);
  const firsts = await comm.reduce(
    spans.flatMap((span, s) =>
      records.axes.map((x, axis) => firstMoment(records, span, x, boxes[s].low[axis], sizes[s])),
    ),
    'sum',
  );
  const seconds = await comm.reduce(
    spans.flatMap((span, s) => {
      const { low } = boxes[s];
      const centre = low.map((value, axis) => value + (sizes[s] * firsts[low.length * s + axis]) / massOf(span));
      return secondMoments(records, span, centre, sizes[s]);
    }),
    'sum',
  );
  spans.forEach((span, s) => project(records, span, boxes[s], principalAxis(seconds.subarray(6 * s, 6 * s + 6)), keys));
}

/** In a span without weight, each record counts as 1. */
function massOf(span: Span): number {
  return span.weight || span.count;
}

/** Adding and then subtracting this rounds a term to a grid on which the span's sums are exact in any order. */
function rounderOf(span: Span): number {
  // A closed form with log2 and ** profiles as if V8 evaluated it inside the callers' loops.
  let power = 1;
  while (power < massOf(span)) power *= 2;
  return 6 * power;
}

function firstMoment(records: Records, span: Span, x: Float64Array, origin: number, size: number): number {
  const weights = span.weight > 0 ? records.weights : undefined;
  const rounder = rounderOf(span);
  const scale = Math.min(1 / size, Number.MAX_VALUE);
  let sum = 0;
  for (let at = span.start, end = span.end; at < end; at++) {
    sum += (x[at] - origin) * scale * (weights ? weights[at] : 1) + rounder - rounder;
  }
  return sum;
}

/** xx, yy, zz, xy, xz and yz about the centre, in units of `size`. */
function secondMoments(records: Records, span: Span, centre: readonly number[], size: number): number[] {
  const weights = span.weight > 0 ? records.weights : undefined;
  const rounder = rounderOf(span);
  const scale = Math.min(1 / size, Number.MAX_VALUE);
  const [xs, ys, zs] = records.axes;
  const [cx, cy, cz = 0] = centre;
  let xx = 0;
  let yy = 0;
  let zz = 0;
  let xy = 0;
  let xz = 0;
  let yz = 0;
  for (let at = span.start, end = span.end; at < end; at++) {
    const weight = weights ? weights[at] : 1;
    const x = (xs[at] - cx) * scale;
    const y = (ys[at] - cy) * scale;
    xx += weight * x * x + rounder - rounder;
    yy += weight * y * y + rounder - rounder;
    xy += weight * x * y + rounder - rounder;
    if (!zs) continue;
    const z = (zs[at] - cz) * scale;
    zz += weight * z * z + rounder - rounder;
    xz += weight * x * z + rounder - rounder;
    yz += weight * y * z + rounder - rounder;
  }
  return [xx, yy, zz, xy, xz, yz];
}

/** The eigenvector of the largest eigenvalue, by Jacobi rotations, with its largest entry positive. */
function principalAxis([xx, yy, zz, xy, xz, yz]: Float64Array): number[] {
  const trace = xx + yy + zz;
  if (trace === 0) return [0, 0, 0];
  const matrix = [xx, xy, xz, xy, yy, yz, xz, yz, zz];
  const vectors = [1, 0, 0, 0, 1, 0, 0, 0, 1];
  for (let step = 0; step < 3 * MOST_SWEEPS; step++) {
    const p = step % 3;
    const q = (p + 1) % 3;
    if (Math.abs(matrix[3 * p + q]) <= NEGLIGIBLE * trace) continue;
    const angle = Math.atan((2 * matrix[3 * p + q]) / (matrix[4 * p] - matrix[4 * q])) / 2;
    for (let k = 0; k < 3; k++) rotate(matrix, 3 * p + k, 3 * q + k, angle);
    for (let k = 0; k < 3; k++) rotate(matrix, 3 * k + p, 3 * k + q, angle);
    for (let k = 0; k < 3; k++) rotate(vectors, 3 * p + k, 3 * q + k, angle);
  }
  const best = [1, 2].reduce((a, b) => (matrix[4 * b] > matrix[4 * a] + NEGLIGIBLE * trace ? b : a), 0);
  const axis = vectors.slice(3 * best, 3 * best + 3);
  const sign = Math.sign(axis.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)));
  return axis.map((entry) => sign * entry);
}

function rotate(values: number[], i: number, j: number, angle: number): void {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  [values[i], values[j]] = [cos * values[i] + sin * values[j], cos * values[j] - sin * values[i]];
}

/** Measuring from the box's point nearest to zero keeps the digits both of a cluster at zero and of a far-off mesh. */
function project(records: Records, span: Span, { low, high }: Box, axis: readonly number[], keys: Float64Array): void {
  const { start, end } = span;
  keys.fill(0, start, end);
  records.axes.forEach((x, k) => addMultiple(keys, axis[k], x, Math.max(low[k], Math.min(0, high[k])), start, end));
}

function addMultiple(
  keys: Float64Array,
  factor: number,
  x: Float64Array,
  origin: number,
  start: number,
  end: number,
): void {
  for (let at = start; at < end; at++) keys[at] += factor * (x[at] - origin);
}
