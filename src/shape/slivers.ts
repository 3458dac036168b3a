import { EdgeTable } from '../graph/edge-table.js';
import { EDGES_OF_FACET, NodeEdges } from '../mesh/curved/node-edges.js';
import { distanceFrom } from '../mesh/curved/primitives.js';
import { along, cross, dot, facetNormal, minus, pointOf } from '../mesh/geometry/vectors.js';
import type { InitialMesh } from '../mesh/initial.js';
import { type Face, isCurved, type Vector } from '../mesh/shape.js';
import { Skin } from '../mesh/topology/skin.js';
import { meanOf } from './cloud.js';
import { regionsOf } from './faces.js';

/** Two sides of a cell that bending brings nearer than this to one plane leave no room between them. */
const NO_ROOM = Math.cos((12 * Math.PI) / 180);

/**
 * A cell with two facets on one smooth surface would have an angle of 180° between them, and so would its descendants. This
 * cuts each such cell between the two, at a new vertex. New cells and vertices come after the old ones.
 */
export function splitSlivers(mesh: InitialMesh): InitialMesh {
  const { dimension, groups } = mesh;
  const corners = dimension + 1;
  const cellOf = (cell: number): number[] => [...mesh.cells.subarray(cell * corners, (cell + 1) * corners)];
  const suspects = cellsOnFaces(mesh);
  if (suspects.length === 0) return mesh;
  const isSliver = sliverTest(mesh, new Set(suspects.flatMap(cellOf)));
  const slivers = suspects.filter((cell) => isSliver(cellOf(cell)));
  if (slivers.length === 0) return mesh;

  const cells = Array.from({ length: mesh.cells.length / corners }, (_, cell) => cellOf(cell));
  const points: Vector[] = Array.from({ length: mesh.coordinates.length / dimension }, (_, vertex) =>
    pointOf(mesh, vertex),
  );
  const origins = [...cells.keys()];
  const around = points.map(() => new Set<number>());
  cells.forEach((vertices, cell) => vertices.forEach((vertex) => around[vertex].add(cell)));
  const fixed = fixedEdges(mesh);
  while (slivers.length > 0) {
    const sliver = slivers.pop()!;
    const apart = isSliver(cells[sliver]);
    if (!apart) continue;
    // The edge between the two is cut, with all cells around it. If it must stay, the cell alone is cut, at its centre.
    const isFree = fixed.find(apart[0], apart[1]) < 0;
    const ends = isFree ? apart : cells[sliver];
    const star = [...around[ends[0]]].filter((cell) => ends.every((vertex) => cells[cell].includes(vertex)));
    const parents = star.map((cell) => cells[cell]);
    const added = points.push(bestPlace(parents, ends, points)) - 1;
    around.push(new Set());
    star.forEach((parent, k) => {
      for (const vertex of parents[k]) around[vertex].delete(parent);
      ends.forEach((end, child) => {
        const cell = child === 0 ? parent : origins.push(origins[parent]) - 1;
        cells[cell] = parents[k].map((vertex) => (vertex === end ? added : vertex));
        for (const vertex of cells[cell]) around[vertex].add(cell);
        slivers.push(cell);
      });
    });
  }
  const withChildren = (members: Int32Array): Int32Array => {
    const isMember = new Set(members);
    return Int32Array.from([...origins.keys()].filter((cell) => isMember.has(origins[cell])));
  };
  return {
    ...mesh,
    coordinates: Float64Array.from(points.flatMap((point) => point.slice(0, dimension))),
    cells: Int32Array.from(cells.flat()),
    groups: groups.map((group) =>
      group.dimension === dimension ? { ...group, members: withChildren(group.members) } : group,
    ),
  };
}

/** Those that may have two facets on faces. None, if no face is curved. */
function cellsOnFaces({ cells, coordinates, dimension, shape }: InitialMesh): number[] {
  const isBent = (face: Face): boolean => isCurved(face.primitive) || (!face.primitive && shape!.nodes !== undefined);
  if (!shape?.faces.some(isBent)) return [];
  // A bit for each face at a vertex. Faces that share a bit only add suspects.
  const bits = new Int32Array(coordinates.length / dimension);
  shape.faces.forEach(({ facets }, face) => facets.forEach((vertex) => (bits[vertex] |= 1 << (face % 32))));
  const found: number[] = [];
  for (let cell = 0, at = 0; at < cells.length; cell++, at += dimension + 1) {
    const a = bits[cells[at]];
    if (a === 0) continue;
    const b = bits[cells[at + 1]];
    const c = bits[cells[at + 2]];
    const d = dimension === 3 ? bits[cells[at + 3]] : -1;
    const last = dimension === 3 ? a & b & c : 0;
    if (+!!(b & c & d) + +!!(a & c & d) + +!!(a & b & d) + +!!last >= 2) found.push(cell);
  }
  return found;
}

