import { labelByValue } from './buckets.js';
import { boundsOf, type Box, type Records, type Reducer, type Span } from './records.js';
import { accumulate, bucketAt, histogram, separate, type Tally } from './tally.js';

/** The buckets of one round are shared among its groups by size, within these limits for each. */
const BUCKETS_PER_ROUND = 16384;
const FEWEST_BUCKETS = 16;
const MOST_BUCKETS = 4096;

/** Records that are consecutive in the order and hold cuts. `state` is what the order must remember about them. */
export interface Group<State> extends Span {
  readonly cuts: readonly number[];
  readonly state: State;
  /** Set where the group has most of the records of the group that it came from. */
  readonly crowded?: boolean;
}

/** A division of a group into buckets that are consecutive in the order. */
export interface Split<State> {
  readonly buckets: number;
  stateOf(bucket: number): State;
  /** A bucket at whose start a cut may lie, though its goal is inside `bucket`. Undefined: look closer. */
  settle?(cut: number, bucket: number, tally: Tally): number | undefined;
}

/** An order of distinct points, revealed step by step. */
export interface Order<State> {
  /** A field that moves with the records. Its bounds follow those of the axes. */
  readonly keys?: Float64Array;
  /** Labels the group's records with about `buckets` buckets, of which at least two are used on some rank. */
  split(group: Group<State>, bounds: Box, buckets: number): Split<State>;
}

/** Cut k lies before part k. A search reads `goals` and writes where it has put the cut. */
export class Cuts {
  readonly goals: Float64Array;
  /** What the goals measure. Each lies in its group, short of the end. */
  measure: 'weights' | 'counts' = 'weights';
  readonly positions: Int32Array;
  readonly counts: Float64Array;
  readonly weights: Float64Array;

  constructor(parts: number, whole: Span) {
    this.goals = new Float64Array(parts + 1);
    this.positions = new Int32Array(parts + 1);
    this.counts = new Float64Array(parts + 1);
    this.weights = new Float64Array(parts + 1);
    this.place(parts, whole.end, whole.count, whole.weight);
  }

  place(cut: number, position: number, count: number, weight: number): void {
    this.positions[cut] = position;
    this.counts[cut] = count;
    this.weights[cut] = weight;
  }

  /** The records between two cuts that are placed. */
  between(first: number, last: number): Span {
    const { positions, counts, weights } = this;
    return {
      start: positions[first],
      end: positions[last],
      count: counts[last] - counts[first],
      weight: weights[last] - weights[first],
      countBefore: counts[first],
      weightBefore: weights[first],
    };
  }

  /** Sets the goal nearest to `weight` inside a span. Weights are integers, so the last quarter is in the last record. */
  aim(cut: number, weight: number, span: Span): void {
    this.goals[cut] = Math.max(span.weightBefore, Math.min(weight, span.weightBefore + span.weight - 0.25));
  }
}

/**
 * Collective. Puts every cut of the groups at the gap between records that is nearest to its goal, and reorders the
 * records so that each is on the right side of every cut. A round takes two reductions, however many the cuts, and a
 * third where records at one point must be split by id.
 */
export async function searchCuts<State>(
  records: Records,
  order: Order<State>,
  groups: readonly Group<State>[],
  cuts: Cuts,
  comm: Reducer,
): Promise<void> {
  const fields = order.keys ? [...records.axes, order.keys] : records.axes;
  while (groups.length > 0) {
    const bounds = await boundsOf(fields, groups, comm);
    const tied = groups.filter((_, g) => records.axes.every((_, axis) => bounds[g].low[axis] === bounds[g].high[axis]));
    const ids = tied.length > 0 ? await boundsOf([records.ids], tied, comm) : [];
    let nextTied = 0;
    const total = groups.reduce((sum, { count }) => sum + count, 0);
    const splits = groups.map((group, g) => {
      const share = Math.min(MOST_BUCKETS, (BUCKETS_PER_ROUND * group.count) / total, group.count / 4);
      const buckets = Math.max(Math.min(FEWEST_BUCKETS, 2 * group.count), Math.floor(share));
      if (group !== tied[nextTied]) return order.split(group, bounds[g], buckets);
      const { low, high } = ids[nextTied++];
      labelByValue(records.ids, group, [low[0], high[0]], buckets, false, records.labels);
      return { buckets, stateOf: () => group.state };
    });
    const tallies = await tallyAll(records, groups, splits, comm);
    groups = groups.flatMap((group, g) => narrow(records, group, splits[g], tallies[g], cuts, order.keys));
  }
}

async function tallyAll(
  records: Records,
  spans: readonly Span[],
  splits: readonly { buckets: number }[],
  comm: Reducer,
): Promise<Tally[]> {
  const locals = spans.map((span, s) => histogram(records, span, splits[s].buckets));
  const offsets = [0];
  locals.forEach((local, s) => offsets.push(offsets[s] + local.length));
  const joined = new Float64Array(offsets[spans.length]);
  locals.forEach((local, s) => joined.set(local, offsets[s]));
  const all = await comm.reduce(joined, 'sum');
  return spans.map((span, s) =>
    accumulate(span, splits[s].buckets, locals[s], all.subarray(offsets[s], offsets[s + 1])),
  );
}

/** Places the cuts of a labelled group that can be placed, and returns the buckets that hold the others. */
export function narrow<State>(
  records: Records,
  group: Group<State>,
  split: Split<State>,
  tally: Tally,
  cuts: Cuts,
  keys?: Float64Array,
): Group<State>[] {
  const { positions, counts, weights } = tally;
  const prefixes = tally[cuts.measure];
  const breaks = new Uint8Array(split.buckets + 1);
  const open: { bucket: number; cuts: number[] }[] = [];
  for (const cut of group.cuts) {
    const goal = cuts.goals[cut];
    const bucket = bucketAt(prefixes, goal);
    let gap = split.settle?.(cut, bucket, tally);
    if (counts[bucket + 1] - counts[bucket] === 1) gap ??= nearerEnd(prefixes, bucket, bucket + 1, goal);
    if (gap !== undefined) {
      breaks[gap] = 1;
      cuts.place(cut, positions[gap], counts[gap], weights[gap]);
    } else {
      breaks[bucket] = breaks[bucket + 1] = 1;
      if (open.at(-1)?.bucket !== bucket) open.push({ bucket, cuts: [] });
      open[open.length - 1].cuts.push(cut);
    }
  }
  separate(records, positions, breaks, keys);
  return open.map(({ bucket, cuts }) => ({
    start: positions[bucket],
    end: positions[bucket + 1],
    count: counts[bucket + 1] - counts[bucket],
    weight: weights[bucket + 1] - weights[bucket],
    countBefore: counts[bucket],
    weightBefore: weights[bucket],
    crowded: counts[bucket + 1] - counts[bucket] > group.count / 8,
    cuts,
    state: split.stateOf(bucket),
  }));
}

export function nearerEnd(prefixes: Float64Array, first: number, end: number, goal: number): number {
  return goal - prefixes[first] < prefixes[end] - goal ? first : end;
}
