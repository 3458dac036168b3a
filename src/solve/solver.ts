import type { Communicator } from '../comm/communicator.js';
import type { Links } from '../fudop/links.js';
import type { Share } from '../fudop/share.js';
import type { BlockMatrix } from '../linalg/block-matrix.js';
import type { KrylovMethod, KrylovSystem } from '../linalg/krylov.js';

export const smoothers = ['gauss-seidel', 'jacobi'] as const;

export interface SolverSettings {
  readonly smoother: (typeof smoothers)[number];
  /** Of the smoother, before and again after each coarse correction. Absent: 1, or 3 for elasticity. */
  readonly sweeps?: number;
  readonly maxIterations: number;
}

/** One rank's part of a linear system. Its matrix is assembled on all its mesh; the rows of owned vertices are the true ones. */
export interface System {
  readonly share: Share;
  readonly links: Links;
  readonly matrix: BlockMatrix;
  /** For each vertex, a bit for each component that is not solved for. */
  readonly prescribed: Uint8Array;
  /** Symmetric and positive, if only semidefinite, on all ranks. */
  readonly definite: boolean;
  /** Flags the vertices where diffusion is too anisotropic for relaxation, if there are any. */
  readonly anisotropic?: Uint8Array;
  /** One initial vertex of each piece of the domain on which the constants solve the homogeneous system. */
  readonly anchors: readonly number[];
}

export interface Solver {
  readonly name: string;
  readonly description: string;
  /** Collective. The preconditioner's result must be right at the shadow vertices too, and 0 where prescribed. */
  prepare(
    system: System,
    settings: SolverSettings,
    comm: Communicator,
  ): Promise<{ method: KrylovMethod; precondition: KrylovSystem['precondition'] }>;
}
