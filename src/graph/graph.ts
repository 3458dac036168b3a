/** An undirected graph without loops. Each edge is listed at both its ends. */
export interface Graph {
  readonly size: number;
  /** The neighbours of vertex v are `neighbours[start[v]]` up to `neighbours[start[v + 1] - 1]`. */
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
  /** One for each entry of `neighbours`. Absent: all 1. */
  readonly edgeWeights?: Float64Array;
  /** Absent: all 1. */
  readonly vertexWeights?: Float64Array;
}
