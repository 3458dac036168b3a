import { coarsen } from '../../../graph/coarsen.js';
import { projectLabels, restrictLabels, type Contraction } from '../../../graph/contract.js';
import type { WeightedGraph } from '../../../graph/weights.js';
import { boundsFor, sum, widenedBounds } from '../balance/bounds.js';
import { rebalance } from '../balance/rebalance.js';
import { refine, type Anchors, type Effort } from '../fiduccia-mattheyses.js';
import { multilevelParts } from '../multilevel.js';
import { Partition } from '../partition.js';
import { completedParts } from './complete.js';
import { diffuseExcess } from './flow.js';

const VERTICES_PER_PART = 40;
const EFFORT: Effort = { passes: 4, patience: 20 };
/** The cost of moving a vertex, in mean cut edges. */
const MIGRATION_COST = 0.1;

/**
 * Multilevel diffusive repartitioning (Schloegel, Karypis and Kumar, 1997): contract within the current parts, let the
 * excess load diffuse on the smallest graph, and refine on the way back with migration counted beside the cut.
 */
export function diffusedParts(
  graph: WeightedGraph,
  targets: Float64Array,
  tolerance: number,
  random: () => number,
  current?: Int32Array,
): Int32Array {
  if (!current) return multilevelParts(graph, targets, tolerance, random);
  const bounds = boundsFor(graph, targets, tolerance);
  const initial = completedParts(graph, current, targets, tolerance, random);
  if (new Partition(graph, initial, bounds).violation() === 0) return initial;

  const levels = coarsen(graph, VERTICES_PER_PART * targets.length, random, initial);
  const edgeWeight = sum(graph.edgeWeights) / Math.max(graph.edgeWeights.length, 1);
  const cost = new Float64Array(graph.size);
  for (let v = 0; v < graph.size; v++) if (initial[v] === current[v]) cost[v] = MIGRATION_COST * edgeWeight;

  function repartition(fine: WeightedGraph, anchors: Anchors, depth: number): Int32Array {
    const level = levels.at(depth);
    const partOf = level
      ? projectLabels(level, repartition(level.coarse, coarseAnchors(level, anchors), depth + 1))
      : anchors.home.slice();
    const partition = new Partition(fine, partOf, depth === 0 ? bounds : widenedBounds(bounds, fine));
    if (!level) diffuseExcess(partition);
    rebalance(partition);
    refine(partition, EFFORT, random, anchors);
    return partOf;
  }
  return repartition(graph, { home: initial, cost }, 0);
}

function coarseAnchors(level: Contraction, { home, cost }: Anchors): Anchors {
  const coarseCost = new Float64Array(level.coarse.size);
  for (let v = 0; v < cost.length; v++) coarseCost[level.coarseOf[v]] += cost[v];
  return { home: restrictLabels(level, home), cost: coarseCost };
}
