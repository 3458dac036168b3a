import { eigenpairs } from '../../linalg/symmetric-eigen.js';
import { boundsOf, type Box, type Records, type Reducer, type Span } from './records.js';

/** Products of inertia below this fraction of the trace count as zero, so rounding does not turn a square's axis. */
const NEGLIGIBLE = 1e-7;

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

/** The eigenvector of the largest eigenvalue, with its largest entry positive. Of equals, the one along the first axis. */
function principalAxis([xx, yy, zz, ...products]: Float64Array): number[] {
  const least = NEGLIGIBLE * (xx + yy + zz);
  if (least === 0) return [0, 0, 0];
  const [xy, xz, yz] = products.map((product) => (Math.abs(product) > least ? product : 0));
  const pairs = eigenpairs([Float64Array.of(xx, xy, xz), Float64Array.of(xy, yy, yz), Float64Array.of(xz, yz, zz)]);
  const leadOf = (axis: Float64Array): number =>
    axis.reduce((lead, entry, k) => (Math.abs(entry) > Math.abs(axis[lead]) ? k : lead), 0);
  const [{ vector }] = pairs
    .filter(({ value }) => value >= pairs[2].value - least)
    .sort((m, n) => leadOf(m.vector) - leadOf(n.vector));
  return [...vector].map((entry) => Math.sign(vector[leadOf(vector)]) * entry);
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
