import { InputError } from '../../base/errors.js';
import { MAX_DEGREE } from '../reference/modes.js';
import type { Arena } from '../../kernels/arena.js';
import type { Mesh } from '../../mesh/mesh.js';
import { refinePatch } from '../../mesh/topology/patches.js';
import { rootOfLeaf } from '../../mesh/topology/tree.js';
import { type Equation, hasConvection, findPart, SHIFT } from '../form/equation.js';
import type { Condition, Model } from '../form/model.js';
import { ReferenceElements } from '../reference/reference-element.js';
import { type Degrees, DofMap, highest, embedding } from './dof-map.js';
import { Topology, withSortedCorners } from './entities.js';
import { curvedGeometry, type CurvedGeometry } from './geometry.js';
import { atRoots } from '../../mesh/refine/base-part.js';
import { createMemory, type Remember } from '../../base/memory.js';
import { place } from '../../base/arrays.js';

/**
 * The finite elements for a model on one mesh. A dof is a scalar basis function, and unknown `dof * components + k` is
 * component k of it. The first dofs are the hat functions of the vertices.
 */
export interface Space {
  readonly model: Model;
  /** Above degree 1, its corners are sorted. */
  readonly mesh: Mesh;
  /** For each of its roots, an index in the model's equations. */
  readonly materials: Int32Array;
  readonly topology: Topology;
  readonly references: ReferenceElements;
  readonly components: number;
  readonly degrees: Degrees;
  /** The highest. */
  readonly degree: number;
  readonly dofs: DofMap;
  /** Those that there would be if every leaf had the highest degree. */
  readonly fullDofs: DofMap;
  /** Only with curved boundaries, above degree 1. */
  readonly geometry?: CurvedGeometry;
  /** The model's conditions, with their patches on this mesh's leaves. */
  readonly conditions: readonly Condition[];
  /** Only with convection: for each vertex, a bit for each prescribed component. */
  readonly heldVertices?: Int32Array;
  /** Data that is not constant is integrated exactly to twice a leaf's degree, and this many more. */
  readonly surplus: number;
  /** Of a nonlinear equation: what its coefficients see, whatever function a pass is about. */
  readonly about?: Float64Array;
  /** With a clock: the function that the rate of change is taken from. */
  readonly past?: Float64Array;
  /** For what is derived from the space when it is first asked for. */
  readonly remember: Remember;
}

export interface SpaceOptions {
  /** Default: 1. */
  readonly degrees?: Degrees;
  /** Of curved cells. Default: the highest degree. */
  readonly shapeDegree?: number;
  /** Of the whole mesh, so that all ranks integrate alike: a coarse mesh can afford, and needs, a finer quadrature. */
  readonly elements?: number;
  /** Worth keeping from one mesh to the next. */
  readonly references?: ReferenceElements;
  /** For the space's large arrays. It must not be used once this is released. */
  readonly arena?: Arena;
}

export function createSpace(model: Model, leaves: Mesh, options: SpaceOptions = {}): Space {
  const { dimension } = leaves;
  const { degrees = 1, elements = leaves.cellCount, references = new ReferenceElements(dimension), arena } = options;
  const degree = highest(degrees);
  const { shapeDegree = degree } = options;
  if (shapeDegree > MAX_DEGREE[dimension]) {
    throw new InputError(
      `The degree is ${degree}, but in ${dimension}D it can be ${MAX_DEGREE[dimension]} at most. Lower --degree.`,
    );
  }
  const mesh = degree > 1 ? withSortedCorners(leaves) : leaves;
  const topology = new Topology(mesh, arena);
  const fullDofs = new DofMap(topology, degree, 'solution');
  const cost =
    elements * (typeof degrees === 'number' ? degree : (degree + 2) / 2) ** dimension * (dimension === 2 ? 1 : 4);
  const isCurved = shapeDegree > 1 && mesh.baseMesh.surface !== undefined;
  const shapeDofs = isCurved && shapeDegree < degree ? new DofMap(topology, shapeDegree, 'solution') : fullDofs;
  const conditions = model.conditions.map((condition) => ({ ...condition, patch: refinePatch(mesh, condition.patch) }));
  return {
    model,
    mesh,
    materials: atRoots(mesh.baseMesh, model.cellMaterials),
    topology,
    references,
    components: model.components,
    degrees,
    degree,
    dofs: degrees === degree ? fullDofs : new DofMap(topology, degrees, 'solution'),
    fullDofs,
    geometry: isCurved ? curvedGeometry(mesh, references.of(shapeDegree), shapeDofs) : undefined,
    conditions,
    heldVertices: model.equations.some(hasConvection)
      ? flagVertices(mesh, conditions, ({ fixed }) => fixed)
      : undefined,
    surplus: cost < 2_000 ? 9 : cost < 40_000 ? 3 : 1,
    remember: createMemory(),
  };
}

/** Writes a function's coefficients among those of a space on the same leaves that holds it. */
export function embed(from: Space, values: Float64Array, into: Space, out: Float64Array): Float64Array {
  const dofs = embedding(from.dofs, into.dofs, from.mesh.cellCount);
  if (dofs) place(out, dofs, values, from.components);
  else out.set(values);
  return out;
}

/** Sets the clock's shift. What has been derived from data that has the shift in it is forgotten. */
export function shiftedBy(space: Space, shift: number): Space {
  space.model.clock![SHIFT] = shift;
  const varies = space.model.equations.some((equation) => findPart(equation, 0, 0)?.field.enclose);
  return varies ? { ...space, remember: createMemory() } : space;
}

export function materialAt({ model, mesh, materials }: Space, leaf: number): number {
  return model.equations.length === 1 ? 0 : materials[rootOfLeaf(mesh, leaf)];
}

export function equationAt(space: Space, leaf: number): Equation {
  return space.model.equations[materialAt(space, leaf)];
}

/** For each vertex, the bits of the conditions on whose patches it lies. */
export function flagVertices(
  mesh: Mesh,
  conditions: readonly Condition[],
  bitsOf: (condition: Condition) => number,
): Int32Array {
  const flags = new Int32Array(mesh.vertexCount);
  const corners = mesh.dimension + 1;
  for (const condition of conditions) {
    const [{ cells, masks }, bits] = [condition.patch, bitsOf(condition)];
    cells.forEach((leaf, member) => {
      for (let k = 0; k < corners; k++) if (masks[member] & (1 << k)) flags[mesh.cells[leaf * corners + k]] |= bits;
    });
  }
  return flags;
}
