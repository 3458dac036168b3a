import { maskCorners } from '../../mesh/topology/patches.js';
import { PointValues } from '../space/point-values.js';
import type { Space } from '../space/space.js';
import { createRegion, type Region } from './region.js';

/** One leaf, or one facet or edge of it, at a time. Points are given by four barycentric coordinates of the leaf. */
export class LeafFace {
  /** Of the leaf, those that span the face. */
  corners: readonly number[] = [];
  /** The face as a piece: four coordinates for each of its corners. */
  readonly whole = new Float64Array(16);
  /** Taken as straight. */
  measure = 0;
  readonly element: PointValues;
  private isCurved = false;
  /** The corner across from a facet, or -1. */
  private opposite = -1;
  private readonly region = createRegion();

  constructor(
    readonly space: Space,
    solution: Float64Array = new Float64Array(0),
  ) {
    this.element = new PointValues(space, solution);
  }

  moveTo(leaf: number, mask = this.space.references.whole): this {
    const { geometry, mesh, references } = this.space;
    const { tangent } = this.element;
    const corners = (this.corners = maskCorners(mask));
    this.element.moveTo(leaf);
    this.isCurved = geometry?.isCurved[leaf] === 1;
    this.opposite = corners.length === mesh.dimension ? maskCorners(references.whole ^ mask)[0] : -1;
    this.whole.fill(0);
    corners.forEach((corner, i) => (this.whole[4 * i + corner] = 1));
    const edge = (k: number): number => tangent.points[3 * corners[0] + k] - tangent.points[3 * corners[1] + k];
    if (corners.length === 2) this.measure = Math.hypot(edge(0), edge(1), edge(2));
    else this.measure = tangent.measure * (this.opposite < 0 ? 1 : mesh.dimension * this.steepness());
    return this;
  }

  /** The variables of a field at some points. */
  place(barycentric: Float64Array, count: number, out: Float64Array = new Float64Array(6 * count)): Float64Array {
    const { element, opposite, isCurved } = this;
    const { points: p, gradients, dimension } = element.tangent;
    const isFace = this.corners.length <= dimension;
    let steepness = opposite < 0 ? 0 : this.steepness();
    for (let q = 0, at = 0; q < count; q++, at += 4) {
      if (isCurved) element.sample(barycentric, at);
      if (isCurved && opposite >= 0) steepness = this.steepness();
      for (let k = 0; k < 3; k++) {
        const first = this.corners[0];
        let x = 0;
        // By differences, so that a coordinate that all corners share is kept exactly.
        for (let i = 0; i <= dimension; i++) x += barycentric[at + i] * (p[3 * i + k] - p[3 * first + k]);
        out[k * count + q] = isCurved ? element.variables[k] : p[3 * first + k] + x;
        out[(3 + k) * count + q] = isFace && opposite >= 0 ? -gradients[3 * opposite + k] / steepness : 0;
      }
    }
    return out;
  }

  /** Moves the variables a rounding error into the leaf, as a batch does, for data that jumps across a slit. */
  nudge(variables: Float64Array, count: number): void {
    for (let at = 0; at < 3 * count && this.opposite >= 0; at++)
      variables[at] -=
        Math.sign(variables[3 * count + at]) * Math.max(2 * Number.EPSILON * Math.abs(variables[at]), 1e-150);
  }

  /** It lasts until the next call. */
  regionOf(piece: Float64Array): Region {
    const { region } = this;
    const corners = (region.corners = this.corners.length);
    const { variables, slack } = region;
    for (let i = corners; i < 4; i++) piece.copyWithin(4 * i, 4 * corners - 4, 4 * corners);
    this.place(piece, 4, variables);
    slack.fill(0);
    for (let j = 1; j < corners && this.isCurved; j++) {
      for (let i = 0; i < j; i++) {
        const middle = this.place(
          new Float64Array(4).map((_, k) => 0.5 * (piece[4 * i + k] + piece[4 * j + k])),
          1,
        );
        for (let k = 0; k < 6; k++)
          slack[k] = Math.max(slack[k], Math.abs(2 * middle[k] - variables[4 * k + i] - variables[4 * k + j]));
      }
    }
    return region;
  }

  private steepness(): number {
    const { gradients: g } = this.element.tangent;
    const at = 3 * this.opposite;
    return Math.sqrt(g[at] ** 2 + g[at + 1] ** 2 + g[at + 2] ** 2);
  }
}
