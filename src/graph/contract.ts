import { groupByLabel } from './permutation.js';
import type { WeightedGraph } from './weights.js';

export interface Contraction {
  readonly coarse: WeightedGraph;
  /** The vertex of `coarse` that each vertex of the finer graph has become. */
  readonly coarseOf: Int32Array;
}

/** Merges the vertices that share a value of `coarseOf`, in 0 .. size - 1. Merged vertices and parallel edges add their weights. */
export function contract(fine: WeightedGraph, coarseOf: Int32Array, size: number): Contraction {
  const { start: fineStart, neighbours: fineNeighbours, edgeWeights: fineWeights } = fine;
  const { start: groupStart, members } = groupByLabel(coarseOf, size);
  const start = new Int32Array(size + 1);
  const neighbours = new Int32Array(fineStart[fine.size]);
  const edgeWeights = new Float64Array(neighbours.length);
  const vertexWeights = new Float64Array(size);
  // The latest edge to each coarse vertex. It belongs to the current row if it is not before the row's start.
  const edgeTo = new Int32Array(size).fill(-1);
  let count = 0;
  for (let c = 0; c < size; c++) {
    const rowStart = count;
    for (let m = groupStart[c]; m < groupStart[c + 1]; m++) {
      const v = members[m];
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
  const coarse = {
    size,
    start,
    neighbours: neighbours.subarray(0, count),
    edgeWeights: edgeWeights.subarray(0, count),
    vertexWeights,
  };
  return { coarse, coarseOf };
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
