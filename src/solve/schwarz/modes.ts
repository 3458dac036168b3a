import { addScaled, dot, scale } from '../../linalg/vectors.js';

/** What the unknowns of a mesh stand for. Unknown `node * components + k` is component k at that node. */
export interface Layout {
  readonly dimension: number;
  readonly components: number;
  /** Of the vertices, which are the first nodes. The higher ones have no part in a linear function. */
  readonly coordinates: Float64Array;
  /** For each node, a bit for each component that is not solved for. */
  readonly held: Uint8Array;
}

/** A mode is dependent if no more than this share of it is left by the earlier ones. */
const DEPENDENT = 1e-7;

export function isHeld({ components, held }: Layout, unknown: number): boolean {
  return ((held[Math.floor(unknown / components)] >> (unknown % components)) & 1) === 1;
}

/**
 * An orthonormal basis, on the given unknowns, of the motions without energy: the constant, or the translations and
 * rotations. They are zero where held. A subdomain of few vertices has fewer of them, and an empty one has none.
 */
export function rigidModes(layout: Layout, unknowns: Int32Array): Float64Array[] {
  const { dimension, components, coordinates } = layout;
  const isVertex = (unknown: number): boolean => unknown < (coordinates.length / dimension) * components;
  const mode = (value: (vertex: number, component: number) => number): Float64Array =>
    Float64Array.from(unknowns, (unknown) =>
      isHeld(layout, unknown) || !isVertex(unknown) ? 0 : value(Math.floor(unknown / components), unknown % components),
    );
  // About a vertex of the subdomain, so that a rotation is not nearly a translation.
  const origin = Math.floor((unknowns.find(isVertex) ?? 0) / components);
  const arm = (vertex: number, axis: number): number =>
    coordinates[vertex * dimension + axis] - coordinates[origin * dimension + axis];

  const modes = Array.from({ length: components }, (_, a) => mode((_vertex, k) => (k === a ? 1 : 0)));
  for (let a = 0; a < components; a++) {
    for (let b = 0; b < a; b++) modes.push(mode((v, k) => (k === a ? arm(v, b) : k === b ? -arm(v, a) : 0)));
  }
  return orthonormalise(modes);
}

function orthonormalise(vectors: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const before = Math.sqrt(dot(vector, vector));
    for (const earlier of basis) addScaled(vector, -dot(vector, earlier), earlier);
    const after = Math.sqrt(dot(vector, vector));
    if (after <= DEPENDENT * before) continue;
    scale(vector, 1 / after);
    basis.push(vector);
  }
  return basis;
}
