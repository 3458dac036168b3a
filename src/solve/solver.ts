import type { Communicator } from '../comm/communicator.js';
import type { Term } from '../fudop/algebra/term.js';
import type { DofSharing } from '../fudop/dofs/dof-halo.js';
import type { LocalMesh } from '../fudop/mesh/local-mesh.js';
import type { Arena } from '../kernels/arena.js';
import type { BlockMatrix } from '../linalg/sparse/block-matrix.js';
import { conjugateGradients } from '../linalg/krylov/conjugate-gradients.js';
import { gmres } from '../linalg/krylov/gmres.js';
import type { KrylovMethod, KrylovSystem } from '../linalg/krylov/krylov.js';
import type { Tie } from '../fem/space/dof-map.js';
import type { ElementMatrices } from '../fem/form/element-matrices.js';

export const smoothers = ['gauss-seidel', 'jacobi'] as const;
export const schwarzKinds = ['additive', 'restricted', 'two-level', 'geneo'] as const;

export interface SchwarzSettings {
  readonly schwarz: (typeof schwarzKinds)[number];
  /** Layers of graph neighbours that each subdomain adds. */
  readonly overlap: number;
  /** Whether prescribed unknowns stay in the factored matrices, with rows of the identity. */
  readonly keepDirichlet: boolean;
}

export interface SolverSettings extends SchwarzSettings {
  readonly smoother: (typeof smoothers)[number];
  /** Of the smoother, before and again after each coarse correction. Absent: 1, or 2 to 3 for elasticity. */
  readonly sweeps?: number;
  readonly maxIterations: number;
}

/** One rank's part of a linear system: the term of its own leaves. The vertices are the first dofs. */
export interface System extends Term, DofSharing {
  readonly localMesh: LocalMesh;
  /** A solver gets a system without any, from `prepareGlued`. */
  readonly ties: readonly Tie[];
  /** For each degree from 2 up, the count of the dofs below that degree. */
  readonly lowerDegrees: readonly number[];
  /** The matrix of all this rank's leaves, shadows too. The rows of owned dofs are the true ones. */
  assembleAllLeaves(arena: Arena): BlockMatrix;
  /** Those of the owned leaves and their ghost layer. */
  elementMatrices?(): ElementMatrices;
  /** y = the term times x, from the gradients of x. It is slower than the matrix, but a motion without energy gives no rounding error. */
  multiplyByCells(x: Float64Array, y: Float64Array): void;
  /** For each dof, a bit for each component that is not solved for. */
  readonly prescribed: Int32Array;
  /** Symmetric and positive, if only semidefinite, on all ranks. */
  readonly definite: boolean;
  /** Whether the components are displacements, so that rotations have no energy. Otherwise only constants have none. */
  readonly rigid: boolean;
  /** Whether some cell on some rank does not resolve the flow. */
  readonly isStabilised?: boolean;
  /** Flags the vertices where diffusion is too anisotropic for relaxation, if there are any. */
  readonly anisotropic?: Uint8Array;
  /** One base vertex of each piece of the domain on which the constants solve the homogeneous system, if this rank has it. */
  readonly pinnedDofs: readonly number[];
  /** Called by a method that checks the true residual, when rounding keeps that above the goal. */
  readonly onRoundingFloor?: () => void;
  /** Called when the solver has stalled, and goes on because a factorisation would cost even more. */
  readonly onSlow?: () => void;
  /** Collective. Called now and then in a long solve, which it ends by throwing. */
  readonly checkStop?: () => Promise<void>;
}

/** A copy of `prescribed` in which the pinned dofs are held too, so that the system on the rest is not singular. */
export function withPinnedDofs(prescribed: Int32Array, { pinnedDofs }: Pick<System, 'pinnedDofs'>): Int32Array {
  const held = prescribed.slice();
  for (const vertex of pinnedDofs) held[vertex] = 1;
  return held;
}

export interface Prepared {
  readonly method: KrylovMethod;
  readonly precondition: KrylovSystem['precondition'];
  /** An estimate for the matrix, with its rows scaled to 1, if the solver has come by one. */
  readonly leastEigenvalue?: number;
  /** Of a Schwarz method's coarse space. */
  readonly coarseUnknowns?: number;
}

/** For a preconditioner that is symmetric if the matrix is. */
export function methodFor({ definite }: System): KrylovMethod {
  return definite ? conjugateGradients({ symmetric: true }) : gmres;
}

export interface Solver {
  readonly name: string;
  readonly description: string;
  /** Whether each rank's mesh must cover the whole domain, however large the initial mesh is. */
  readonly needsFullDomain?: boolean;
  /**
   * Collective. The preconditioner's result must be the same at a ghost as at its owner, and 0 where prescribed. It is not used
   * after `arena` is released.
   */
  prepare(system: System, settings: SolverSettings, comm: Communicator, arena: Arena): Promise<Prepared>;
}
