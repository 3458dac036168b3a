import { type Holding, initialShare, migrate } from '../fudop/migration.js';
import type { Share } from '../fudop/share.js';
import type { Roots } from '../mesh/mesh.js';
import type { Context } from './context.js';

/** Collective. The initial mesh, partitioned, with a solution of zero. */
export async function distribute(roots: Roots, components: number, context: Context): Promise<Holding> {
  const { comm, meter, balancer } = context;
  const share = initialShare(roots, comm);
  const vertexValues = new Float64Array(share.mesh.vertexCount * components);
  const holding = { share, vertexValues, cellValues: new Float64Array(0) };
  if (comm.size === 1) return holding;
  const destinations = await meter.time('partition', () => balancer(share.mesh, share.owners));
  return meter.time('migrate', () => migrate(holding, destinations, comm));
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
    const ranks = await balancer(share.mesh, share.owners, weights);
    for (let leaf = 0; leaf < ranks.length; leaf++) {
      if (share.owners[leaf] === comm.rank && ranks[leaf] !== comm.rank) meter.moved++;
    }
    return ranks;
  });
  return meter.time('migrate', () => migrate(holding, destinations, comm));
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
