// Vectors of three numbers, for work that is done once a mesh. Hot loops write their arithmetic out.
import type { InitialMesh } from '../initial.js';

type Triple = ArrayLike<number>;

export const dot = (u: Triple, v: Triple): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
export const norm = (u: Triple): number => Math.sqrt(dot(u, u));
export const minus = (u: Triple, v: Triple): number[] => [u[0] - v[0], u[1] - v[1], u[2] - v[2]];
export const scaled = (u: Triple, s: number): number[] => [s * u[0], s * u[1], s * u[2]];
export const unit = (u: Triple): number[] => scaled(u, 1 / norm(u));
/** u + s v. */
export const along = (u: Triple, v: Triple, s = 1): number[] => [u[0] + s * v[0], u[1] + s * v[1], u[2] + s * v[2]];

export function cross(u: Triple, v: Triple): number[] {
  return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
}

export function pointOf({ dimension, coordinates: x }: InitialMesh, vertex: number): number[] {
  return dimension === 2
    ? [x[2 * vertex], x[2 * vertex + 1], 0]
    : [x[3 * vertex], x[3 * vertex + 1], x[3 * vertex + 2]];
}

/** The unit normal of the facet whose vertices start at `first`. Their order gives its side. */
export function facetNormal(mesh: InitialMesh, vertices: ArrayLike<number>, first: number): number[] {
  const { dimension, coordinates: x } = mesh;
  const o = dimension * vertices[first];
  const a = dimension * vertices[first + 1];
  const b = dimension * vertices[first + dimension - 1];
  const isSolid = dimension === 3;
  const ux = x[a] - x[o];
  const uy = x[a + 1] - x[o + 1];
  const uz = isSolid ? x[a + 2] - x[o + 2] : 0;
  const vx = isSolid ? x[b] - x[o] : 0;
  const vy = isSolid ? x[b + 1] - x[o + 1] : 0;
  const vz = isSolid ? x[b + 2] - x[o + 2] : 1;
  const normal = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
  const scale = 1 / norm(normal);
  for (let k = 0; k < 3; k++) normal[k] *= scale;
  return normal;
}
