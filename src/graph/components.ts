import type { Graph } from './graph.js';

export interface Components {
  readonly count: number;
  /** Components are numbered in the order of their lowest vertices. */
  readonly componentOf: Int32Array;
}

export function connectedComponents({ size, start, neighbours }: Graph): Components {
  const componentOf = new Int32Array(size).fill(-1);
  const queue = new Int32Array(size);
  let count = 0;
  for (let seed = 0; seed < size; seed++) {
    if (componentOf[seed] >= 0) continue;
    componentOf[seed] = count;
    queue[0] = seed;
    for (let head = 0, tail = 1; head < tail; head++) {
      const v = queue[head];
      for (let e = start[v], end = start[v + 1]; e < end; e++) {
        const u = neighbours[e];
        if (componentOf[u] >= 0) continue;
        componentOf[u] = count;
        queue[tail++] = u;
      }
    }
    count++;
  }
  return { count, componentOf };
}
