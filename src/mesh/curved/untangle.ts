import { EdgeTable } from '../../graph/edge-table.js';

import { along, cross, dot, minus, norm, pointOf, unit } from '../geometry/vectors.js';
import type { Arcs } from './arcs.js';
import type { Bends, Blending, Bow, CellArc } from './blending.js';
import { type EdgeFreedom, edgeFreedoms, type Features } from './edge-freedom.js';
import { Jacobians, leastHeight, samplePoints } from './jacobians.js';

/** Bending should nowhere shrink a cell below this share of its measure. */
const LEAST_JACOBIAN = 0.25;
/** Below this, the parabolas that stand in for a cell's arcs are not trusted. */
const DOUBTFUL_JACOBIAN = 0.1;

/**
 * On a coarse mesh, an arc can cut through another side of its cell. This bends the edges around it out of the way, one
 * at a time, by a compass search on how far the Jacobians fall short.
 */
export class Untangler {
  private readonly samples: Float64Array[];
  private readonly jacobians = new Map<number, Jacobians>();
  private readonly table = new EdgeTable(16, 0);
  private readonly edges: (EdgeFreedom & { readonly offset: Float64Array })[] = [];
  /** By arc: the length of its bulge, once known. */
  private readonly depths: Float64Array;
  private readonly scratch = new Float64Array(3);
  private freedomOf?: (a: number, b: number) => EdgeFreedom;

  /** The cells in `bent` gain their bows, and others join them. */
  constructor(
    private readonly blending: Blending,
    private readonly arcs: Arcs,
    private readonly bent: Map<number, Bends>,
    private readonly features: Features,
  ) {
    this.depths = new Float64Array(arcs.edges.length);
    this.samples = samplePoints(blending.cell.corners, blending.isLinear ? [0.002, 0.1, 1] : [0.002, 1]);
  }

  /** Looks at some cells whose arcs are new. Returns those that stay folded. */
  untangle(changed: Iterable<number>): number[] {
    const { blending, jacobians } = this;
    const { mesh } = blending;
    const corners = mesh.dimension + 1;
    for (const cell of changed) if (jacobians.delete(cell) || !this.isGentle(cell)) this.jacobiansOf(cell);
    const shortOf = (least: number): number[] =>
      [...jacobians.keys()].filter((cell) => jacobians.get(cell)!.least() < least);
    // An edge whose cells have not changed since it was tried would not move.
    const [changedAt, triedAt] = [new Map<number, number>(), [] as number[]];
    for (let sweep = 0, time = 1, improved = true; sweep < 40 && improved; sweep++) {
      improved = false;
      for (const cell of shortOf(LEAST_JACOBIAN)) {
        blending.cell.load(mesh, cell);
        const step = leastHeight(blending.cell) / 4;
        const vertices = mesh.cells.subarray(cell * corners, (cell + 1) * corners);
        for (const a of vertices) {
          for (const b of vertices) {
            if (a >= b) continue;
            const edge = this.edgeAt(a, b);
            const { star, directions } = this.edges[edge];
            if (directions.length === 0) continue;
            if (!blending.isLinear && star.every((at) => (changedAt.get(at.cell) ?? 0) < triedAt[edge])) continue;
            triedAt[edge] = ++time;
            if (!this.moveEdge(edge, step)) continue;
            improved = true;
            for (const at of star) changedAt.set(at.cell, time - 1);
          }
        }
      }
    }
    return blending.isLinear ? [] : shortOf(DOUBTFUL_JACOBIAN).filter((cell) => this.isFolded(cell));
  }

  private edgeAt(a: number, b: number): number {
    const { blending } = this;
    const edge = this.table.add(a, b);
    if (this.edges[edge]) return edge;
    const isArc = this.arcs.table.find(a, b) >= 0;
    const { star, directions } = isArc
      ? { star: [], directions: [] }
      : (this.freedomOf ??= edgeFreedoms(blending.mesh, this.features))(a, b);
    const chord = unit(minus(pointOf(blending.mesh, b), pointOf(blending.mesh, a)));
    this.edges[edge] = {
      star,
      directions: blending.isLinear ? directions : across(chord, directions),
      offset: new Float64Array(3),
    };
    return edge;
  }

