// Goal-oriented estimates: each quantity is read in the run's degree and in the next, and the dual problem there says where its
// error arises (Becker and Rannacher, 2001).
import type { Context } from '../adapt/context.js';
import type { Estimated } from '../adapt/loop.js';
import type { Formulation } from './equations.js';
import type { Functional } from '../fem/form/functional.js';
import type { LineResult, QuantityResult } from '../adapt/results.js';
import { ONE, readQuantity } from '../post/quantities/read.js';
import { type Raised, entriesAt } from './next-degree.js';
import type { Reading } from '../post/quantities/reading.js';
import { type Solved, sampledOf } from '../post/solved.js';
import { type Trace, errorOf, growsWithoutBound, bestOf, SHARE_OF_BOUND } from '../estimate/goal/verdict.js';
import { addScaled } from '../linalg/vectors.js';
import { isPursued, meets } from '../adapt/stopping.js';
import { leafEnergies } from '../fem/form/energy-norm.js';
import { ownedSum } from '../adapt/balance.js';
import { readLine } from '../post/probes.js';
import { layersOf } from '../estimate/layers.js';
import { extent } from '../mesh/geometry/extent.js';
import { weigh } from '../estimate/concentrated.js';

/** In entries of element matrices: up to here the next degree is solved for, even if no tolerance asks for it. */
const AFFORDABLE = 2e7;
/** For the next degree's solve on a mesh twice as large. */
const BYTES_PER_ENTRY = 24;
/** A leaf whose two degrees differ by over twice the target may hide a peak, this many times as high as the excess. */
const HIDDEN = 6;

/** A value at a point that changes by more than this share with the degree is not away from a support. */
const ON_SUPPORT = 0.05;

/** Above this relative error in the energy norm, a mesh may have missed a peak. */
const COARSE = 0.1;

/** Times a leaf's energy, which is 0 where a source has been missed. */
const MOST_UNSEEN = 100;

/** One quantity in one phase. */
interface Finding {
  readonly trace: Trace;
  readonly point?: number[];
  /** By owned leaf: where its error arises. */
  readonly sources?: Float64Array;
}

export interface Raising {
  /** Collective. Lends the solution in the next degree, with curved cells of that degree too. */
  raise<T>(solved: Solved, work: (raised: Raised) => Promise<T>): Promise<T>;
}

/** Follows the quantities of one study, phase after phase. Every method that waits is collective. */
export class Goals {
  /** By quantity. */
  trails: readonly (readonly Trace[])[] = [];

  constructor(
    private readonly formulation: Formulation & Raising,
    private readonly context: Context,
  ) {}

  /** Adds the quantities to a phase's errors, and aims its marks at those that are open. */
  async assess(solved: Solved, errors: Estimated): Promise<Estimated> {
    const { quantities } = this.formulation.model;
    if (quantities.length === 0) return errors;
    const { comm } = this.context;
    const isAimed = quantities.some(({ tolerance }) => tolerance);
    const findAll = async (raised?: Raised): Promise<Finding[]> => {
      // Not the distance between the solutions, which has errors in it that arise elsewhere.
      const residuals = isAimed
        ? raised!.excessOf(raised!.solution).map((square, leaf) => Math.max(square, errors.indicators[leaf]))
        : undefined;
      const findings: Finding[] = [];
      for (const [k, quantity] of quantities.entries()) {
        const wanted = quantity.tolerance && !growsWithoutBound(this.trails[k] ?? []);
        findings.push(await this.find(quantity, solved, errors, raised, wanted ? residuals : undefined));
      }
      return findings;
    };
    const findings = await this.withBetter(solved, findAll);
    this.trails = findings.map(({ trace }, k) => [...(this.trails[k] ?? []), trace]);
    const results: QuantityResult[] = [];
    for (const [k, quantity] of quantities.entries())
      results.push(await this.judge(quantity, this.trails[k], findings[k], solved));
    const open = results.flatMap((result, k) =>
      isPursued(result) && findings[k].sources ? [{ ...result, ...findings[k] }] : [],
    );
    const { tolerance = Infinity } = this.context.settings;
    const isCoarse = quantities.some((quantity, k) => isPursued(results[k]) && mayHidePeak(quantity, this.trails[k]));
    const excess = meets(errors, tolerance) ? 0 : errors.estimate / (tolerance * errors.scale);
    const parts = [
      ...open.map(({ sources, error, value, tolerance }) => ({
        squares: sources!,
        weight: Math.min(error / (tolerance! * Math.abs(value)), 1e3),
      })),
      { squares: errors.marks ?? errors.indicators, weight: Math.min(excess, 1e3) + (isCoarse ? 1 : 1e-9) || 1 },
    ];
    const sums = await comm.reduce(
      parts.map(({ squares }) => ownedSum(solved.localMesh, squares)),
      'sum',
    );
    const total = parts.reduce((sum, { weight }, k) => sum + (sums[k] > 0 ? weight : 0), 0);
    // The energy estimate is 0 where the solution is a polynomial, which a quantity of it need not be.
    const estimate = errors.estimate || 1;
    const marks = new Float64Array(errors.indicators.length);
    parts.forEach(
      ({ squares, weight }, k) =>
        sums[k] > 0 && addScaled(marks, (weight * estimate ** 2) / (total * sums[k]), squares),
    );
    return { ...errors, ...(open.length > 0 && { marks }), quantities: results, trails: this.trails };
  }

