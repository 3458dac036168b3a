import { InputError } from '../errors.js';
import type { Holding } from '../fudop/migration.js';
import { closeTogether, refinedHolding } from '../fudop/refinement.js';
import { invertedLeaves } from '../mesh/curved.js';
import { nameVertex } from '../mesh/pieces.js';
import { WorkForest } from '../mesh/work-forest.js';
import { prune } from './balance.js';
import type { Context } from './context.js';

/**
 * Collective. A leaf has straight sides, so a large one in a strongly bent cell can be inside out. Such leaves are
 * bisected until they follow the bend. That cannot help where the cell itself is folded, which is refused.
 */
export async function unfold(holding: Holding, context: Context): Promise<Holding> {
  const { comm, meter } = context;
  if (!holding.share.mesh.roots.surface) return holding;
  for (let round = 0; ; round++) {
    const { share } = holding;
    const { mesh } = share;
    const inverted = invertedLeaves(mesh).filter((leaf) => share.owners[leaf] === comm.rank);
    if ((await comm.reduce([inverted.length], 'sum'))[0] === 0) return holding;
    if (round >= 4 * mesh.dimension && inverted.length > 0) {
      const place = nameVertex(mesh, mesh.cells[inverted[0] * (mesh.dimension + 1)]);
      throw new InputError(
        `The initial mesh is too coarse for its curved boundary near ${place}: the surface cuts through a cell. ` +
          'Use smaller cells there.',
      );
    }
    const refined = await meter.time('refine', async () => {
      const forest = new WorkForest(mesh);
      for (const leaf of inverted) forest.bisect(leaf);
      await closeTogether(share, forest, comm);
      return refinedHolding(holding, forest);
    });
    holding = await prune(refined, context);
  }
}