  /** Downhill, in steps that shrink. Returns whether that gained much. */
  private moveEdge(edge: number, firstStep: number): boolean {
    const { star, directions, offset } = this.edges[edge];
    const rows: number[] = [];
    for (const { cell, corners } of star) this.jacobiansOf(cell).listDeterminants(corners, rows);
    const shortfall = (x: number, y: number, z: number): number => {
      let sum = 0;
      for (let at = 0; at < rows.length; at += 4) {
        const lack = LEAST_JACOBIAN - rows[at] - rows[at + 1] * x - rows[at + 2] * y - rows[at + 3] * z;
        if (lack > 0) sum += lack * lack * lack * lack;
      }
      return sum;
    };
    const before = shortfall(0, 0, 0);
    let [least, move] = [before, [0, 0, 0]];
    for (let step = firstStep; step > firstStep / 100 && least > 0; step /= 2) {
      for (const direction of directions) {
        for (const signed of [step, -step]) {
          const trial = along(move, direction, signed);
          const now = shortfall(trial[0], trial[1], trial[2]);
          if (now < least) [least, move] = [now, trial];
        }
      }
    }
    if (least === before) return false;
    const change = Float64Array.from(move);
    for (const { cell, corners } of star) {
      this.jacobiansOf(cell).addBow({ corners, offset: change });
      if (!this.bent.has(cell)) this.bent.set(cell, { edges: [], facets: [], bows: [] });
      const bends = this.bent.get(cell)!;
      if (!bends.bows.some((bow) => bow.offset === offset)) bends.bows = [...bends.bows, { corners, offset }];
    }
    offset.set(along(offset, move));
    return least < (this.blending.isLinear ? 0.99 : 0.9) * before;
  }

  private jacobiansOf(cell: number): Jacobians {
    let jacobians = this.jacobians.get(cell);
    if (jacobians) return jacobians;
    const { blending } = this;
    const bends = this.bent.get(cell);
    blending.cell.load(blending.mesh, cell);
    this.jacobians.set(cell, (jacobians = new Jacobians(blending.cell, this.samples)));
    if (bends && blending.isLinear) jacobians.addBlend(blending, bends);
    else if (bends) for (const bow of [...this.parabolasOf(bends), ...bends.bows]) jacobians.addBow(bow);
    return jacobians;
  }

  /** Those through the middles of the curved edges of the cell that is loaded. */
  private parabolasOf({ edges }: Bends): Bow[] {
    return edges.map((edge) => ({ corners: edge.corners, offset: this.bulge(edge, new Float64Array(3)) }));
  }

  /** Writes how far the middle of an edge of that cell moves. */
  private bulge({ corners, arc }: CellArc, offset: Float64Array): Float64Array {
    const { points } = this.blending.cell;
    for (let k = 0; k < 3; k++) offset[k] = (points[3 * corners[0] + k] + points[3 * corners[1] + k]) / 2;
    arc.project(offset);
    for (let k = 0; k < 3; k++) offset[k] -= (points[3 * corners[0] + k] + points[3 * corners[1] + k]) / 2;
    return offset;
  }

  /** Whether a cell's arcs are too shallow to be worth a closer look. */
  private isGentle(cell: number): boolean {
    const { blending } = this;
    blending.cell.load(blending.mesh, cell);
    let depth = 0;
    for (const edge of this.bent.get(cell)!.edges)
      depth += this.depths[edge.arc.index] ||= norm(this.bulge(edge, this.scratch));
    return 4 * depth < (1 - LEAST_JACOBIAN) * leastHeight(blending.cell);
  }

  /** By the arcs themselves. A cusp of the domain has a Jacobian of 0 at its tip, and is no fold. */
  private isFolded(cell: number): boolean {
    const { blending } = this;
    blending.cell.load(blending.mesh, cell);
    const jacobians = new Jacobians(blending.cell, this.samples);
    jacobians.addBlend(blending, this.bent.get(cell)!);
    return !(jacobians.least() > 0);
  }
}

/** Unit vectors at right angles to a chord, in the span of some directions that includes it. */
function across(chord: number[], directions: readonly number[][]): number[][] {
  if (directions.length === 0) return [];
  const first = unit(
    directions.map((each) => along(each, chord, -dot(each, chord))).sort((u, v) => norm(v) - norm(u))[0],
  );
  return directions.length === 3 ? [first, cross(chord, first)] : [first];
}
