import type { Communicator } from '../comm/communicator.js';
import { partSizes } from './sizes.js';

/** A rank reports only its largest overlaps, so the matrix has O(ranks) entries and not ranks². */
const OVERLAPS_PER_RANK = 4;

/**
 * Collective. Renumbers the parts in place, so that many items get the number of the rank that they are on. Matching
 * the largest overlaps first keeps at least half of what the best matching of the reported overlaps keeps.
 */
export async function relabelParts(assignment: Int32Array, parts: number, comm: Communicator): Promise<void> {
  const sizes = partSizes(assignment, parts);
  const largest = Int32Array.from(sizes.keys())
    .filter((part) => sizes[part] > 0)
    .sort((p, q) => sizes[q] - sizes[p] || p - q)
    .slice(0, OVERLAPS_PER_RANK);
  const rows = await comm.allGather([largest, largest.map((part) => sizes[part])]);
  const overlaps = rows
    .slice(0, parts)
    .flatMap(([row, counts], rank) => Array.from(row, (part, k) => ({ rank, part, count: counts[k] })))
    .sort((a, b) => b.count - a.count);

  const labels = new Int32Array(parts).fill(-1);
  const taken = new Uint8Array(parts);
  for (const { rank, part } of overlaps) {
    if (labels[part] >= 0 || taken[rank]) continue;
    labels[part] = rank;
    taken[rank] = 1;
  }
  for (let part = 0, free = -1; part < parts; part++) {
    if (labels[part] < 0) labels[part] = free = taken.indexOf(0, free + 1);
  }
  for (let item = 0; item < assignment.length; item++) assignment[item] = labels[assignment[item]];
}
