import { addScaled, dot, scale } from '../../linalg/vectors.js';
import { motionAt, motionCount } from '../../fem/space/rigid-motions.js';

/** What the unknowns of a mesh stand for. Unknown `dof * components + k` is component k at that dof. */
export interface Layout {
  readonly dimension: number;
  readonly components: number;
  /** Whether the components are displacements. */
  readonly rigid: boolean;
  /** Of the vertices, which are the first dofs. The higher ones have no part in a linear function. */
  readonly coordinates: Float64Array;
  /** For each dof, a bit for each component that is not solved for. */
  readonly held: Int32Array;
}

/** A mode is dependent if no more than this share of it is left by the earlier ones. */
const DEPENDENT = 1e-7;

export function isHeld({ components, held }: Layout, unknown: number): boolean {
  return ((held[Math.floor(unknown / components)] >> (unknown % components)) & 1) === 1;
}

/**
 * An orthonormal basis, on the given unknowns, of the motions without energy: the constants, and if it is rigid the
 * rotations. They are zero where held. A subdomain of few vertices has fewer of them, and an empty one has none.
 */
export function rigidModes(layout: Layout, unknowns: Int32Array): Float64Array[] {
  const { dimension, components, coordinates } = layout;
  const isVertex = (unknown: number): boolean => unknown < (coordinates.length / dimension) * components;
  // About a vertex of the subdomain, so that a rotation is not nearly a translation.
  const origin = Math.floor((unknowns.find(isVertex) ?? 0) / components);
  const valueAt = (motion: number, unknown: number): number => {
    if (isHeld(layout, unknown) || !isVertex(unknown)) return 0;
    const vertex = Math.floor(unknown / components);
    const arm = (axis: number): number =>
      coordinates[vertex * dimension + axis] - coordinates[origin * dimension + axis];
    return motionAt(motion, unknown % components, components, arm);
  };
  return orthonormalise(
    Array.from({ length: layout.rigid ? motionCount(components) : components }, (_, motion) =>
      Float64Array.from(unknowns, (unknown) => valueAt(motion, unknown)),
    ),
  );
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