  /** The values along each line, with their errors where the next degree is solved for. */
  async readLines(solved: Solved): Promise<LineResult[]> {
    const { lines } = this.formulation.model;
    const { comm } = this.context;
    const readAll = async (raised?: Raised): Promise<LineResult[]> => {
      const results: LineResult[] = [];
      for (const line of lines) {
        const own = await readLine(sampledOf(solved), line, comm);
        const better = raised ? await readLine(raised, line, comm) : own;
        const columns = line.columns.map((of, k) => {
          const listed = (read: (point: number) => number): (number | null)[] =>
            line.points.map((_, point) => (Number.isFinite(read(point)) ? read(point) : null));
          return {
            of,
            values: listed((at) => better[at][k]),
            errors: raised && listed((at) => Math.abs(better[at][k] - own[at][k])),
          };
        });
        results.push({ name: line.name, points: [...line.points], columns });
      }
      return results;
    };
    return lines.length > 0 ? this.withBetter(solved, readAll) : [];
  }

  private withBetter<T>(solved: Solved, work: (raised?: Raised) => Promise<T>): Promise<T> {
    const isWanted =
      this.formulation.model.quantities.some(({ tolerance }) => tolerance) || entriesAt(1, solved) <= AFFORDABLE;
    return isWanted ? this.formulation.raise(solved, work) : work();
  }

  private async find(
    quantity: Functional,
    solved: Solved,
    errors: Estimated,
    raised?: Raised,
    residuals?: Float64Array,
  ): Promise<Finding> {
    const { comm } = this.context;
    const own = await readQuantity(sampledOf(solved), quantity, comm);
    const better = raised && (await readQuantity(raised, quantity, comm));
    const { point, size } = better ?? own;
    const trace = {
      own: own.value,
      better: better?.value,
      size: size !== undefined && size > (await this.thinnestLayer(solved)) ? undefined : size,
      estimate: errors.estimate ** 2 > 1e-24 * Math.abs(solved.diagonalEnergy) ? errors.estimate / errors.scale : 0,
    };
    if (!better || !residuals) return { trace, point };

    // A leaf's weight is what the run's degree cannot represent of the dual solution.
    const dual = await raised.adjoint(better.addSlopes);
    const wholes = leafEnergies(raised.space, dual, raised.isOwned);
    const weights = raised.excessOf(dual);
    const product = (squares: Float64Array): Float64Array =>
      squares.map((square, leaf) => square && better.share * Math.sqrt(square * residuals[leaf]));
    const [sources, loose] = [product(weights), product(wholes)];
    const faded = errors.fading ? weigh(sources.slice(), errors.fading) : sources;
    const [bound, looseBound, kept] = await comm.reduce(
      [sources, loose, faded].map((list) => ownedSum(solved.localMesh, list)),
      'sum',
    );
    const gap = Math.abs(better.value - own.value);
    // A support that keeps its width is not refined for a quantity that is away from it.
    if (errors.fading && (gap < ON_SUPPORT * Math.abs(better.value) || !point))
      return { trace: { ...trace, bound: kept, excused: gap * (1 - kept / bound || 0) }, point, sources: faded };
    // The rest is an error of the boundary or of its data, which the whole dual solution weighs.
    const unexplained = gap - bound;
    if (unexplained > 0 && looseBound > 0) addScaled(sources, unexplained / looseBound, loose);
    const [rival] = await comm.reduce([markRivals(quantity, own, better, sources)], 'max');
    // The dual solution is taken to miss as large a share of itself in the data as the solution does.
    const energies = errors.unseen && leafEnergies(solved.space, solved.solution, raised.isOwned);
    const inData = wholes.map((whole, leaf) => {
      const unseen = errors.unseen?.[leaf];
      return unseen && whole
        ? better.share * Math.sqrt(unseen * whole * Math.min(unseen / energies![leaf], MOST_UNSEEN))
        : 0;
    });
    addScaled(sources, 1 / SHARE_OF_BOUND, inData);
    const [hidden] = await comm.reduce([ownedSum(solved.localMesh, inData)], 'sum');
    return { trace: { ...trace, bound, hidden: rival + 1.5 * hidden }, point, sources };
  }

