import type { Mesh } from '../mesh/mesh.js';
import type { WorkForest } from '../mesh/work-forest.js';
import { above, BINS_PER_OCTAVE, halvingsLeft, type Priorities } from './priorities.js';

/** A leaf at an initial vertex is taken to hold a singularity when its squared indicator is this many octaves too large. */
const SINGULAR_OCTAVES = 3;
/** For each further octave it is bisected this often towards the vertex: what r^(1/6) needs in the plane. */
const BISECTIONS_PER_OCTAVE = 6;

/** Turns a threshold on the priorities into bisections: one, and another for each that would leave the children above it. */
export class Marker {
  /** In bins. A bisection halves the measure, and the square of the size falls by 2^(2/d). */
  private readonly step: number;

  constructor(
    private readonly priorities: Pick<Priorities, 'keys' | 'counts'>,
    private readonly mesh: Mesh,
    private readonly maxDepth: number,
  ) {
    this.step = BINS_PER_OCTAVE * (1 + 2 / mesh.dimension);
  }

  /** On all ranks, before the closure. */
  expectedBisections(threshold: number): number {
    let sum = 0;
    for (let level = 0; level < this.maxDepth; level++) {
      sum += 2 ** level * above(this.priorities.counts, threshold + level * this.step);
    }
    return sum;
  }

  /** How many leaves each leaf becomes, before the closure. */
  expectedLeaves(threshold: number): Float64Array {
    return this.priorities.keys.map((key) => (key < threshold ? 1 : 1 << this.depth(key - threshold)));
  }

  /** Bisections that the forest has already are not made again, so a lower threshold can follow. */
  mark(forest: WorkForest, threshold: number): void {
    const { mesh } = this;
    const { keys } = this.priorities;
    for (let leaf = 0; leaf < keys.length; leaf++) {
      const excess = keys[leaf] - threshold;
      if (!(excess >= 0)) continue;
      const depth = this.depth(excess);
      if (depth === 1) {
        forest.bisect(leaf);
        continue;
      }
      const room = Math.floor(mesh.dimension * halvingsLeft(mesh, leaf));
      forest.deepen(leaf, Math.min(depth, room));
      const octaves = excess / BINS_PER_OCTAVE - SINGULAR_OCTAVES;
      const corner = octaves > 0 ? soleInitialVertex(mesh, leaf) : -1;
      if (corner >= 0) forest.deepenAt(leaf, corner, Math.min(Math.ceil(BISECTIONS_PER_OCTAVE * octaves), room));
    }
  }

  private depth(excess: number): number {
    return Math.min(1 + Math.floor(excess / this.step), this.maxDepth);
  }
}

/**
 * Singularities sit at initial vertices: corners, and where materials or conditions meet. There a bisection gains far less
 * than elsewhere, while grading towards the vertex costs only a few leaves a level.
 */
function soleInitialVertex({ cells, dimension, parents }: Mesh, leaf: number): number {
  const initial = cells
    .subarray(leaf * (dimension + 1), (leaf + 1) * (dimension + 1))
    .filter((v) => parents[2 * v] < 0);
  return initial.length === 1 ? initial[0] : -1;
}
