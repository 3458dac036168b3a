import type { Communicator } from '../comm/communicator.js';
import type { Reference } from '../fem/degrees/reference.js';
import { IntList, pick, place } from '../graph/arrays.js';
import type { Mesh, Roots } from '../mesh/mesh.js';
import { graft, outlineLeaves } from '../mesh/outline.js';
import { finishRefinement, rootMesh } from '../mesh/refinement.js';
import { splice, type Spliced } from '../mesh/splice.js';
import { leafCounts } from '../mesh/tree.js';
import { WorkForest } from '../mesh/work-forest.js';
import { createShare, FAR, groupByNeighbours, leavesTouching, type Share, updateRing } from './share.js';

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
 * conforming mesh with the leaves that it got, so that rings are renewed and all that is not needed is pruned. A leaf
 * that stays, among others that stay, has no effect on that mesh outside them: it is not sent, but copied in afterwards.
 */
export async function migrate(holding: Holding, destinations: Int32Array, comm: Communicator): Promise<Holding> {
  // A lone rank has no shadow to prune and nowhere to send.
  if (comm.size === 1) return holding;
  const { share } = holding;
  const { mesh, owners, rank } = share;
  const newOwners = destinations.slice();
  await updateRing(share, newOwners, comm);
  const stays = (leaf: number): boolean => owners[leaf] === rank && newOwners[leaf] === rank;

  const counts = leafCounts(mesh);
  const received = await comm.exchange(pack(holding, newOwners, counts));
  const parcels = [...received.values()] as Parcel[];
  const { frame, arrivals } = frameOf(parcels, share);
  const spliced = splice(frame, mesh, counts, stays);
  return unpack(parcels, pick(spliced.firstLeaves, arrivals), spliced, holding);
}

function pack(holding: Holding, newOwners: Int32Array, counts: Int32Array): Map<number, Parcel> {
  const { mesh, owners, rank } = holding.share;
  const unsettled = new IntList();
  for (let leaf = 0; leaf < mesh.cellCount; leaf++) {
    if (owners[leaf] === rank ? newOwners[leaf] !== rank : owners[leaf] !== FAR) unsettled.push(leaf);
  }
  const known = leavesTouching(mesh, unsettled.toArray()).filter((leaf) => owners[leaf] !== FAR);
  const owned = known.filter((leaf) => owners[leaf] === rank);
  const stamps = new Int32Array(mesh.vertexCount);
  const parcels = new Map<number, Parcel>();
  for (const [holder, leaves] of groupByNeighbours(mesh, owned, known, newOwners)) {
    const { roots, codes } = outlineLeaves(mesh, counts, leaves);
    const vertices = verticesOf(mesh, leaves, stamps, holder + 1);
    parcels.set(holder, [
      roots,
      codes,
      pick(newOwners, leaves),
      pick(holding.vertexValues, vertices, holding.vertexValues.length / mesh.vertexCount),
      ...valuesByCell(holding).map((values) => pick(values, leaves, values.length / mesh.cellCount)),
    ]);
  }
  return parcels;
}

function valuesByCell({ cellValues, higher }: Holding): Float64Array[] {
  return higher ? [cellValues, higher.values] : [cellValues];
}

/** The least conforming mesh with the leaves of the parcels, and which of its leaves those are, in the parcels' order. */
function frameOf(parcels: Parcel[], old: Share): { frame: Mesh; arrivals: Int32Array } {
  const total = parcels.reduce((sum, [, , owners]) => sum + owners.length, 0);
  const forest = new WorkForest(rootMesh(old.mesh.roots), 1.1 * total + 4 * (old.mesh.cellCount - old.ownedCount));
  forest.labels.fill(-1, 0, forest.nodeCount);
  let count = 0;
  for (const [roots, codes] of parcels) {
    for (const node of graft(forest, { roots, codes })) {
      forest.labels[node] = count++;
      forest.seal(node);
    }
  }
  forest.close();
  const { mesh: frame, labels } = finishRefinement(forest);
  const arrivals = new Int32Array(total);
  for (let leaf = 0; leaf < frame.cellCount; leaf++) if (labels[leaf] >= 0) arrivals[labels[leaf]] = leaf;
  return { frame, arrivals };
}

function unpack(
  parcels: Parcel[],
  arrivals: Int32Array,
  { mesh, oldLeaves, oldVertices }: Spliced,
  old: Holding,
): Holding {
  const { rank, mesh: oldMesh } = old.share;
  const vertexWidth = old.vertexValues.length / oldMesh.vertexCount;
  const vertexValues = pickWherePresent(old.vertexValues, oldVertices, vertexWidth);
  const byCell = valuesByCell(old).map((values) =>
    pickWherePresent(values, oldLeaves, values.length / oldMesh.cellCount),
  );
  const owners = ownersOfKept(oldLeaves, rank);
  const stamps = new Int32Array(mesh.vertexCount);
  let first = 0;
  parcels.forEach(([, , theirOwners, theirVertexValues, ...theirCellValues], index) => {
    const leaves = arrivals.subarray(first, (first += theirOwners.length));
    place(owners, leaves, theirOwners);
    place(vertexValues, verticesOf(mesh, leaves, stamps, index + 1), theirVertexValues, vertexWidth);
    byCell.forEach((values, k) => place(values, leaves, theirCellValues[k], values.length / mesh.cellCount));
  });
  const higher = old.higher && { ...old.higher, values: byCell[1] };
  return { share: createShare(mesh, owners, rank), vertexValues, cellValues: byCell[0], higher };
}

/** Uses up `oldLeaves`. */
function ownersOfKept(oldLeaves: Int32Array, rank: number): Int32Array {
  for (let leaf = 0; leaf < oldLeaves.length; leaf++) oldLeaves[leaf] = oldLeaves[leaf] < 0 ? FAR : rank;
  return oldLeaves;
}

/** As `pick`, with zeros for the items that are -1. */
function pickWherePresent(values: Float64Array, items: Int32Array, width: number): Float64Array {
  const picked = new Float64Array(items.length * width);
  for (let k = 0; k < width; k++) {
    for (let i = 0; i < items.length; i++) if (items[i] >= 0) picked[i * width + k] = values[items[i] * width + k];
  }
  return picked;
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
