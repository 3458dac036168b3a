import { facetNeighbours } from '../mesh/facets.js';
import type { Mesh, Roots } from '../mesh/mesh.js';
import type { Forest, RootGrid } from './forest.js';
import type { Items, Points } from './partitioner.js';

/** The leaves of a mesh that one rank owns, as items in the mesh's order. */
export function leafItems(mesh: Mesh, owners: Int32Array, rank: number, nodeWeights?: Float64Array): Items {
  const ownedBefore = countOwned(owners, rank);
  let points: Points | undefined;
  let forest: Forest | undefined;
  return {
    count: ownedBefore[mesh.cellCount],
    coordinates: () => (points ??= centroids(mesh, ownedBefore)),
    forest: () =>
      (forest ??= {
        roots: rootGrid(mesh.roots),
        sizes: subtreeSizes(mesh.midpoints),
        ownedBefore,
        itemStart: ownedBefore,
        nodeWeights,
      }),
  };
}

function countOwned(owners: Int32Array, rank: number): Int32Array {
  const ownedBefore = new Int32Array(owners.length + 1);
  for (let leaf = 0, count = 0; leaf < owners.length; leaf++) {
    if (owners[leaf] === rank) count++;
    ownedBefore[leaf + 1] = count;
  }
  return ownedBefore;
}

function centroids({ dimension, cellCount, cells, coordinates }: Mesh, ownedBefore: Int32Array): Points {
  const corners = dimension + 1;
  const values = new Float64Array(dimension * ownedBefore[cellCount]);
  for (let leaf = 0; leaf < cellCount; leaf++) {
    const item = ownedBefore[leaf];
    if (ownedBefore[leaf + 1] === item) continue;
    for (let axis = 0; axis < dimension; axis++) {
      let sum = 0;
      for (let k = 0; k < corners; k++) sum += coordinates[dimension * cells[corners * leaf + k] + axis];
      values[dimension * item + axis] = sum / corners;
    }
  }
  return { dimension, values };
}

function subtreeSizes(midpoints: Int32Array): Int32Array {
  const sizes = new Int32Array(midpoints.length);
  // In pre-order a first child follows its parent, so `size` is the first child's when the parent's turn comes.
  for (let node = midpoints.length - 1, size = 0; node >= 0; node--) {
    size = midpoints[node] < 0 ? 1 : 1 + size + sizes[node + 1 + size];
    sizes[node] = size;
  }
  return sizes;
}

function rootGrid({ initial, rule, count, cells, states }: Roots): RootGrid {
  const { dimension, coordinates } = initial;
  const corners = dimension + 1;
  return {
    kind: { ...rule, corners, facetCorners: dimension, children: 2, newVertices: [[0, 1]] },
    dimension,
    count,
    coordinates,
    cells,
    states,
    neighbours: () => facetNeighbours(cells, corners, coordinates.length / dimension),
  };
}
