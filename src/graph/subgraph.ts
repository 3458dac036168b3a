import type { WeightedGraph } from './weights.js';

/**
 * The graph that `vertices` induce; its vertex i is `vertices[i]`.
 * `localIndex` is scratch, all -1 before and after. With one shared between calls, the cost is that of the subgraph alone.
 */
export function inducedSubgraph(
  graph: WeightedGraph,
  vertices: Int32Array,
  localIndex: Int32Array = new Int32Array(graph.size).fill(-1),
): WeightedGraph {
  const size = vertices.length;
  const vertexWeights = new Float64Array(size);
  let capacity = 0;
  for (let i = 0; i < size; i++) {
    const v = vertices[i];
    localIndex[v] = i;
    vertexWeights[i] = graph.vertexWeights[v];
    capacity += graph.start[v + 1] - graph.start[v];
  }
  const start = new Int32Array(size + 1);
  const neighbours = new Int32Array(capacity);
  const edgeWeights = new Float64Array(capacity);
  let count = 0;
  for (let i = 0; i < size; i++) {
    for (let e = graph.start[vertices[i]], end = graph.start[vertices[i] + 1]; e < end; e++) {
      const j = localIndex[graph.neighbours[e]];
      if (j < 0) continue;
      neighbours[count] = j;
      edgeWeights[count++] = graph.edgeWeights[e];
    }
    start[i + 1] = count;
  }
  for (let i = 0; i < size; i++) localIndex[vertices[i]] = -1;
  return {
    size,
    start,
    neighbours: neighbours.subarray(0, count),
    edgeWeights: edgeWeights.subarray(0, count),
    vertexWeights,
  };
}
