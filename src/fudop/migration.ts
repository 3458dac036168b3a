import type { Communicator, Message } from '../comm/communicator.js';
import type { Reference } from '../fem/degrees/reference.js';
import { IntList, pick, place } from '../graph/arrays.js';
import type { Mesh, Roots } from '../mesh/mesh.js';
import { graft, outlineLeaves } from '../mesh/outline.js';
import { finishRefinement, rootMesh } from '../mesh/refinement.js';
import { leafCounts } from '../mesh/tree.js';
import { WorkForest } from '../mesh/work-forest.js';
import { createShare, FAR, ownedLeavesTouching, type Share, updateRing } from './share.js';

/** A share with the values that travel with it. They mean something on owned and ring leaves only. */
export interface Holding {
  readonly share: Share;
  /** The same count of numbers for each vertex, and for each leaf. Either may be 0. */
  readonly vertexValues: Float64Array;
  readonly cellValues: Float64Array;
  /** Above degree 1, the rest of the solution: each leaf's coefficients of its higher modes. */
  readonly higher?: { readonly reference: Reference; readonly values: Float64Array };
}

type Parcel = readonly [
  roots: Int32Array,
  codes: Uint8Array,
  owners: Int32Array,
  vertexValues: Float64Array,
  ...cellValues: Float64Array[],
];

/** The initial mesh on every rank, dealt out in blocks of cells. */
export function initialShare(roots: Roots, { rank, size }: Communicator): Share {
  const owners = new Int32Array(roots.count).map((_, cell) => Math.floor((cell * size) / roots.count));
  return createShare(rootMesh(roots), owners, rank);
}

/**
 * Collective. Moves each owned leaf to `destinations[leaf]`, with its values.
 *
 * An owner sends a leaf to every rank that will hold it, as its own or in its ring. Each rank then builds the least
 * conforming mesh with the leaves that it got, so that rings are renewed and all that is not needed is pruned.
 */
export async function migrate(holding: Holding, destinations: Int32Array, comm: Communicator): Promise<Holding> {
  // A lone rank has no shadow to prune and nowhere to send.
  if (comm.size === 1) return holding;
  const { share, vertexValues, higher } = holding;
  const { mesh } = share;
  const vertexWidth = vertexValues.length / mesh.vertexCount;
  const byCell = higher ? [holding.cellValues, higher.values] : [holding.cellValues];
  const cellWidths = byCell.map(({ length }) => length / mesh.cellCount);
  const newOwners = destinations.slice();
  await updateRing(share, newOwners, comm);

  const known = new IntList(mesh.cellCount);
  for (let leaf = 0; leaf < mesh.cellCount; leaf++) if (share.owners[leaf] !== FAR) known.push(leaf);
  const counts = leafCounts(mesh);
  const stamps = new Int32Array(mesh.vertexCount);
  const parcels = new Map<number, Parcel>();
  for (const [rank, leaves] of ownedLeavesTouching(share, known.items.subarray(0, known.length), newOwners)) {
    const { roots, codes } = outlineLeaves(mesh, counts, leaves);
    const values = pick(vertexValues, verticesOf(mesh, leaves, stamps, rank + 1), vertexWidth);
    parcels.set(rank, [
      roots,
      codes,
      pick(newOwners, leaves),
      values,
      ...byCell.map((each, k) => pick(each, leaves, cellWidths[k])),
    ]);
  }
  const received: ReadonlyMap<number, Message> = await comm.exchange(parcels);
  const { cellValues, ...arrived } = unpack([...received.values()] as Parcel[], share, vertexWidth, cellWidths);
  return { ...arrived, cellValues: cellValues[0], higher: higher && { ...higher, values: cellValues[1] } };
}

function unpack(
  parcels: Parcel[],
  old: Share,
  vertexWidth: number,
  cellWidths: number[],
): { share: Share; vertexValues: Float64Array; cellValues: Float64Array[] } {
  const total = parcels.reduce((sum, [, , owners]) => sum + owners.length, 0);
  const forest = new WorkForest(rootMesh(old.mesh.roots), 1.1 * total + 4 * (old.mesh.cellCount - old.ownedCount));
  forest.labels.fill(-1);
  let arrivals = 0;
  for (const [roots, codes] of parcels) {
    for (const node of graft(forest, { roots, codes })) {
      forest.labels[node] = arrivals++;
      forest.seal(node);
    }
  }
  forest.close();
  const { mesh, labels } = finishRefinement(forest);

  const arrivedAs = new Int32Array(total);
  for (let leaf = 0; leaf < mesh.cellCount; leaf++) if (labels[leaf] >= 0) arrivedAs[labels[leaf]] = leaf;
  const owners = new Int32Array(mesh.cellCount).fill(FAR);
  const vertexValues = new Float64Array(mesh.vertexCount * vertexWidth);
  const cellValues = cellWidths.map((width) => new Float64Array(mesh.cellCount * width));
  const stamps = new Int32Array(mesh.vertexCount);
  let first = 0;
  parcels.forEach(([, , theirOwners, theirVertexValues, ...theirCellValues], index) => {
    const leaves = arrivedAs.subarray(first, (first += theirOwners.length));
    place(owners, leaves, theirOwners);
    place(vertexValues, verticesOf(mesh, leaves, stamps, index + 1), theirVertexValues, vertexWidth);
    cellValues.forEach((each, k) => place(each, leaves, theirCellValues[k], cellWidths[k]));
  });
  return { share: createShare(mesh, owners, old.rank), vertexValues, cellValues };
}

/** The vertices of some leaves, in the order that they are met: the same on both sides. `stamp` is new to `stamps`. */
function verticesOf({ cells, dimension }: Mesh, leaves: Int32Array, stamps: Int32Array, stamp: number): Int32Array {
  const corners = dimension + 1;
  const vertices = new IntList(leaves.length);
  for (const leaf of leaves) {
    for (let i = leaf * corners; i < (leaf + 1) * corners; i++) {
      if (stamps[cells[i]] === stamp) continue;
      stamps[cells[i]] = stamp;
      vertices.push(cells[i]);
    }
  }
  return vertices.items.subarray(0, vertices.length);
}