  /** The size of a leaf that would resolve any flow. In larger ones, a value may grow for long and yet have a limit. */
  private async thinnestLayer({ space, solution }: Solved): Promise<number> {
    const layers = layersOf(space, solution);
    if (!layers) return Infinity;
    const own = layers.peclet.reduce(
      (least, peclet, leaf) => (peclet > 1 ? Math.min(least, layers.size[leaf] / peclet) : least),
      Infinity,
    );
    const [share] = await this.context.comm.reduce([own], 'min');
    return share * extent(space.model.mesh.coordinates, space.mesh.dimension);
  }

  private async judge(
    quantity: Functional,
    trail: readonly Trace[],
    { point }: Finding,
    solved: Solved,
  ): Promise<QuantityResult> {
    const { name, tolerance } = quantity;
    const [value, error] = [bestOf(trail.at(-1)!), errorOf(trail)];
    const result = {
      name,
      value,
      error,
      status: 'open',
      ...(tolerance && { tolerance }),
      ...(point && { point }),
    } as const;
    if (trail.some((_, k) => growsWithoutBound(trail.slice(0, k + 1)))) {
      const place = `(${point!.map((x) => Number(x.toPrecision(5))).join(', ')})`;
      const note = `It grows without bound near ${place} as the mesh is refined, as it does at a sharp inner corner, at the end of a support or an interface, or under a point load. The value means nothing. Round the corner, spread the load, or ask a little way off or for a mean.`;
      return { ...result, error: Math.max(error, Math.abs(value)), status: 'singular', note };
    }
    if (!tolerance) return result;
    // A first phase has no changes to go by.
    if (
      value !== 0 &&
      !mayHidePeak(quantity, trail) &&
      error <= (trail.length > 1 ? 1 : 1e-3) * tolerance * Math.abs(value)
    ) {
      const { excused = 0 } = trail.at(-1)!;
      const note = `It depends on the size of the cells at a support on a line or a point, by about ${Number(excused.toPrecision(2))} for each halving.`;
      if (excused > tolerance * Math.abs(value)) return { ...result, error: error + excused, note };
      return {
        ...result,
        status: 'converged',
        ...(excused > 0.1 * error && { note: `${note} Its error leaves that out.` }),
      };
    }
    if (Math.abs(value) <= 2 * error && error <= 0.01 * tolerance * (await this.magnitudeOf(quantity, solved)))
      return { ...result, note: 'It is 0 to within its error, so a relative tolerance cannot be met.' };
    if (entriesAt(1, solved) * BYTES_PER_ENTRY > (this.context.settings.memory ?? 2 ** 32))
      return { ...result, note: 'A finer mesh would not fit in memory. Raise --degree, or loosen the tolerance.' };
    return result;
  }

  /** The largest size of a quantity's expression in the domain. For an integral, that times the measure. */
  private async magnitudeOf(quantity: Functional, solved: Solved): Promise<number> {
    const read = async (changes: Partial<Functional>): Promise<number> =>
      Math.abs((await readQuantity(sampledOf(solved), { ...quantity, ...changes }, this.context.comm)).value);
    const largest = Math.max(await read({ kind: 'max' }), await read({ kind: 'min' }));
    return quantity.kind === 'integral'
      ? largest * (await read({ densities: quantity.densities.map(() => ({ field: ONE, slopes: [] })) }))
      : largest;
  }
}

/** The dual problem knows only of the peak that was found. */
function mayHidePeak({ kind }: Functional, trail: readonly Trace[]): boolean {
  return (kind === 'max' || kind === 'min') && trail.at(-1)!.estimate > COARSE;
}

/** Adds to `sources` the leaves that might hold the extreme after all. Returns by how much they might exceed it. */
function markRivals({ kind, tolerance }: Functional, own: Reading, better: Reading, sources: Float64Array): number {
  const [height, target] = [kind === 'min' ? -better.value : better.value, tolerance! * Math.abs(better.value)];
  let most = 0;
  better.peaks?.forEach((peak, leaf) => {
    const gap = Math.abs(peak - own.peaks![leaf]);
    const excess = Math.min(peak + gap + HIDDEN * Math.max(gap - 2 * target, 0) - height, gap);
    if (!(excess > 0.3 * target)) return;
    sources[leaf] += excess;
    most = Math.max(most, excess);
  });
  return most;
}
