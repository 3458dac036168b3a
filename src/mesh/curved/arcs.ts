import { IntList } from '../../base/arrays.js';
import { EdgeTable } from '../../graph/edge-table.js';
import { cross, minus, norm, pointOf } from '../geometry/vectors.js';
import type { CurvedPatch, InitialMesh } from '../initial.js';
import { type Face, isCurved, type Primitive } from '../shape.js';
import { maskCorners } from '../topology/patches.js';
import { EDGES_OF_FACET, facetsOf, NodeEdges, pointsOf } from './node-edges.js';
import { type NodeEdge, ontoNodeTriangle } from './node-patches.js';
import { distanceFrom, ontoCrossing, ontoPrimitive, ontoTangency, type Projection } from './primitives.js';

/** Surfaces whose normals differ by less than this angle at both ends of an edge are tangent along it. */
const TANGENT = 2e-3;
/** In lengths of an edge: it is straight if its points move by less than the first, and lost if by more than the second. */
const [STRAIGHT, LOST] = [1e-10, 0.6];
const SAMPLES = [0.5, 0.2];

/** A curved edge or facet of the initial mesh. */
export class Arc {
  /** Once it is found to fold a cell. */
  isFlattened = false;

  /** `index` is an edge's number in the table, or else a facet's among the facets. */
  constructor(
    readonly index: number,
    readonly project: Projection,
  ) {}
}

/** Where surfaces meet, projections onto each in turn converge to a point of all. */
export function inTurn(projections: readonly Projection[]): Projection {
  if (projections.length === 1) return projections[0];
  return (point) => {
    for (let round = 0; round < 50; round++) {
      const x = point[0];
      const y = point[1];
      const z = point[2];
      for (const project of projections) project(point);
      const moved = Math.abs(point[0] - x) + Math.abs(point[1] - y) + Math.abs(point[2] - z);
      if (moved <= 1e-15 * (Math.abs(x) + Math.abs(y) + Math.abs(z))) return;
    }
  };
}

/** All that is curved in a mesh, by its own shape and by the surfaces that are declared. Those come first. */
export class Arcs {
  readonly table: EdgeTable;
  /** By the table's numbers. A straight edge of a curved facet has none. */
  readonly edges: (Arc | undefined)[] = [];
  /** In space only. A file may list a facet that is no side of a cell. */
  readonly facets: Arc[] = [];
  /** Three for each facet. */
  readonly facetVertices = new IntList();
  /** The exact surfaces at each vertex that is on one. */
  readonly atVertices = new Map<number, readonly Projection[]>();
  private readonly projections = new Map<Primitive, Projection>();
  private readonly image = new Float64Array(3);

  constructor(
    private readonly mesh: InitialMesh,
    curved: readonly CurvedPatch[],
  ) {
    this.table = new EdgeTable(mesh.coordinates.length / mesh.dimension, 0);
    const declared = this.addDeclared(curved);
    const faces = mesh.shape?.faces ?? [];
    const nodes = new NodeEdges(mesh);
    const free = faces.filter(({ primitive }) => !primitive && mesh.shape!.nodes);
    if (mesh.shape?.geometry === 'auto' && free.length > 0) nodes.smooth(faces, free);
    nodes.edges.forEach((_, edge) => this.table.add(nodes.table.lower[edge], nodes.table.higher[edge]));
    this.addFacets(faces, nodes);

    const primitives = this.primitivesAtEdges(faces);
    const isFree = new Set(
      free
        .flatMap((face) => facetsOf(face, mesh.dimension))
        .flatMap((facet) => EDGES_OF_FACET[mesh.dimension].map(([i, j]) => this.table.find(facet[i], facet[j]))),
    );
    for (let edge = 0; edge < this.table.count; edge++) {
      const a = this.table.lower[edge];
      const b = this.table.higher[edge];
      const ofNodes = edge < nodes.edges.length ? nodes.edges[edge] : undefined;
      const own = this.curveOf(a, b, primitives[edge], ofNodes, isFree.has(edge));
      const given = declared.has(edge) ? inTurn(declared.get(edge)!) : undefined;
      const project: Projection | undefined = own && given ? (point) => (own(point), given(point)) : (own ?? given);
      this.edges.push(project && new Arc(edge, project));
    }
  }

