import { EdgeTable } from '../graph/edge-table.js';
import { EDGES_OF_FACET, type NodeEdges } from '../mesh/curved/node-edges.js';
import { distanceFrom } from '../mesh/curved/primitives.js';
import { along, dot, facetNormal, minus, norm, pointOf, scaled } from '../mesh/geometry/vectors.js';
import type { InitialMesh } from '../mesh/initial.js';
import type { Face, Primitive, Vector } from '../mesh/shape.js';

/** A fit is exact within this share of the face's size. CAD kernels approximate their own edges about so well. */
const EXACT = 1e-6;
/** In lengths of an edge: the most that rounded coordinates excuse, and the bulge that a straight edge's dropped node may have had. */
const [MOST_ROUNDING, DROPPED] = [1e-3, 2.1e-3];
/** A surface is within 45° of each of its facets. */
const ALIGNED = Math.SQRT1_2;

/** At most so many of a list, spread over it. The stride shares no rhythm with a structured mesh. */
export function spread<T>(list: readonly T[], count: number): readonly T[] {
  return list.length <= count
    ? list
    : Array.from({ length: count }, (_, k) => list[Math.floor(((k * 0.6180339887) % 1) * list.length)]);
}

/** An edge of a face's border, in space, with its nodes between its ends. */
interface RimEdge {
  readonly ends: number[];
  readonly points: Vector[];
}

/** What a mesh knows of one face. */
export class Cloud {
  /** Its vertices, and then its high-order nodes. */
  readonly points: Vector[];
  readonly vertices: number[];
  readonly facetCount: number;
  readonly centre: Vector;
  readonly size: number;
  readonly tolerance: number;
  readonly hasNodes: boolean;
  /** The edges that the high-order nodes leave straight. */
  private readonly straight: { middle: Vector; length: number }[] = [];

  /** For each facet, its longest edge. */
  private readonly sizes: Float64Array;
  private knownRim?: RimEdge[];

  constructor(
    private readonly mesh: InitialMesh,
    private readonly face: Face,
    private readonly nodes: NodeEdges,
  ) {
    this.facetCount = face.facets.length / mesh.dimension;
    this.vertices = [...new Set(face.facets)];
    this.points = this.vertices.map((vertex) => pointOf(mesh, vertex));
    this.sizes = longestEdges(mesh, face);
    if (nodes.edges.length > 0) {
      this.forEachEdge((ends) => {
        const [a, b] = ends.map((vertex) => pointOf(mesh, vertex));
        const inner = nodes.find(ends[0], ends[1])?.nodes;
        if (inner) this.points.push(...inner);
        else this.straight.push({ middle: meanOf([a, b]), length: norm(minus(a, b)) });
      });
    }
    this.hasNodes = this.points.length > this.vertices.length;
    this.centre = meanOf(this.points);
    this.size = this.points.reduce((most, point) => Math.max(most, norm(minus(point, this.centre))), 0);
    const edge = this.sizes.reduce((sum, size) => sum + size, 0) / this.facetCount;
    const rounding = Math.max(mesh.shape?.rounding ?? 0, 1e-15 * norm(this.centre));
    this.tolerance = Math.max(Math.min(EXACT * this.size, 1e-4 * edge), Math.min(rounding, MOST_ROUNDING * edge));
  }

  get rim(): RimEdge[] {
    if (this.knownRim) return this.knownRim;
    const { mesh, nodes } = this;
    const rim: RimEdge[] = (this.knownRim = []);
    if (mesh.dimension === 3) {
      this.forEachEdge((ends) => {
        const [a, b] = ends.map((vertex) => pointOf(mesh, vertex));
        rim.push({ ends, points: [a, ...(nodes.find(ends[0], ends[1])?.nodes ?? []), b] });
      }, 1);
    }
    return rim;
  }

  facetCentre(facet: number): Vector {
    const { dimension, coordinates } = this.mesh;
    const centre = [0, 0, 0];
    for (let at = facet * dimension; at < (facet + 1) * dimension; at++)
      for (let k = 0; k < dimension; k++) centre[k] += coordinates[this.face.facets[at] * dimension + k];
    return scaled(centre, 1 / dimension);
  }

  facetNormal(facet: number): Vector {
    return facetNormal(this.mesh, this.face.facets, facet * this.mesh.dimension);
  }

  /** Whether a primitive passes through all its points, and follows its facets between them. */
  liesOn(primitive: Primitive): boolean {
    const { tolerance, facetCount } = this;
    const [distance, normal] = [distanceFrom(primitive), new Float64Array(3)];
    const isNear = (point: Vector, within: number): boolean => Math.abs(distance(point, normal)) <= within;
    if (!this.points.every((point) => isNear(point, tolerance))) return false;
    if (!this.straight.every(({ middle, length }) => isNear(middle, DROPPED * length + tolerance))) return false;
    let askew = 0;
    for (let facet = 0; facet < facetCount; facet++) {
      if (!isNear(this.facetCentre(facet), 0.3 * this.sizes[facet])) return false;
      if (Math.abs(dot(this.facetNormal(facet), normal)) < ALIGNED) askew++;
    }
    // A sliver along a rim may stand on edge.
    return askew <= 0.1 * facetCount;
  }

  /** By their ends, the lower first. With `wanted`, only those that so many facets have. */
  private forEachEdge(visit: (ends: number[]) => void, wanted?: number): void {
    const { dimension } = this.mesh;
    const { facets } = this.face;
    const local = new Map(this.vertices.map((vertex, k) => [vertex, k]));
    const corners = facets.map((vertex) => local.get(vertex)!);
    const [table, uses] = [new EdgeTable(local.size, facets.length), new Int32Array(facets.length)];
    for (let at = 0; at < facets.length; at += dimension)
      for (const pair of EDGES_OF_FACET[dimension]) uses[table.add(corners[at + pair[0]], corners[at + pair[1]])]++;
    for (let edge = 0; edge < table.count; edge++) {
      if (wanted !== undefined && uses[edge] !== wanted) continue;
      visit([this.vertices[table.lower[edge]], this.vertices[table.higher[edge]]].sort((a, b) => a - b));
    }
  }

  /** In a frame in which the face has its centre at the origin, and a size of 1. */
  toFrame(point: Vector): Vector {
    return scaled(minus(point, this.centre), 1 / this.size);
  }

  fromFrame(primitive: Primitive): Primitive {
    const { size } = this;
    return {
      ...primitive,
      centre: along(this.centre, primitive.centre, size),
      ...('radius' in primitive && { radius: size * primitive.radius }),
      ...('tube' in primitive && { tube: size * primitive.tube }),
      ...('matrix' in primitive && {
        matrix: primitive.matrix.map((q, at) => q / (at < 12 ? size : 1) / (at % 4 < 3 ? size : 1)),
      }),
    };
  }
}

export function meanOf(points: readonly Vector[]): Vector {
  return scaled(
    points.reduce<Vector>((sum, point) => along(sum, point), [0, 0, 0]),
    1 / points.length,
  );
}

function longestEdges({ dimension, coordinates: x }: InitialMesh, { facets }: Face): Float64Array {
  const sizes = new Float64Array(facets.length / dimension);
  for (let facet = 0, first = 0; first < facets.length; facet++, first += dimension) {
    for (let i = 0, j = dimension - 1; i < dimension; j = i++) {
      let square = 0;
      for (let k = 0; k < dimension; k++)
        square += (x[facets[first + i] * dimension + k] - x[facets[first + j] * dimension + k]) ** 2;
      sizes[facet] = Math.max(sizes[facet], Math.sqrt(square));
    }
  }
  return sizes;
}
