import type { Span } from './records.js';
import { Cuts } from './search.js';
import { idealPrefixes } from './weights.js';

/**
 * Collective. Cuts one order of all records into parts. `search` must place the cuts that it is given, and is called
 * a second time, with goals by count, if cutting by weight leaves a part empty.
 */
export async function cutLine(
  whole: Span,
  targets: Float64Array,
  search: (cuts: Cuts, inner: readonly number[]) => Promise<void>,
): Promise<Cuts> {
  const parts = targets.length;
  const cuts = new Cuts(parts, whole);
  const inner = Array.from({ length: parts - 1 }, (_, k) => k + 1);
  if (parts === 1) return cuts;
  const ideal = idealPrefixes(targets, whole.weight);
  for (const cut of inner) cuts.aim(cut, ideal[cut], whole);
  await search(cuts, inner);

  const { goals, counts } = cuts;
  for (const cut of inner) {
    goals[cut] = Math.min(Math.max(counts[cut], goals[cut - 1] + 1), whole.count - (parts - cut));
  }
  if (inner.some((cut) => goals[cut] !== counts[cut])) {
    cuts.measure = 'counts';
    await search(cuts, inner);
  }
  return cuts;
}
