import type { Space } from '../fem/space/space.js';
import type { LocalMesh } from '../fudop/mesh/local-mesh.js';
import type { MeshStatistics } from '../fudop/mesh/statistics.js';
import type { Imbalance } from '../solve/null-space/free-modes.js';
import type { Sampled } from './quantities/reading.js';

/** The Galerkin solution on one rank's mesh. Its arrays lie in the arena of its phase. */
export interface Solved {
  readonly localMesh: LocalMesh;
  readonly statistics: MeshStatistics;
  readonly space: Space;
  /** By dof: the rank that owns it, and a bit for each component that is not solved for. */
  readonly owners: Int32Array;
  readonly prescribed: Int32Array;
  readonly solution: Float64Array;
  /** At the owned dofs. */
  readonly load: Float64Array;
  /** A u - load, at the owned dofs. */
  readonly reactions: Float64Array;
  /** On all ranks. */
  readonly unknowns: number;
  /** For each piece of the null space: the share of its load that has no steady state. */
  readonly imbalances: Imbalance[];
  readonly energy: number;
  /** That of the matrix's diagonal alone: the scale of the energy's rounding error. */
  readonly diagonalEnergy: number;
  readonly iterations: number;
  readonly newtonSteps?: number;
  readonly coarseUnknowns?: number;
  /** Functions that travel with the solution, by the names of their fields. */
  readonly others?: Readonly<Record<string, Float64Array>>;
  /** The name of the solver that gave it. */
  readonly solver: string;
  /** What rounding may have spoilt. */
  readonly warning?: string;
}

export function sampledOf({ space, solution, localMesh: { owners, rank } }: Solved): Sampled {
  return { space: { ...space, about: undefined }, solution, isOwned: (leaf) => owners[leaf] === rank };
}

/** What grows from phase to phase: the elements, or the unknowns where degrees vary. */
export function bulkOf({ space, statistics, unknowns }: Solved): number {
  return typeof space.degrees === 'number' ? statistics.elements : unknowns;
}
