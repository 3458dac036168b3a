import { Simplex } from '../geometry/simplex.js';
import type { InitialMesh } from '../initial.js';
import type { Mesh } from '../mesh.js';
import { rootOfCell } from '../refine/base-part.js';
import { rootNode } from '../topology/tree.js';
import type { Arc } from './arcs.js';

/** An arc of an initial cell, by its corners there. */
export interface CellArc {
  readonly corners: readonly number[];
  readonly mask: number;
  readonly arc: Arc;
}

/** An edge of an initial cell that is bent into a parabola to keep clear of an arc. `offset` moves its midpoint. */
export interface Bow {
  readonly corners: readonly number[];
  readonly offset: Float64Array;
}

/** What bends one initial cell. */
export interface Bends {
  edges: readonly CellArc[];
  facets: readonly CellArc[];
  bows: readonly Bow[];
}

/**
 * Transfinite blending: the displacement that takes a straight edge or facet onto its surface fades towards the rest of the
 * cell. It agrees on the facet between two cells. It fades with the square, so that parabolas give the quadratic cell.
 */
export class Blending {
  readonly cell: Simplex;
  /** Version 1 let it fade linearly, and projected a facet from its plane. */
  readonly isLinear: boolean;
  private readonly foot = new Float64Array(4);
  private readonly point = new Float64Array(3);
  private readonly image = new Float64Array(3);
  /** By edge: the displacement at its foot, faded. */
  private readonly terms = new Float64Array(18);

  constructor(readonly mesh: InitialMesh) {
    this.cell = new Simplex(mesh.dimension);
    this.isLinear = mesh.shape?.geometry === 'version 1';
  }

  /** Of a point in the cell that is loaded. */
  displacement({ edges, facets, bows }: Bends, at: Float64Array, out: Float64Array): void {
    const { point, image, terms, isLinear } = this;
    out.fill(0);
    for (let e = 0; e < edges.length; e++) {
      const fade = this.moveToFoot(edges[e], at);
      if (fade > 0) edges[e].arc.project(image);
      for (let k = 0; k < 3; k++) out[k] += terms[3 * e + k] = fade > 0 ? fade * (image[k] - point[k]) : 0;
    }
    for (const facet of facets) {
      const fade = this.moveToFoot(facet, at);
      if (fade === 0) continue;
      // A facet adds only what its edges leave to do.
      for (let e = 0; e < edges.length; e++)
        for (let k = 0; k < 3 && (edges[e].mask & ~facet.mask) === 0; k++) point[k] += terms[3 * e + k] / fade;
      if (!isLinear) image.set(point);
      facet.arc.project(image);
      for (let k = 0; k < 3; k++) out[k] += fade * (image[k] - point[k]);
    }
    for (const { corners, offset } of bows)
      for (let k = 0; k < 3; k++) out[k] += 4 * at[corners[0]] * at[corners[1]] * offset[k];
  }

  /** Puts `point` and `image` on the flat arc. Returns the share of its displacement that is left, or 0 on its rim. */
  private moveToFoot({ corners }: CellArc, at: Float64Array): number {
    const { foot, isLinear } = this;
    let weight = 0;
    foot.fill(0);
    for (const corner of corners) {
      if (!isLinear && at[corner] < 1e-15) return 0;
      weight += foot[corner] = Math.max(at[corner], 0);
    }
    if (weight === 0) return 0;
    for (const corner of corners) foot[corner] /= weight;
    this.cell.pointAt(foot, 0, this.point);
    this.image.set(this.point);
    return isLinear ? weight : weight * weight;
  }
}

/**
 * Bends whole initial cells, so that inner vertices make way for those on a surface. A vertex's place depends on the
 * initial mesh alone: not on the order of refinement, or on the rank.
 */
export function bendVertices(
  blending: Blending,
  bent: ReadonlyMap<number, Bends>,
  mesh: Mesh,
  coordinates: Float64Array,
): void {
  const { dimension } = mesh;
  const done = new Uint8Array(mesh.vertexCount);
  const [barycentric, point, displacement] = [new Float64Array(4), new Float64Array(3), new Float64Array(3)];
  for (const [cell, bends] of bent) {
    const root = rootOfCell(mesh.baseMesh, cell);
    if (root < 0 || mesh.midpoints[rootNode(mesh, root)] < 0) continue;
    blending.cell.load(blending.mesh, cell);
    for (let node = rootNode(mesh, root), end = rootNode(mesh, root + 1); node < end; node++) {
      const vertex = mesh.midpoints[node];
      if (vertex < 0 || done[vertex]) continue;
      done[vertex] = 1;
      for (let k = 0; k < dimension; k++) point[k] = coordinates[vertex * dimension + k];
      blending.cell.barycentricOf(point, barycentric);
      blending.displacement(bends, barycentric, displacement);
      for (let k = 0; k < dimension; k++) coordinates[vertex * dimension + k] += displacement[k];
    }
  }
}
