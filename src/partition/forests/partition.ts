import { type Rating, rateGraph, type RatingOptions } from '../metrics/rate.js';
import type { Partitioner } from '../partitioner.js';
import { partitionGraph, type SerialOptions } from '../serial.js';
import { leafGraph } from './adjacency.js';
import type { CellForest, CellFunction } from './cell-forest.js';
import { touchingComponents } from './components.js';
import { forestItems } from './items.js';

export interface ForestOptions extends SerialOptions {
  /** The work on a refined cell. Only the refinement-tree methods count it. Default 0. */
  readonly interiorWeight?: CellFunction<number>;
}

/** A part for each of `forest.leaves()`. */
export function partitionForest(
  forest: CellForest,
  partitioner: Partitioner,
  options: ForestOptions,
): Promise<Int32Array> {
  const items = forestItems(forest, options.interiorWeight);
  // The graph only tells how many items there are. The views, which are built on demand, are the forest's.
  const graph = { size: items.count, start: new Int32Array(items.count + 1), neighbours: new Int32Array(0) };
  const partition: Partitioner['partition'] = (input, comm) => partitioner.partition({ ...input, ...items }, comm);
  return partitionGraph(graph, { ...partitioner, partition }, options);
}

/** A facet counts once for each leaf across it, and so the boundary has no share in the surface indices. */
export function rateForest(forest: CellForest, assignment: Int32Array, options: RatingOptions): Rating {
  const graph = leafGraph(forest);
  const rating = rateGraph(graph, assignment, options);
  const touching = touchingComponents(forest, graph, assignment, options.parts);
  return { ...rating, components: { ...touching, face: rating.components.face } };
}
