import type { Range, Records, Span } from './records.js';

/** For each bucket of a span, and for the span's end, what comes before it. */
export interface Tally {
  /** In this rank's records. */
  readonly positions: Int32Array;
  /** Over all ranks, as are the weights. */
  readonly counts: Float64Array;
  readonly weights: Float64Array;
}

/** The count of each label in a range and then, if the records have weights, the weight of each. */
export function histogram({ labels, weights }: Records, { start, end }: Range, buckets: number): Float64Array {
  const sums = new Float64Array(weights ? 2 * buckets : buckets);
  for (let at = start; at < end; at++) sums[labels[at]]++;
  if (weights) for (let at = start; at < end; at++) sums[buckets + labels[at]] += weights[at];
  return sums;
}

/** Prefix sums of this rank's histogram and of the sum of all ranks' histograms. */
export function accumulate(span: Span, buckets: number, local: Float64Array, global: Float64Array): Tally {
  const positions = new Int32Array(buckets + 1);
  const counts = new Float64Array(buckets + 1);
  const weights = new Float64Array(buckets + 1);
  positions[0] = span.start;
  counts[0] = span.countBefore;
  weights[0] = span.weightBefore;
  for (let bucket = 0, offset = global.length - buckets; bucket < buckets; bucket++) {
    positions[bucket + 1] = positions[bucket] + local[bucket];
    counts[bucket + 1] = counts[bucket] + global[bucket];
    weights[bucket + 1] = weights[bucket] + global[offset + bucket];
  }
  return { positions, counts, weights };
}

/** The last bucket that starts at or before `goal`. */
export function bucketAt(prefixes: Float64Array, goal: number): number {
  let low = 0;
  for (let high = prefixes.length - 1; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (prefixes[middle] <= goal) low = middle;
    else high = middle;
  }
  return low;
}

/** Reorders a range just enough that the buckets marked in `breaks` start at their `positions`. */
export function separate(records: Records, positions: Int32Array, breaks: Uint8Array, extra?: Float64Array): void {
  const buckets = positions.length - 1;
  const range = { start: positions[0], end: positions[buckets] };
  const bins = new Int32Array(buckets);
  const starts = [range.start];
  for (let bucket = 1; bucket < buckets; bucket++) {
    const position = positions[bucket];
    if (breaks[bucket] && position > starts[starts.length - 1] && position < range.end) starts.push(position);
    bins[bucket] = starts.length - 1;
  }
  if (starts.length > 1) records.sort(range, bins, Int32Array.from(starts), extra);
}
