import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import type { Graph } from '../../src/graph/graph.js';

export function graphFromLists(lists: number[][]): Graph {
  const start = new Int32Array(lists.length + 1);
  lists.forEach((list, v) => (start[v + 1] = start[v] + list.length));
  return { size: lists.length, start, neighbours: Int32Array.from(lists.flat()) };
}

export function graphFromEdges(size: number, edges: number[][]): Graph {
  const sets = Array.from({ length: size }, () => new Set<number>());
  for (const [u, v] of edges.filter(([u, v]) => u !== v)) {
    sets[u].add(v);
    sets[v].add(u);
  }
  return graphFromLists(sets.map((set) => [...set]));
}

export function neighboursOf(graph: Graph, v: number): number[] {
  return [...graph.neighbours.subarray(graph.start[v], graph.start[v + 1])];
}

/** The vertices and edges of a box of n^dimension points, cut into Kuhn simplices. */
export function gridGraph(n: number, dimension: 2 | 3): Graph {
  const edges: number[][] = [];
  for (let v = 0; v < n ** dimension; v++) {
    for (let axes = 1; axes < 2 ** dimension; axes++) {
      const steps = [1, n, n * n].filter((_, axis) => (axes >> axis) & 1);
      if (steps.every((step) => Math.floor(v / step) % n < n - 1)) edges.push([v, steps.reduce((a, b) => a + b, v)]);
    }
  }
  return graphFromEdges(n ** dimension, edges);
}

/** Replaces each vertex by `copies` unknowns, all coupled to each other and to those of its neighbours. */
export function blockGraph(graph: Graph, copies: number): Graph {
  const unknownsOf = (v: number) => Array.from({ length: copies }, (_, c) => v * copies + c);
  return graphFromLists(
    Array.from({ length: graph.size * copies }, (_, i) => {
      const v = Math.floor(i / copies);
      return [v, ...neighboursOf(graph, v)].flatMap(unknownsOf).filter((j) => j !== i);
    }),
  );
}

/** Reads a METIS graph file without weights or comments. */
export function readPlainGraph(path: string | URL): Graph {
  const [header, ...lines] = readFileSync(path, 'utf8').split('\n');
  const numbers = (line: string) => (line.match(/\d+/g) ?? []).map(Number);
  return graphFromLists(lines.slice(0, numbers(header)[0]).map((line) => numbers(line).map((v) => v - 1)));
}

/** Random graphs, from scattered fragments to well connected. */
export function arbitraryGraph(maxSize: number) {
  return fc.tuple(fc.nat(maxSize - 1), fc.nat(8)).chain(([last, degree]) => {
    const length = Math.floor((last * degree) / 2);
    const vertex = fc.noBias(fc.nat(last));
    return fc
      .array(fc.tuple(vertex, vertex), { minLength: length, maxLength: length })
      .map((edges) => graphFromEdges(last + 1, edges));
  });
}
