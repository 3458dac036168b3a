import type { Graph } from '../../graph/graph.js';
import type { CellForest } from './cell-forest.js';

/** The leaves, joined where they share a facet or a part of one. */
export function leafGraph(forest: CellForest): Graph {
  const { firstChild, levels } = forest;
  const facets = forest.kind.facets.length;
  const leaves = forest.leaves();
  const size = leaves.length;
  const itemOf = new Int32Array(forest.nodeCount);
  for (let item = 0; item < size; item++) itemOf[leaves[item]] = item;

  // Each contact is noted once: by the finer leaf, or by the earlier of two equals.
  const contacts = new Int32Array(facets * size).fill(-1);
  const start = new Int32Array(size + 2);
  for (let item = 0; item < size; item++) {
    const node = leaves[item];
    for (let facet = 0; facet < facets; facet++) {
      const other = forest.neighbour(node, facet);
      if (other < 0 || firstChild[other] >= 0 || (levels[other] === levels[node] && other < node)) continue;
      contacts[facets * item + facet] = itemOf[other];
      start[item + 2]++;
      start[itemOf[other] + 2]++;
    }
  }
  for (let item = 0; item < size; item++) start[item + 2] += start[item + 1];
  const neighbours = new Int32Array(start[size + 1]);
  for (let item = 0; item < size; item++) {
    for (let facet = 0; facet < facets; facet++) {
      const other = contacts[facets * item + facet];
      if (other < 0) continue;
      neighbours[start[item + 1]++] = other;
      neighbours[start[other + 1]++] = item;
    }
  }
  return { size, start: start.subarray(0, size + 1), neighbours };
}
