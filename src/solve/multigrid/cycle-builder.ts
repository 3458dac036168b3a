import type { Communicator } from '../../comm/communicator.js';
import { factorTerms, type TermFactors } from '../../fudop/algebra/factor-terms.js';
import type { Term } from '../../fudop/algebra/term.js';
import { addToOwners, type HaloPlan } from '../../fudop/dofs/halo-plan.js';
import type { Arena } from '../../kernels/arena.js';
import { NEGLIGIBLE_EIGENVALUE } from '../../linalg/direct/singularity.js';
import type { BlockMatrix } from '../../linalg/sparse/block-matrix.js';
import type { SolverSettings, System } from '../solver.js';
import { downwindIlu } from './downwind-ilu.js';
import { gaussSeidel } from './gauss-seidel.js';
import { jacobi } from './jacobi.js';
import type { Smoother } from './smoother.js';

/** On a level with fewer dofs than this for each rank, or in all, exchanges would cost more than a factorisation. */
const LEAST_EACH = 32;
const LEAST_SHARED = 500;
/** But the top of a factorisation is on one rank. On more ranks than this, it must stay as small as it can. */
const FEW_RANKS = 64;

/** Collective. Writes an approximate solution of A x = b. */
export type Cycle = (b: Float64Array, x: Float64Array) => Promise<void>;

/** What lies beneath a level. */
export interface CoarseCorrection {
  /** The count of coarse unknowns on this rank. */
  readonly size: number;
  readonly block: number;
  readonly halo: HaloPlan;
  /** b = Pᵀ residual. */
  restrict(residual: Float64Array, b: Float64Array): void;
  readonly cycle: Cycle;
  /** x += P correction. */
  prolong(correction: Float64Array, x: Float64Array): void;
}

/** Makes the levels of one V-cycle, collectively. `held` has a bit for each unknown of a dof that a level does not solve for. */
export class CycleBuilder {
  /** Of the last level. */
  factors?: TermFactors;
  /** A level needs no residual while the coarser ones work, so one array serves all that fit in it. */
  private readonly scratch: Float64Array;

  constructor(
    private readonly system: Pick<System, 'matrix' | 'definite' | 'rigid' | 'lowerDegrees'>,
    private readonly settings: SolverSettings,
    readonly comm: Communicator,
    readonly arena: Arena,
  ) {
    this.scratch = arena.f64(system.matrix.dofs * system.matrix.block);
  }

  /** Whether a level with so many dofs on all ranks should be the last. */
  isSpreadThin(dofs: number): boolean {
    const { size } = this.comm;
    return size > 1 && dofs <= Math.max(size <= FEW_RANKS ? LEAST_EACH * size : 0, LEAST_SHARED);
  }

  /** Smooths, corrects from below, and smooths again. `isLinear` unless the level has dofs of a higher degree. */
  async twoLevel(term: Term, held: Int32Array, coarse: CoarseCorrection, isLinear = true): Promise<Cycle> {
    const { settings, comm, arena } = this;
    const sweeps = settings.sweeps ?? this.defaultSweeps(term.matrix, isLinear);
    const smoother = await (settings.smoother === 'jacobi' ? jacobi : gaussSeidel)(term, held, sweeps, comm, arena);
    return this.around(term, smoother, coarse);
  }

  /** The same where convection rules. The first `vertices` dofs are hat functions. */
  async convectiveLevel(
    term: Term,
    held: Int32Array,
    coarse: CoarseCorrection,
    vertices = term.matrix.dofs,
  ): Promise<Cycle> {
    const { settings, comm, arena } = this;
    return this.around(term, await downwindIlu(term, held, vertices, settings.sweeps ?? 1, comm, arena), coarse);
  }

  private around(term: Term, smoother: Smoother, coarse: CoarseCorrection): Cycle {
    const { comm, arena, scratch } = this;
    const size = term.matrix.dofs * term.matrix.block;
    const residual = size <= scratch.length ? scratch.subarray(0, size) : arena.f64(size);
    const [coarseB, coarseX] = [arena.f64(coarse.size), arena.f64(coarse.size)];
    return async (b, x) => {
      await smoother.before(b, x, residual);
      coarse.restrict(residual, coarseB);
      await addToOwners(coarse.halo, coarseB, coarse.block, comm);
      await coarse.cycle(coarseB, coarseX);
      coarse.prolong(coarseX, x);
      await smoother.after(b, x, residual);
    };
  }

  async direct(term: Term, held: Int32Array): Promise<Cycle> {
    const { definite } = this.system;
    const factor = async (shift: number): Promise<TermFactors> =>
      (await factorTerms(
        term,
        held,
        { definite, shift, label: 'the coarsest multigrid level' },
        this.comm,
        this.arena,
      ))!;
    this.factors = await factor(0);
    // An indefinite problem can resonate on this level and not on the finest. A nearby matrix preconditions as well.
    if (!definite && this.factors.leastEigenvalue < NEGLIGIBLE_EIGENVALUE) this.factors = await factor(1e-3);
    return this.factors.solve;
  }

  /**
   * Displacements need more smoothing than a scalar. The rigid motions of an aggregate in space, six a dof, do not. Above
   * the linear elements a third sweep costs more than the iterations that it saves.
   */
  private defaultSweeps({ block }: BlockMatrix, isLinear: boolean): number {
    if (!this.system.rigid || block > 3) return 1;
    return isLinear ? 3 : 2;
  }
}
