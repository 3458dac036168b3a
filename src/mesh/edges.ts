import { type EdgeRows, EdgeTable } from '../graph/edge-table.js';
import type { Mesh } from './mesh.js';

/** The edges of a mesh, by their higher vertex. */
export interface Edges extends EdgeRows {
  /** For each leaf, its edges in the order 10, 20, 21, 30, 31, 32 of local vertices. */
  readonly ofCells: Int32Array;
  readonly perCell: number;
}

/** The place of the edge between local vertices i > j in `ofCells`. */
export function localEdge(i: number, j: number): number {
  return ((i * (i - 1)) >> 1) + j;
}

export function findEdges({ dimension, cells, cellCount, vertexCount }: Mesh): Edges {
  const corners = dimension + 1;
  const perCell = (corners * dimension) / 2;
  // By Euler's formula, but for the boundary and the holes.
  const table = new EdgeTable(vertexCount, vertexCount + Math.ceil(cellCount * (dimension === 2 ? 1 : 1.2)));
  const ofCells = new Int32Array(cellCount * perCell);
  let next = 0;
  for (let first = 0; first < cells.length; first += corners) {
    for (let i = first + 1; i < first + corners; i++) {
      for (let j = first; j < i; j++) ofCells[next++] = table.add(cells[i], cells[j]);
    }
  }
  const { rowStart, columns, positions } = table.toRows(vertexCount);
  for (let i = 0; i < ofCells.length; i++) ofCells[i] = positions[ofCells[i]];
  return { rowStart, columns, ofCells, perCell };
}