  /** Returns the surfaces at each edge. */
  private addDeclared(curved: readonly CurvedPatch[]): Map<number, readonly Projection[]> {
    const { dimension, cells } = this.mesh;
    const atEdges = new Map<number, readonly Projection[]>();
    for (const { patch, project } of curved) {
      const alone = [project];
      patch.cells.forEach((cell, member) => {
        const vertices = maskCorners(patch.masks[member]).map((k) => cells[cell * (dimension + 1) + k]);
        for (const a of vertices) {
          this.atVertices.set(a, joined(this.atVertices.get(a), alone));
          for (const edge of vertices.filter((b) => a < b).map((b) => this.table.add(a, b)))
            atEdges.set(edge, joined(atEdges.get(edge), alone));
        }
        if (vertices.length === 3) this.addFacet(vertices, 0, project);
      });
    }
    return atEdges;
  }

  private addFacet(vertices: ArrayLike<number>, first: number, project: Projection): void {
    this.facets.push(new Arc(this.facets.length, project));
    // Cells find a facet by an edge, even if only an inner node bends it.
    const isFound = (k: number): boolean => this.table.find(vertices[first + k], vertices[first + ((k + 1) % 3)]) >= 0;
    if (!isFound(0) && !isFound(1) && !isFound(2)) this.table.add(vertices[first], vertices[first + 1]);
    for (let k = 0; k < 3; k++) this.facetVertices.push(vertices[first + k]);
  }

  private addFacets(faces: readonly Face[], nodes: NodeEdges): void {
    const { mesh } = this;
    const { dimension } = mesh;
    const keyOf = (vertices: readonly number[]): string => String(vertices.toSorted((a, b) => a - b));
    const declared = new Set(facetsOf({ facets: this.facetVertices.view() }, 3).map(keyOf));
    const isOnDeclared = new Set(this.atVertices.keys());
    const triangles = mesh.shape?.nodes?.triangles;
    const inner = new Map(
      triangles && facetsOf({ facets: triangles.vertices }, 3).map((vertices, m) => [keyOf(vertices), { vertices, m }]),
    );
    const ontoNodes = (facet: number[]): Projection | undefined => {
      const given = inner.size > 0 ? inner.get(keyOf(facet)) : undefined;
      const vertices = given?.vertices ?? facet;
      const sides = nodes.sidesOf(vertices);
      if (!given && sides.length === 0) return undefined;
      return ontoNodeTriangle(
        vertices.map((vertex) => pointOf(mesh, vertex)),
        sides,
        given ? pointsOf(triangles!, given.m) : [],
      );
    };
    for (const { facets, primitive } of faces) {
      const exact = isCurved(primitive) ? this.onto(primitive) : undefined;
      if (primitive && !exact) continue;
      if (exact) this.addExact(facets, [exact], isOnDeclared);
      for (let at = 0; dimension === 3 && at < facets.length; at += 3) {
        if (declared.size > 0 && declared.has(keyOf([...facets.subarray(at, at + 3)]))) continue;
        const project = exact ?? ontoNodes([...facets.subarray(at, at + 3)]);
        if (project) this.addFacet(facets, at, project);
      }
    }
  }

  /** The vertices and edges of a face that is a curved primitive. */
  private addExact(facets: Int32Array, alone: readonly [Projection], isOnDeclared: ReadonlySet<number>): void {
    const { dimension } = this.mesh;
    for (const vertex of new Set(facets))
      if (!isOnDeclared.has(vertex)) this.atVertices.set(vertex, joined(this.atVertices.get(vertex), alone));
    for (let at = 0; at < facets.length; at += dimension)
      for (const pair of EDGES_OF_FACET[dimension]) this.table.add(facets[at + pair[0]], facets[at + pair[1]]);
  }

