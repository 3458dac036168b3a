import type { Communicator } from '../../comm/communicator.js';
import type { PartitionInput } from '../partitioner.js';

/** An item this many shares heavy has a cut on either side of it, and so a part to itself on a curve. */
const HEAVIEST_SHARES = 2;

/**
 * Collective. The weights as integers whose sum is exact in any order, so that no cut depends on where the items are.
 * Very heavy items are capped: they would otherwise swallow the shares of many parts. Undefined stands for all 1,
 * which is also the result where all weights are zero.
 */
export async function exactWeights(input: PartitionInput, comm: Communicator): Promise<Float64Array | undefined> {
  const { weights, targets, globalCount } = input;
  if (!weights) return undefined;
  let local = 0;
  for (let item = 0; item < weights.length; item++) if (weights[item] > local) local = weights[item];
  const [heaviest] = await comm.reduce([local], 'max');
  if (heaviest === 0) return undefined;

  const largestShare = targets.reduce((a, b) => Math.max(a, b)) / targets.reduce((a, b) => a + b);
  const cap = await findCap(weights, heaviest, HEAVIEST_SHARES * largestShare, comm);
  const unit = 2 ** Math.floor(Math.log2(cap) - 1e-9) || cap;
  const scale = 2 ** (49 - Math.ceil(Math.log2(globalCount)));
  const exact = new Float64Array(weights.length);
  for (let item = 0; item < exact.length; item++)
    exact[item] = Math.ceil((Math.min(weights[item], cap) / unit) * scale);
  return exact;
}

/** Collective. Lowers the cap until it is at most `fraction` of the capped total, or nothing below it has weight. */
async function findCap(weights: Float64Array, heaviest: number, fraction: number, comm: Communicator): Promise<number> {
  for (let cap = heaviest; ;) {
    let capped = 0;
    let rest = 0;
    for (let item = 0; item < weights.length; item++) {
      if (weights[item] >= cap) capped++;
      else rest += weights[item] / cap;
    }
    [capped, rest] = await comm.reduce([capped, rest], 'sum');
    if (rest === 0 || fraction * capped >= 1) return cap;
    // Rounding up to a coarse grid hides the order in which `rest` was summed.
    const lower = roundUp(cap * ((fraction * rest) / (1 - fraction * capped)));
    if (!(lower > 0 && lower < cap)) return cap;
    cap = lower;
  }
}

function roundUp(value: number): number {
  const step = 2 ** (Math.floor(Math.log2(value)) - 12);
  return Math.ceil(value / step + 0.3) * step;
}

/** For each part, and for the end, the weight that belongs before it. */
export function idealPrefixes(targets: Float64Array, total: number): Float64Array {
  const largest = targets.reduce((a, b) => Math.max(a, b));
  const sums = new Float64Array(targets.length + 1);
  targets.forEach((target, part) => (sums[part + 1] = sums[part] + target / largest));
  return sums.map((sum) => (total * sum) / sums[targets.length]);
}
