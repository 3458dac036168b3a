import type { Communicator } from '../../comm/communicator.js';
import type { Partitioner, PartitionInput } from '../partitioner.js';
import { labelByValue } from './buckets.js';
import { projectOnPrincipalAxes } from './inertia.js';
import { loadRecords, type Box, type Records, type Span } from './records.js';
import { Cuts, searchCuts, type Group, type Order } from './search.js';
import { idealPrefixes } from './weights.js';

export const rcb: Partitioner = {
  name: 'rcb',
  description: 'recursive coordinate bisection',
  partition: (input, comm) => bisectRecursively(input, comm, false),
};

export const rib: Partitioner = {
  name: 'rib',
  description: 'recursive inertial bisection',
  partition: (input, comm) => bisectRecursively(input, comm, true),
};

/** The parts from `first` up to, but not including, `end`. The second half starts with part `cut`. */
interface Region {
  readonly first: number;
  readonly cut: number;
  readonly end: number;
}

/** The fields to compare by, the first foremost. Undefined until the region's bounds are known. */
type Priority = readonly number[] | undefined;

async function bisectRecursively(input: PartitionInput, comm: Communicator, inertial: boolean): Promise<Int32Array> {
  const { records, whole } = await loadRecords(input, comm);
  const keys = inertial ? new Float64Array(records.count) : undefined;
  const order = directionOrder(records, keys);
  const ideal = idealPrefixes(input.targets, whole.weight);
  const cuts = new Cuts(input.parts, whole);
  const spanOf = ({ first, end }: Region): Span => cuts.between(first, end);
  const groupOf = (region: Region): Group<Priority> => ({ ...spanOf(region), cuts: [region.cut], state: undefined });

  for (let level = regionsOf(0, input.parts); level.length > 0; level = level.flatMap(halvesOf)) {
    if (keys) await projectOnPrincipalAxes(records, level.map(spanOf), keys, comm);

    // Goals are counted from the first part, not from the region, so that rounding does not add up over the levels.
    const weighty = level.filter((region) => spanOf(region).weight > 0);
    for (const region of weighty) cuts.aim(region.cut, ideal[region.cut], spanOf(region));
    cuts.measure = 'weights';
    await searchCuts(records, order, weighty.map(groupOf), cuts, comm);

    for (const region of level) cuts.goals[region.cut] = countGoal(region, cuts);
    const unfit = level.filter(({ cut }) => cuts.goals[cut] !== cuts.counts[cut]);
    cuts.measure = 'counts';
    await searchCuts(records, order, unfit.map(groupOf), cuts, comm);
  }
  return records.assignment(cuts.positions);
}

function regionsOf(first: number, end: number): Region[] {
  return end - first > 1 ? [{ first, cut: (first + end) >> 1, end }] : [];
}

function halvesOf({ first, cut, end }: Region): Region[] {
  return [...regionsOf(first, cut), ...regionsOf(cut, end)];
}

/** The count nearest to the cut by weight that leaves an item for every part. A weightless region is shared evenly. */
function countGoal({ first, cut, end }: Region, cuts: Cuts): number {
  const { count, countBefore, weight } = cuts.between(first, end);
  const wanted = weight > 0 ? cuts.counts[cut] : countBefore + Math.round((count * (cut - first)) / (end - first));
  return Math.max(countBefore + (cut - first), Math.min(wanted, countBefore + count - (end - cut)));
}

/** By key, if there are keys, and then by the axes from the region's longest to its shortest: ties are cut cleanly. */
function directionOrder(records: Records, keys: Float64Array | undefined): Order<Priority> {
  const { axes, labels } = records;
  const priorityOf = ({ low, high }: Box): number[] => [
    ...(keys ? [axes.length] : []),
    ...[...axes.keys()].sort((a, b) => high[b] - low[b] - (high[a] - low[a])),
  ];
  const fields = keys ? [...axes, keys] : axes;
  return {
    keys,
    split(group, bounds, buckets) {
      const { low, high } = bounds;
      const priority = group.state ?? priorityOf(bounds);
      const [field] = priority.filter((field) => low[field] < high[field]);
      labelByValue(fields[field], group, [low[field], high[field]], buckets, group.crowded ?? false, labels);
      return { buckets, stateOf: () => priority };
    },
  };
}
