import { createRandom } from '../../graph/random.js';
import type { WeightedGraph } from '../../graph/weights.js';
import { graphPartitioner } from '../gathered.js';
import { withBalanceableWeights } from './balance/bounds.js';
import { multilevelParts } from './multilevel.js';

type Method = (
  graph: WeightedGraph,
  targets: Float64Array,
  tolerance: number,
  random: () => number,
  current?: Int32Array,
) => Int32Array;

/** What all the methods share: weights that can be balanced, and a seeded stream of random numbers. */
function prepared(method: Method): Parameters<typeof graphPartitioner>[1] {
  return (graph, { parts, targets, tolerance, seed, current }) =>
    parts === 1
      ? new Int32Array(graph.size)
      : method(withBalanceableWeights(graph, targets), targets, tolerance, createRandom(seed), current);
}

export const multilevel = graphPartitioner(
  { name: 'multilevel', description: 'Contraction, a spectral start and k-way Fiduccia-Mattheyses', relabel: true },
  prepared(multilevelParts),
);
