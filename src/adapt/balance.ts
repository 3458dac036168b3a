import { InputError } from '../errors.js';
import { type Holding, initialShare, migrate } from '../fudop/migration.js';
import { createShare, type Share } from '../fudop/share.js';
import type { Mesh, Roots } from '../mesh/mesh.js';
import { refine } from '../mesh/refinement.js';
import type { Context } from './context.js';

/** Collective. The initial mesh, or its refinement `start`, partitioned, with a solution of zero. */
export async function distribute(roots: Roots, components: number, context: Context, start?: Mesh): Promise<Holding> {
  const { comm, meter, balancer } = context;
  const share = start && start.cellCount > roots.count ? refinedShare(start, roots, comm) : initialShare(roots, comm);
  const vertexValues = new Float64Array(share.mesh.vertexCount * components);
  const holding = { share, vertexValues, cellValues: new Float64Array(0) };
  if (comm.size === 1) return holding;
  const destinations = await meter.time('partition', () => balancer(share.mesh, share.owners, { first: true }));
  return meter.time('migrate', () => migrate(holding, destinations, comm));
}

/** The same bisections of these roots, whose surface places the vertices anew. */
function refinedShare(start: Mesh, roots: Roots, { rank, size }: Context['comm']): Share {
  const old = start.roots;
  if (old.cells.some((v, k) => v !== roots.cells[k]) || old.states.some((state, k) => state !== roots.states[k])) {
    throw new InputError(
      "The mesh was refined without this problem's curved boundaries, which change its bisections. " +
        "Solve on it unrefined first, and refine that solution's mesh.",
    );
  }
  const mesh = refine({ ...start, roots }, new Uint8Array(start.cellCount));
  const owners = new Int32Array(mesh.cellCount).map((_, leaf) => Math.floor((leaf * size) / mesh.cellCount));
  return createShare(mesh, owners, rank);
}

/** Collective. Repartitions if the weights, 1 a leaf by default, are too unevenly spread. It prunes in any case. */
export async function rebalance(holding: Holding, context: Context, weights?: Float64Array): Promise<Holding> {
  const { comm, meter, balancer, settings } = context;
  const { share } = holding;
  const destinations = await meter.time('partition', async () => {
    const load = weights ? ownedSum(share, weights) : share.ownedCount;
    const [total] = await comm.reduce([load], 'sum');
    const [most] = await comm.reduce([load], 'max');
    if (most * comm.size <= settings.imbalanceThreshold * total) return share.owners;
    const ranks = await balancer(share.mesh, share.owners, { weights });
    meter.moved += countLeaving(share, ranks);
    return ranks;
  });
  return meter.time('migrate', () => migrate(holding, destinations, comm));
}

function countLeaving({ owners, rank }: Share, destinations: Int32Array): number {
  let count = 0;
  for (let leaf = 0; leaf < owners.length; leaf++) if (owners[leaf] === rank && destinations[leaf] !== rank) count++;
  return count;
}

/** Collective. Drops the shadows that are no longer needed. */
export function prune(holding: Holding, { comm, meter }: Context): Promise<Holding> {
  return meter.time('migrate', () => migrate(holding, holding.share.owners, comm));
}

export function ownedSum({ owners, rank }: Share, cellValues: Float64Array): number {
  let sum = 0;
  for (let leaf = 0; leaf < owners.length; leaf++) if (owners[leaf] === rank) sum += cellValues[leaf];
  return sum;
}
