import { createForest, type Forest, type Mesh } from 'treefem';

/** The same tetrahedra with their coordinates in the order `axes`, such as `zxy`, and multiplied by `sign`. */
export function turned({ cells, coordinates, vertexCount }: Mesh, axes: string, sign: number): Forest {
  const from = [...axes].map((axis) => 'xyz'.indexOf(axis));
  const moved = new Float64Array(3 * vertexCount).map((_, k) => sign * coordinates.get(Math.floor(k / 3), from[k % 3]));
  return createForest({ kind: 'tetrahedron', coordinates: moved, cells: cells.data });
}

/** For each tetrahedron, 1 if the sphere passes between its corners, and else 0. */
export function crossedBy(
  { cells, cellCount, coordinates, vertexCount }: Mesh,
  centre: number[],
  radius: number,
): Uint8Array {
  const inside = new Uint8Array(vertexCount).map((_, vertex) =>
    Number(Math.hypot(...centre.map((at, axis) => coordinates.get(vertex, axis) - at)) < radius),
  );
  return new Uint8Array(cellCount).map((_, cell) => {
    let count = 0;
    for (let corner = 0; corner < 4; corner++) count += inside[cells.get(cell, corner)];
    return Number(count > 0 && count < 4);
  });
}

/** For each tetrahedron, its surface over three times its volume. */
export function inverseInradii({ cells, cellCount, coordinates }: Mesh): Float64Array {
  const edges = new Float64Array(9);
  const normals = new Float64Array(12);
  const length = (at: number): number => Math.sqrt(normals[at] ** 2 + normals[at + 1] ** 2 + normals[at + 2] ** 2);
  return new Float64Array(cellCount).map((_, cell) => {
    for (let i = 0; i < 3; i++) {
      for (let k = 0; k < 3; k++)
        edges[3 * i + k] = coordinates.get(cells.get(cell, i + 1), k) - coordinates.get(cells.get(cell, 0), k);
    }
    // The cross products of the edges at corner 0 are twice the area vectors of three faces. All four sum to zero.
    normals.fill(0);
    for (let i = 0; i < 3; i++) {
      const a = 3 * ((i + 1) % 3);
      const b = 3 * ((i + 2) % 3);
      for (let k = 0; k < 3; k++) {
        const p = (k + 1) % 3;
        const q = (k + 2) % 3;
        normals[3 * i + k] = edges[a + p] * edges[b + q] - edges[a + q] * edges[b + p];
        normals[9 + k] -= normals[3 * i + k];
      }
    }
    const sixVolumes = edges[0] * normals[0] + edges[1] * normals[1] + edges[2] * normals[2];
    return (length(0) + length(3) + length(6) + length(9)) / sixVolumes;
  });
}
