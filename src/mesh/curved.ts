import { EdgeTable } from '../graph/edge-table.js';
import type { CurvedPatch, InitialMesh } from './initial.js';
import type { Mesh, Roots, Surface } from './mesh.js';
import { maskCorners } from './patches.js';
import { labelRoots } from './roots.js';
import { Simplex } from './simplex.js';
import { rootNode } from './tree.js';

/** A curved edge or facet of an initial cell: its corners there, and the surfaces that it lies on. */
interface Arc {
  readonly corners: readonly number[];
  readonly surfaces: readonly CurvedPatch[];
}

/** Roots whose refinements follow the curved patches. Initial vertices of a patch are moved exactly onto its surface. */
export function curvedRoots(initial: InitialMesh, curved: readonly CurvedPatch[]): Roots {
  if (curved.length === 0) return labelRoots(initial);
  const { dimension, cells } = initial;
  const corners = dimension + 1;
  // The surfaces at each edge; the "edge" from a vertex to itself stands for the vertex.
  const table = new EdgeTable(initial.coordinates.length / dimension, 0);
  const surfacesAt: CurvedPatch[][] = [];
  const arcs = new Map<number, Arc[]>();
  const addArc = (cell: number, arc: Arc): unknown => arcs.set(cell, [...(arcs.get(cell) ?? []), arc]);
  for (const surface of curved) {
    surface.patch.cells.forEach((cell, member) => {
      const facet = maskCorners(surface.patch.masks[member]);
      if (facet.length === 3) addArc(cell, { corners: facet, surfaces: [surface] });
      for (const i of facet) {
        for (const j of facet) {
          const surfaces = (surfacesAt[table.add(cells[cell * corners + i], cells[cell * corners + j])] ??= []);
          if (!surfaces.includes(surface)) surfaces.push(surface);
        }
      }
    });
  }
  for (let cell = 0; cell * corners < cells.length; cell++) {
    for (let i = 1; i < corners; i++) {
      for (let j = 0; j < i; j++) {
        const edge = table.find(cells[cell * corners + i], cells[cell * corners + j]);
        if (edge >= 0) addArc(cell, { corners: [j, i], surfaces: surfacesAt[edge] });
      }
    }
  }

  const coordinates = initial.coordinates.slice();
  surfacesAt.forEach((surfaces, edge) => {
    if (table.lower[edge] !== table.higher[edge]) return;
    const vertex = coordinates.subarray(table.lower[edge] * dimension, (table.lower[edge] + 1) * dimension);
    vertex.set(projected(Float64Array.of(vertex[0], vertex[1], vertex[2] ?? 0), surfaces).subarray(0, dimension));
  });
  const snapped = { ...initial, coordinates };
  return labelRoots(snapped, new Blending(snapped, arcs));
}

/** Where surfaces meet, projections onto each in turn converge to a point of all. */
function projected(point: Float64Array, surfaces: readonly CurvedPatch[]): Float64Array {
  const image = point.slice();
  for (let round = 0; round < (surfaces.length > 1 ? 50 : 1); round++) {
    for (const surface of surfaces) surface.project(image);
  }
  return image;
}

/**
 * Transfinite blending. The displacement that takes a straight edge or facet onto its surface fades linearly towards the
 * rest of the initial cell. Inner vertices so make way for those on the surface, and a vertex's place depends on nothing
 * but the initial mesh: not on the order of refinement, or on the rank.
 */
class Blending implements Surface {
  private readonly cell: Simplex;

  constructor(
    private readonly initial: InitialMesh,
    private readonly arcs: ReadonlyMap<number, readonly Arc[]>,
  ) {
    this.cell = new Simplex(initial.dimension);
  }

  get bentRoots(): Iterable<number> {
    return this.arcs.keys();
  }

  bend(mesh: Mesh, coordinates: Float64Array): void {
    const { dimension } = mesh;
    const done = new Uint8Array(mesh.vertexCount);
    const barycentric = new Float64Array(4);
    for (const [root, arcs] of this.arcs) {
      this.cell.load(this.initial, root);
      for (const vertex of mesh.midpoints.subarray(rootNode(mesh, root), rootNode(mesh, root + 1))) {
        if (vertex < 0 || done[vertex]) continue;
        done[vertex] = 1;
        const point = coordinates.subarray(vertex * dimension, (vertex + 1) * dimension);
        this.cell.barycentricOf(point, barycentric);
        const displacement = new Float64Array(3);
        for (const arc of arcs) this.addDisplacement(arc, arcs, barycentric, 1, displacement);
        for (let k = 0; k < dimension; k++) point[k] += displacement[k];
      }
    }
  }

  /** A facet adds only what its edges leave to do. */
  private addDisplacement(arc: Arc, arcs: readonly Arc[], at: Float64Array, factor: number, sum: Float64Array): void {
    const weight = arc.corners.reduce((total, corner) => total + Math.max(at[corner], 0), 0);
    if (weight === 0) return;
    const foot = at.map((value, corner) => (arc.corners.includes(corner) ? Math.max(value, 0) / weight : 0));
    const point = new Float64Array(3);
    this.cell.pointAt(foot, 0, point);
    projected(point, arc.surfaces).forEach((x, k) => (sum[k] += factor * weight * (x - point[k])));
    if (arc.corners.length === 2) return;
    for (const edge of arcs) {
      if (edge.corners.length === 2 && edge.corners.every((corner) => arc.corners.includes(corner))) {
        this.addDisplacement(edge, arcs, foot, -factor * weight, sum);
      }
    }
  }
}

/** A chosen leaf that bending has turned inside out, or -1. */
export function findInvertedLeaf(mesh: Mesh, chosen: (leaf: number) => boolean): number {
  const { dimension, roots, parents } = mesh;
  if (!roots.surface) return -1;
  const straight = mesh.coordinates.slice();
  for (let i = roots.initial.coordinates.length; i < straight.length; i++) {
    const [vertex, k] = [Math.floor(i / dimension), i % dimension];
    straight[i] =
      0.5 * (straight[parents[2 * vertex] * dimension + k] + straight[parents[2 * vertex + 1] * dimension + k]);
  }
  const unbent = { cells: mesh.cells, coordinates: straight };
  const [before, after] = [new Simplex(dimension), new Simplex(dimension)];
  for (const root of roots.surface.bentRoots) {
    for (let leaf = mesh.rootStart[root]; leaf < mesh.rootStart[root + 1]; leaf++) {
      if (!chosen(leaf)) continue;
      before.load(unbent, leaf);
      after.load(mesh, leaf);
      if (before.orientation !== after.orientation || after.measure < 1e-6 * before.measure) return leaf;
    }
  }
  return -1;
}
