import { ComputationError } from '../errors.js';
import { anisotropicVertices } from '../fem/anisotropy.js';
import { assemble, prescribe } from '../fem/assembly.js';
import type { Model } from '../fem/model.js';
import { createSpace, type Space } from '../fem/space.js';
import type { Floating } from '../fem/supports.js';
import { squaredError } from '../fem/true-error.js';
import { type Census, takeCensus } from '../fudop/census.js';
import { linkRanks, updateShadows } from '../fudop/links.js';
import type { Holding } from '../fudop/migration.js';
import { linkNodes } from '../fudop/node-links.js';
import type { Share } from '../fudop/share.js';
import { solutionOf } from '../fudop/solution.js';
import { multiply } from '../linalg/block-matrix.js';
import type { Goal } from '../linalg/krylov.js';
import { addScaled } from '../linalg/vectors.js';
import { solveSystem } from '../solve/iterate.js';
import { ownedSum } from './balance.js';
import type { Context } from './context.js';
import { FloatingPieces } from './floating.js';
import type { Phase } from './results.js';

/** The Galerkin solution on one rank's share. */
export interface Solved {
  readonly share: Share;
  readonly census: Census;
  readonly space: Space;
  readonly solution: Float64Array;
  /** A u - load, at the owned nodes. */
  readonly reactions: Float64Array;
  /** For each node, a bit for each component that was not solved for. */
  readonly prescribed: Uint8Array;
  /** For each floating piece. */
  readonly imbalances: number[];
  readonly unknowns: number;
  readonly energy: number;
  readonly iterations: number;
}

export interface Estimated {
  /** Squared, for the owned leaves. */
  readonly indicators: Float64Array;
  readonly estimate: number;
  readonly energyError?: number;
}

/** By default, the algebraic error is at most this share of the estimate that the last phase predicts. */
const ALGEBRAIC_SHARE = 0.03;
/** What the first phase, which has no estimate to go by, cuts its residual by. */
const FULL_REDUCTION = 1e-12;

/** Collective. Solves from the holding's values, which it may overwrite. */
export async function solveOn(
  holding: Holding,
  { model, floating }: { model: Model; floating: Floating },
  last: Phase | undefined,
  context: Context,
): Promise<Solved> {
  const { comm, meter, settings, reference } = context;
  const { share } = holding;
  const { census, links: vertexLinks } = await meter.time('migrate', async () => ({
    census: await takeCensus(share, comm),
    links: await linkRanks(share, comm),
  }));

  const { space, system, load, solution, unknowns } = await meter.time('assemble', async () => {
    const space = createSpace(model, share.mesh, census.elements, reference);
    const { owners, links } = await linkNodes(share, space, vertexLinks, comm);
    const solution = solutionOf(holding, space);
    const { matrix, load, mayBeIndefinite } = assemble(space);
    const prescribed = prescribe(space, solution);
    const local = [mayBeIndefinite ? 1 : 0, countUnknowns(owners, comm.rank, prescribed, model.components)];
    const [indefinite, unknowns] = await comm.reduce(local, 'sum');
    for (const { anchor, convective } of floating.pieces) if (convective) prescribed[anchor] = 1;
    const anchors = floating.pieces.map(({ anchor }) => anchor);
    const definite = model.symmetric && indefinite === 0;
    const lowerDegrees = space.higher?.nodes.upTo.slice(1, space.degree) ?? [];
    const system = {
      share,
      owners,
      lowerDegrees,
      links,
      matrix,
      prescribed,
      anchors,
      definite,
      anisotropic: anisotropicVertices(space),
    };
    return { space, system, load, solution, unknowns };
  });

  return meter.time('solve', async () => {
    const pieces = new FloatingPieces(floating, space, system.owners, comm);
    await updateShadows(system.links, solution, model.components, comm);
    const rightSide = { load, project: (residual: Float64Array) => pieces.balance(residual) };
    const iterations = await solveSystem(
      { ...system, onRoundingFloor: () => warnOfFloor(context) },
      rightSide,
      solution,
      goalFor(census, last, context, model),
      settings,
      comm,
    );
    await pieces.centre(solution);

    const reactions = new Float64Array(solution.length);
    multiply(system.matrix, solution, reactions);
    const [energy] = await comm.reduce([ownedProduct(system.owners, comm.rank, solution, reactions)], 'sum');
    addScaled(reactions, -1, load);
    const imbalances = await pieces.imbalances(reactions, load);
    return {
      share,
      census,
      space,
      solution,
      reactions,
      prescribed: system.prescribed,
      imbalances,
      unknowns,
      energy,
      iterations,
    };
  });
}

/** Collective. */
export function estimateError(
  { share, census, space, solution, energy }: Solved,
  context: Context,
): Promise<Estimated> {
  const { comm, meter, settings } = context;
  return meter.time('estimate', async () => {
    const indicators = settings.estimator.estimate(space, solution);
    const [squared] = await comm.reduce([ownedSum(share, indicators)], 'sum');
    if (!Number.isFinite(squared + energy)) {
      throw new ComputationError('The energy or its estimate is not finite: the data may be too large, or too small.');
    }
    const { exact } = space.model;
    if (!exact || !settings.trueError) return { indicators, estimate: Math.sqrt(squared) };
    const owned = (leaf: number): boolean => share.owners[leaf] === share.rank;
    const [error] = await comm.reduce([squaredError(space, solution, exact, owned, squared / census.elements)], 'sum');
    return { indicators, estimate: Math.sqrt(squared), energyError: Math.sqrt(error) };
  });
}

function goalFor(census: Census, last: Phase | undefined, { settings }: Context, { mesh }: Model): Goal {
  const { solverTolerance, maxIterations } = settings;
  if (solverTolerance !== undefined || !last) {
    return { reduction: solverTolerance ?? FULL_REDUCTION, accuracy: 0, maxIterations };
  }
  const predicted = last.estimate * Math.min(1, last.elements / census.elements) ** (settings.degree / mesh.dimension);
  return { reduction: FULL_REDUCTION, accuracy: ALGEBRAIC_SHARE * predicted, maxIterations };
}

/** Only a tolerance that the user gave is a promise. The default asks for no more than rounding allows. */
function warnOfFloor({ settings: { solverTolerance }, warn }: Context): void {
  if (solverTolerance === undefined) return;
  warn(
    `Rounding errors keep the true residual above the solver tolerance of ${solverTolerance}: it stops at their level.`,
  );
}

function countUnknowns(owners: Int32Array, rank: number, prescribed: Uint8Array, components: number): number {
  let count = 0;
  for (let v = 0; v < prescribed.length; v++) {
    if (owners[v] === rank) for (let k = 0; k < components; k++) count += 1 - ((prescribed[v] >> k) & 1);
  }
  return count;
}

function ownedProduct(owners: Int32Array, rank: number, x: Float64Array, y: Float64Array): number {
  const components = x.length / owners.length;
  let sum = 0;
  for (let v = 0; v < owners.length; v++) {
    if (owners[v] === rank) for (let i = v * components; i < (v + 1) * components; i++) sum += x[i] * y[i];
  }
  return sum;
}
