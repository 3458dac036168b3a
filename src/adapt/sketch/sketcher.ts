import type { Communicator } from '../../comm/communicator.js';
import type { Solved } from '../solve-phase.js';
import { groundOf, type Sketch, type Sketchbook } from './sketch.js';
import { takeSketch } from './take.js';

export interface SketchLimits {
  /** Leaves in the sketch of the last phase, and in each of the others. Elasticity, with more to store, gets fewer. */
  readonly last: number;
  readonly earlier: number;
  /** Of all the earlier sketches together, once compressed. */
  readonly bytes: number;
  /** An initial mesh cannot be coarsened, so one with more cells is not sketched at all. */
  readonly roots: number;
}

const defaultLimits: SketchLimits = { last: 300_000, earlier: 110_000, bytes: 7e6, roots: 1_000_000 };

/** Collects the sketches of a run on rank 0. Every rank has one, and every method is collective. */
export class Sketcher {
  private sketches: Sketch[] = [];
  /** Only phases that are multiples of this are kept. It doubles whenever they outgrow their bytes. */
  private stride = 1;

  constructor(
    private readonly comm: Communicator,
    private readonly limits = defaultLimits,
  ) {}

  async add(solved: Solved, indicators: Float64Array, phase: number): Promise<void> {
    if (phase % this.stride !== 0 || solved.share.mesh.roots.count > this.limits.roots) return;
    await this.take(solved, indicators, phase, this.limits.earlier);
    while (this.sketches.length > 1 && this.sketches.reduce((sum, one) => sum + bytesOf(one), 0) > this.limits.bytes) {
      this.stride *= 2;
      this.sketches = this.sketches.filter((sketch) => sketch.phase % this.stride === 0);
    }
    [this.stride] = await this.comm.reduce([this.stride], 'max');
  }

  /** Given the last phase, which gets the most detail. */
  async finish(solved: Solved, indicators: Float64Array, phase: number): Promise<Sketchbook | undefined> {
    const { roots } = solved.share.mesh;
    if (roots.count > this.limits.roots) return undefined;
    const last = this.sketches.at(-1);
    const isWhole = last?.phase === phase && last.merged === 1 && (solved.space.degree === 1 || last.lattice);
    const [isDone] = await this.comm.reduce([isWhole ? 1 : 0], 'max');
    if (!isDone) {
      if (last?.phase === phase) this.sketches.pop();
      await this.take(solved, indicators, phase, this.limits.last);
    }
    return this.comm.rank === 0 ? { ground: groundOf(roots), sketches: this.sketches } : undefined;
  }

  private async take(solved: Solved, indicators: Float64Array, phase: number, limit: number): Promise<void> {
    const sketch = await takeSketch(solved, indicators, solved.space.components > 1 ? 0.7 * limit : limit, this.comm);
    if (sketch) this.sketches.push({ phase, ...sketch });
  }
}

/** An estimate from above: values at vertices hardly compress, those of leaves are rounded, and trees shrink to bits. */
function bytesOf({ values, coordinates, indicators, vonMises, shares, lattice }: Sketch): number {
  const full = [values, coordinates, lattice?.values, lattice?.coordinates];
  const rounded = [indicators, vonMises, lattice?.vonMises, lattice?.cells];
  const total = (arrays: (ArrayLike<number> | undefined)[]): number =>
    arrays.reduce((sum, array) => sum + (array?.length ?? 0), 0);
  return 8 * total(full) + 2.5 * total(rounded) + shares.reduce((sum, { codes }) => sum + 200 + codes.length / 3, 0);
}
