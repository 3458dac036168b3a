import { anisotropicVertices } from '../fem/anisotropy.js';
import { assemble, prescribe } from '../fem/assembly.js';
import type { Model } from '../fem/model.js';
import { createSpace, type Space } from '../fem/space.js';
import type { Floating } from '../fem/supports.js';
import { type Census, takeCensus } from '../fudop/census.js';
import { linkRanks, updateShadows } from '../fudop/links.js';
import type { Holding } from '../fudop/migration.js';
import { linkNodes } from '../fudop/node-links.js';
import { solutionOf } from '../fudop/solution.js';
import type { System } from '../solve/solver.js';
import type { Context } from './context.js';
import { FloatingPieces } from './floating.js';

export interface Problem {
  readonly model: Model;
  readonly floating: Floating;
}

/** One rank's part of a phase's linear system, with a first guess that has its prescribed values. */
export interface Equations {
  readonly census: Census;
  readonly space: Space;
  readonly system: System;
  readonly load: Float64Array;
  readonly solution: Float64Array;
  readonly pieces: FloatingPieces;
  /** On all ranks. */
  readonly unknowns: number;
}

/** Collective. The first guess comes from the holding's values, and may be their own array. */
export async function setUp(holding: Holding, { model, floating }: Problem, context: Context): Promise<Equations> {
  const { comm, meter, reference } = context;
  const { share } = holding;
  const { census, vertexLinks } = await meter.time('migrate', async () => ({
    census: await takeCensus(share, comm),
    vertexLinks: await linkRanks(share, comm),
  }));

  return meter.time('assemble', async () => {
    const space = createSpace(model, share.mesh, census.elements, reference);
    const { owners, links } = await linkNodes(share, space, vertexLinks, comm);
    const solution = solutionOf(holding, space);
    const { matrix, load, mayBeIndefinite } = assemble(space);
    const prescribed = prescribe(space, solution);
    await updateShadows(links, solution, model.components, comm);
    const local = [mayBeIndefinite ? 1 : 0, countUnknowns(owners, comm.rank, prescribed, model.components)];
    const [indefinite, unknowns] = await comm.reduce(local, 'sum');
    for (const { anchor, convective } of floating.pieces) if (convective) prescribed[anchor] = 1;
    const system = {
      share,
      owners,
      links,
      matrix,
      prescribed,
      lowerDegrees: space.higher?.nodes.upTo.slice(1, space.degree) ?? [],
      anchors: floating.pieces.map(({ anchor }) => anchor),
      definite: model.symmetric && indefinite === 0,
      anisotropic: anisotropicVertices(space),
    };
    return {
      census,
      space,
      system,
      load,
      solution,
      unknowns,
      pieces: new FloatingPieces(floating, space, owners, comm),
    };
  });
}

function countUnknowns(owners: Int32Array, rank: number, prescribed: Uint8Array, components: number): number {
  let count = 0;
  for (let node = 0; node < prescribed.length; node++) {
    if (owners[node] === rank) for (let k = 0; k < components; k++) count += 1 - ((prescribed[node] >> k) & 1);
  }
  return count;
}
