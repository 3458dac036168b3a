import type { WeightedGraph } from './weights.js';

export interface Renumbered {
  readonly graph: WeightedGraph;
  /** The new number of each vertex. */
  readonly numberOf: Int32Array;
}

/** The same graph numbered breadth first, so that neighbours lie close together in memory. */
export function renumberBreadthFirst(old: WeightedGraph): Renumbered {
  const { size, start: oldStart, neighbours: oldNeighbours, edgeWeights: oldWeights } = old;
  const numberOf = new Int32Array(size).fill(-1);
  const order = new Int32Array(size);
  const start = new Int32Array(size + 1);
  const neighbours = new Int32Array(oldStart[size]);
  const edgeWeights = new Float64Array(neighbours.length);
  const vertexWeights = new Float64Array(size);
  for (let head = 0, tail = 0, seed = 0, count = 0; head < size; head++) {
    if (head === tail) {
      while (numberOf[seed] >= 0) seed++;
      numberOf[seed] = tail;
      order[tail++] = seed;
    }
    const v = order[head];
    vertexWeights[head] = old.vertexWeights[v];
    for (let e = oldStart[v], end = oldStart[v + 1]; e < end; e++) {
      const u = oldNeighbours[e];
      if (numberOf[u] < 0) {
        numberOf[u] = tail;
        order[tail++] = u;
      }
      neighbours[count] = numberOf[u];
      edgeWeights[count++] = oldWeights[e];
    }
    start[head + 1] = count;
  }
  return { graph: { size, start, neighbours, edgeWeights, vertexWeights }, numberOf };
}
