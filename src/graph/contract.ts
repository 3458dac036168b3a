import type { WeightedGraph } from './weights.js';

export interface Contraction {
  readonly coarse: WeightedGraph;
  /** The vertex of `coarse` that each vertex of the finer graph has become. */
  readonly coarseOf: Int32Array;
}

/** Merges the vertices that share a value of `coarseOf`, in 0 .. size - 1. Merged vertices and parallel edges add their weights. */
export function contract(fine: WeightedGraph, coarseOf: Int32Array, size: number): Contraction {
  const room = fine.start[fine.size];
  const roomy = {
    size,
    start: new Int32Array(size + 1),
    neighbours: new Int32Array(room),
    edgeWeights: new Float64Array(room),
    vertexWeights: new Float64Array(size),
  };
  const count = mergeRows(fine, coarseOf, roomy);
  const coarse = {
    size,
    start: roomy.start,
    neighbours: roomy.neighbours.subarray(0, count),
    edgeWeights: roomy.edgeWeights.subarray(0, count),
    vertexWeights: roomy.vertexWeights,
  };
  return { coarse, coarseOf };
}

/** Fills in `coarse`, and returns the length of its rows. */
function mergeRows(fine: WeightedGraph, coarseOf: Int32Array, coarse: WeightedGraph): number {
  const { start: fineStart, neighbours: fineNeighbours, edgeWeights: fineWeights } = fine;
  const { size, start, neighbours, edgeWeights, vertexWeights } = coarse;
  const { first, next } = chainMembers(coarseOf, size);
  // The latest edge to each coarse vertex. It belongs to the current row if it is not before the row's start.
  const edgeTo = new Int32Array(size).fill(-1);
  let count = 0;
  for (let c = 0; c < size; c++) {
    const rowStart = count;
    for (let v = first[c]; v >= 0; v = next[v]) {
      vertexWeights[c] += fine.vertexWeights[v];
      for (let e = fineStart[v], end = fineStart[v + 1]; e < end; e++) {
        const d = coarseOf[fineNeighbours[e]];
        if (d === c) continue;
        const edge = edgeTo[d];
        if (edge >= rowStart) {
          edgeWeights[edge] += fineWeights[e];
        } else {
          edgeTo[d] = count;
          neighbours[count] = d;
          edgeWeights[count++] = fineWeights[e];
        }
      }
    }
    start[c + 1] = count;
  }
  return count;
}

/** The vertices of each coarse vertex as a rising chain, which -1 ends. */
function chainMembers(coarseOf: Int32Array, size: number): { first: Int32Array; next: Int32Array } {
  const chains = { first: new Int32Array(size).fill(-1), next: new Int32Array(coarseOf.length) };
  const { first, next } = chains;
  for (let v = next.length - 1; v >= 0; v--) {
    next[v] = first[coarseOf[v]];
    first[coarseOf[v]] = v;
  }
  return chains;
}

/** Gives each vertex of the finer graph the label of its coarse vertex. */
export function projectLabels({ coarseOf }: Contraction, coarseLabels: Int32Array): Int32Array {
  const labels = new Int32Array(coarseOf.length);
  for (let v = 0; v < labels.length; v++) labels[v] = coarseLabels[coarseOf[v]];
  return labels;
}

/** Gives each coarse vertex the label that its vertices in the finer graph share. */
export function restrictLabels({ coarse, coarseOf }: Contraction, labels: Int32Array): Int32Array {
  const coarseLabels = new Int32Array(coarse.size);
  for (let v = 0; v < labels.length; v++) coarseLabels[coarseOf[v]] = labels[v];
  return coarseLabels;
}
