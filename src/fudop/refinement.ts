import type { Communicator, Message } from '../comm/communicator.js';
import { refineHigherValues } from '../fem/degrees/leaf-values.js';
import { pick } from '../graph/arrays.js';
import { graft, outlineSubtrees } from '../mesh/outline.js';
import { finishRefinement, interpolate } from '../mesh/refinement.js';
import type { WorkForest } from '../mesh/work-forest.js';
import type { Holding } from './migration.js';
import { createShare, FAR, type Share } from './share.js';

/**
 * Collective. Closes the bisections that each rank has made in its own leaves, passing them to and fro across the rings
 * until nothing changes. The result is the least conforming refinement, whatever the partition. Returns the count of
 * new vertices on all ranks.
 */
export async function closeTogether(share: Share, forest: WorkForest, comm: Communicator): Promise<number> {
  for (;;) {
    forest.close();
    const messages = new Map<number, Message>();
    for (const [rank, leaves] of share.border) messages.set(rank, [outlineSubtrees(forest, leaves)]);
    const nodesBefore = forest.nodeCount;
    for (const [rank, [codes]] of await comm.exchange(messages)) {
      graft(forest, { roots: share.ring.get(rank)!, codes: codes as Uint8Array });
    }
    const [news] = await comm.reduce([forest.nodeCount - nodesBefore], 'sum');
    if (news === 0) return (await comm.reduce([countNewOwnedVertices(share, forest)], 'sum'))[0];
  }
}

function countNewOwnedVertices({ mesh, owners, rank }: Share, forest: WorkForest): number {
  const [mine, lower] = [1, 2];
  const claims = new Uint8Array(forest.bisected.count);
  for (let node = 0; node < forest.nodeCount; node++) {
    if (forest.children[node] === 0) continue;
    const owner = owners[forest.labels[node]];
    if (owner <= rank) claims[forest.midpoint(node) - mesh.vertexCount] |= owner === rank ? mine : lower;
  }
  let count = 0;
  for (let i = 0; i < claims.length; i++) if (claims[i] === mine) count++;
  return count;
}

/** The share that a closed forest makes. Children stay with their parent's owner, and the solution stays the same function. */
export function refinedHolding({ share, vertexValues: oldValues, higher: old }: Holding, forest: WorkForest): Holding {
  const refined = finishRefinement(forest);
  const vertexValues = interpolate(refined, oldValues, oldValues.length / share.mesh.vertexCount);
  const chosen = (leaf: number): boolean => share.owners[leaf] !== FAR;
  const higher = old && {
    reference: old.reference,
    values: refineHigherValues(
      old.reference,
      { mesh: share.mesh, higherValues: old.values, chosen },
      refined,
      vertexValues,
    ),
  };
  const owners = pick(share.owners, refined.labels);
  return {
    share: createShare(refined.mesh, owners, share.rank),
    vertexValues,
    cellValues: new Float64Array(0),
    higher,
  };
}