/** Gives, for the vertices of a sliver, the two that are each on only one of its two facets. All must be `suspected`. */
function sliverTest(mesh: InitialMesh, suspected: ReadonlySet<number>): (vertices: number[]) => number[] | undefined {
  const { dimension, shape } = mesh;
  const keyOf = (vertices: number[]): string => String(vertices.toSorted((a, b) => a - b));
  const areSuspected = (vertices: number[]): boolean => vertices.every((vertex) => suspected.has(vertex));
  const faces = new Map<string, Face>();
  for (const face of shape!.faces) {
    for (let at = 0; at < face.facets.length; at += dimension) {
      if (!suspected.has(face.facets[at]) || !suspected.has(face.facets[at + 1])) continue;
      faces.set(keyOf([...face.facets.subarray(at, at + dimension)]), face);
    }
  }
  const nodes = new NodeEdges(mesh);
  /** The normal at a vertex of the facet without `apex`, on the side of that. */
  const inwardsAt = (vertex: number, vertices: number[], apex: number): Vector | undefined => {
    const facet = vertices.filter((each) => each !== apex);
    const face = faces.get(keyOf(facet));
    if (!face) return undefined;
    const normal = Float64Array.from(nodes.normalAt(facet, facet.indexOf(vertex)));
    if (face.primitive) distanceFrom(face.primitive)(pointOf(mesh, vertex), normal);
    const flat = facetNormal(mesh, facet, 0);
    const side = dot(normal, flat) * dot(flat, minus(pointOf(mesh, apex), pointOf(mesh, vertex)));
    return along([0, 0, 0], normal, Math.sign(side));
  };
  return (vertices) => {
    if (!areSuspected(vertices)) return undefined;
    const apexes = vertices.filter((apex) => faces.has(keyOf(vertices.filter((each) => each !== apex))));
    return apexes
      .flatMap((a, k) => apexes.slice(k + 1).map((b) => [a, b]))
      .find((apart) =>
        vertices
          .filter((vertex) => !apart.includes(vertex))
          .some((vertex) => {
            const [m, n] = apart.map((apex) => inwardsAt(vertex, vertices, apex));
            return m && n && dot(m, n) > NO_ROOM;
          }),
      );
  };
}

/** Those of the boundary, of interfaces and of groups. */
function fixedEdges(mesh: InitialMesh): EdgeTable {
  const { dimension, groups, shape } = mesh;
  const table = new EdgeTable(16, 0);
  const addAll = (members: Int32Array, width: number): void => {
    for (let at = 0; at < members.length; at += width)
      for (const [i, j] of EDGES_OF_FACET[width]) table.add(members[at + i], members[at + j]);
  };
  for (const facets of [new Skin(mesh, regionsOf(mesh)).vertices, ...shape!.faces.map((face) => face.facets)])
    addAll(facets, dimension);
  for (const group of groups)
    if (group.dimension > 0 && group.dimension < dimension) addAll(group.members, group.dimension + 1);
  return table;
}

/** Between the middle of `ends` and that of all their cells: where the smallest new cell is largest. */
function bestPlace(parents: number[][], ends: number[], points: readonly Vector[]): Vector {
  const [middle, centre] = [ends, [...new Set(parents.flat())]].map((vertices) =>
    meanOf(vertices.map((vertex) => points[vertex])),
  );
  const measure = ([origin, ...others]: Vector[]): number => {
    const [u, v, w = [0, 0, 1]] = others.map((point) => minus(point, origin));
    return dot(cross(u, v), w);
  };
  const smallest = (place: Vector): number =>
    Math.min(
      ...parents.flatMap((vertices) => {
        const side = Math.sign(measure(vertices.map((vertex) => points[vertex])));
        return ends.map((end) => side * measure(vertices.map((vertex) => (vertex === end ? place : points[vertex]))));
      }),
    );
  return [0, 0.25, 0.5, 0.75, 1]
    .map((share) => along(middle, minus(centre, middle), share))
    .sort((p, q) => smallest(q) - smallest(p))[0];
}
