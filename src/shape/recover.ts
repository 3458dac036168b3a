import { NodeEdges } from '../mesh/curved/node-edges.js';
import { distanceFrom } from '../mesh/curved/primitives.js';
import { cross, facetNormal, norm, pointOf } from '../mesh/geometry/vectors.js';
import type { InitialMesh } from '../mesh/initial.js';
import { type Face, type Geometry, isCurved, type Primitive, type Vector } from '../mesh/shape.js';
import { Cloud } from './cloud.js';
import { facesByNodes } from './faces.js';
import { type Fit, fitPrimitive } from './fits.js';

/** The mesh with the shape that it is to be solved on. Where all is flat, it has none. */
export function withGeometry(given: InitialMesh, geometry: Geometry | 'version 1'): InitialMesh {
  const { shape, ...flat } = given;
  if (geometry === 'version 1') return { ...flat, shape: { geometry, faces: [] } };
  if (!shape || geometry === 'faceted') return flat;
  if (shape.geometry) return given;
  const nodes = new NodeEdges(given);
  const isBent = nodes.edges.length > 0;
  if (geometry === 'nodes' && !isBent) return flat;
  if (!isBent && shape.faces.every((face) => isPlane(given, face))) return flat;
  const known = geometry === 'auto' ? shape.faces : [];
  const all = isBent ? [...known, ...facesByNodes(given, nodes, known)] : known;
  const clouds = geometry === 'auto' ? all.map((face) => new Cloud(given, face, nodes)) : [];
  const primitives = recover(given, clouds).map((found, k) => found ?? byVertices(given, all[k], clouds[k]));
  const faces = all.map(({ facets, primitive }, index) => ({ facets, primitive: primitive ?? primitives[index] }));
  if (!isBent && faces.every(({ primitive }) => primitive && !isCurved(primitive))) return flat;
  return { ...flat, shape: { geometry, faces, nodes: isBent ? shape.nodes : undefined } };
}

/** A quick test, which spares a large mesh with flat sides the rest. */
function isPlane(mesh: InitialMesh, { facets }: Face): boolean {
  const { dimension, coordinates } = mesh;
  const [normal, origin] = [facetNormal(mesh, facets, 0), pointOf(mesh, facets[0])];
  return facets.every((vertex) => {
    let [height, length] = [0, 0];
    for (let k = 0; k < dimension; k++) {
      height += normal[k] * (coordinates[vertex * dimension + k] - origin[k]);
      length += Math.abs(coordinates[vertex * dimension + k] - origin[k]);
    }
    return Math.abs(height) <= 1e-9 * length;
  });
}

/** Nodes may be a little off a face whose vertices are exact, as those at the centres of a hexahedron's sides are. */
function byVertices(mesh: InitialMesh, face: Face, cloud: Cloud): Primitive | undefined {
  if (!cloud.hasNodes) return undefined;
  const fit = fitPrimitive(new Cloud(mesh, face, new NodeEdges({ ...mesh, shape: undefined })), mesh.dimension);
  if (!fit?.isOverdetermined || !isCurved(fit.primitive)) return undefined;
  const [distance, normal] = [distanceFrom(fit.primitive), new Float64Array(3)];
  const farthest = (list: readonly Vector[]): number =>
    list.reduce((most, point) => Math.max(most, Math.abs(distance(point, normal))), 0);
  const centres = Array.from({ length: cloud.facetCount }, (_, facet) => cloud.facetCentre(facet));
  return farthest(cloud.points) < 0.05 * farthest(centres) ? fit.primitive : undefined;
}

/** A face with too few points of its own is believed on other evidence. */
function recover(mesh: InitialMesh, clouds: readonly Cloud[]): (Primitive | undefined)[] {
  const fits = clouds.map((cloud) => fitPrimitive(cloud, mesh.dimension));
  const curved = fits.filter((fit): fit is Fit => isCurved(fit?.primitive));
  let facesAt: Map<number, number[]> | undefined;
  const [m, n] = [new Float64Array(3), new Float64Array(3)];
  const isTangentToNeighbour = (face: number, primitive: Primitive): boolean =>
    clouds[face].vertices.some((vertex) =>
      (facesAt ??= facesByVertex(clouds)).get(vertex)!.some((other) => {
        if (other === face || !fits[other]) return false;
        distanceFrom(primitive)(pointOf(mesh, vertex), m);
        distanceFrom(fits[other].primitive)(pointOf(mesh, vertex), n);
        return norm(cross(m, n)) < (20 * clouds[face].tolerance) / clouds[face].size;
      }),
    );
  return clouds.map((cloud, face) => {
    const fit = fits[face];
    if (fit?.isOverdetermined) return fit.primitive;
    const shared = curved.find((other) => other !== fit && cloud.liesOn(other.primitive));
    if (shared) return shared.primitive;
    // Through an edge's ends and its node, a circle is as good a curve as a parabola.
    const isArc =
      cloud.hasNodes && (mesh.dimension === 2 || (fit?.primitive.kind === 'cylinder' && cloud.facetCount > 1));
    return fit && (isArc || isTangentToNeighbour(face, fit.primitive)) ? fit.primitive : undefined;
  });
}

function facesByVertex(clouds: readonly Cloud[]): Map<number, number[]> {
  const faces = new Map<number, number[]>();
  clouds.forEach(({ vertices }, face) =>
    vertices.forEach((vertex) => faces.get(vertex)?.push(face) ?? faces.set(vertex, [face])),
  );
  return faces;
}