  private onto(primitive: Primitive): Projection {
    if (!this.projections.has(primitive)) this.projections.set(primitive, ontoPrimitive(primitive));
    return this.projections.get(primitive)!;
  }

  /** For the edges of the table. */
  private primitivesAtEdges(faces: readonly Face[]): (readonly Primitive[])[] {
    const { dimension } = this.mesh;
    const atEdges = new Array<readonly Primitive[]>(this.table.count).fill([]);
    for (const { facets, primitive } of faces) {
      if (!primitive) continue;
      const alone = [primitive];
      for (let at = 0; at < facets.length; at += dimension) {
        for (const pair of EDGES_OF_FACET[dimension]) {
          const edge = this.table.find(facets[at + pair[0]], facets[at + pair[1]]);
          if (edge >= 0) atEdges[edge] = joined(atEdges[edge], alone);
        }
      }
    }
    return atEdges;
  }

  /** The best curve that an edge can be put on, unless that is straight. */
  private curveOf(
    a: number,
    b: number,
    primitives: readonly Primitive[],
    nodes: NodeEdge | undefined,
    isOnFreeFace: boolean,
  ): Projection | undefined {
    const first = primitives.find(isCurved);
    if (!first) return primitives.length > 1 || primitives[0]?.kind === 'line' ? undefined : nodes?.project;
    const onto = this.onto(first);
    if (primitives.length === 1 && !isOnFreeFace) {
      const gap = this.gapOf(a, b, onto);
      return gap > STRAIGHT && gap < LOST ? onto : undefined;
    }
    const ends = [pointOf(this.mesh, a), pointOf(this.mesh, b)];
    const chord = minus(ends[1], ends[0]);
    const second = primitives
      .filter((each) => each !== first)
      .sort((m, n) => angleBetween(first, n, ends) - angleBetween(first, m, ends))[0];
    const candidates: (Projection | false | undefined)[] = [
      second &&
        (angleBetween(first, second, ends) < TANGENT
          ? ontoTangency(first, second, chord)
          : ontoCrossing(first, second, norm(chord))),
      nodes && (second || isOnFreeFace) && ((point) => (nodes.project(point), onto(point))),
      onto,
    ];
    for (const project of candidates) {
      const gap = project ? this.gapOf(a, b, project) : NaN;
      if (project && gap < LOST) return gap > STRAIGHT ? project : undefined;
    }
    return undefined;
  }

  /** How far a projection moves two points of an edge, at most, in lengths of the edge. */
  private gapOf(a: number, b: number, project: Projection): number {
    const { image } = this;
    const { dimension, coordinates: x } = this.mesh;
    let gap = 0;
    for (const t of SAMPLES) {
      for (let k = 0; k < 3; k++)
        image[k] = k < dimension ? x[a * dimension + k] + t * (x[b * dimension + k] - x[a * dimension + k]) : 0;
      project(image);
      let moved = 0;
      let length = 0;
      for (let k = 0; k < dimension; k++) {
        const chord = x[b * dimension + k] - x[a * dimension + k];
        moved += (image[k] - x[a * dimension + k] - t * chord) ** 2;
        length += chord * chord;
      }
      gap = Math.max(gap, Math.sqrt(moved / length));
    }
    return gap;
  }
}

/** A list with one more item, if that is new. Most lists have one, and share it. */
function joined<T>(list: readonly T[] | undefined, alone: readonly T[]): readonly T[] {
  return !list?.length ? alone : list.includes(alone[0]) ? list : [...list, alone[0]];
}

/** The largest sine, at some points. */
function angleBetween(first: Primitive, second: Primitive, points: readonly number[][]): number {
  const [f, g, m, n] = [distanceFrom(first), distanceFrom(second), new Float64Array(3), new Float64Array(3)];
  return Math.max(...points.map((point) => (f(point, m), g(point, n), norm(cross(m, n)))));
}
