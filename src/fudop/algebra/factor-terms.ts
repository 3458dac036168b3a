import { IntList, pick, place } from '../../base/arrays.js';
import type { Communicator } from '../../comm/communicator.js';
import type { Arena } from '../../kernels/arena.js';
import { methodsFor, requireFinite, singular } from '../../linalg/direct/factorize.js';
import { fillWithNoise } from '../../linalg/direct/singularity.js';
import { submatrix } from '../../linalg/sparse/block-matrix.js';
import type { CsrMatrix } from '../../linalg/sparse/csr.js';
import { dot } from '../../linalg/vectors.js';
import { addToOwners, updateGhosts } from '../dofs/halo-plan.js';
import { FAR } from '../mesh/local-mesh.js';
import { type Budget, meetingStage, type Substructure, Substructures } from './substructures.js';
import type { Term } from './term.js';

/** Where no pivot is found, the diagonal grows by these shares in turn. */
const SHIFTS = [1e-15, 1e-14, 1e-12, 1e-10, 1e-7, 1e-4];

export interface TermOptions {
  /** A promise that the sum is positive definite but for rounding. The factors then are so, too. */
  readonly definite: boolean;
  /** Names the matrix in errors. */
  readonly label: string;
  /** A share by which the diagonal grows from the start. */
  readonly shift?: number;
  readonly budget?: Budget;
}

export interface TermFactors {
  /** Collective. Solves A x = b. It is 0 at the unknowns that are held. */
  solve(b: Float64Array, x: Float64Array): Promise<void>;
  /** On all ranks. */
  readonly unknowns: number;
  /** An estimate of the one nearest to zero, when the rows' absolute sums are scaled to 1. It is 0 if a shift was needed. */
  readonly leastEigenvalue: number;
}

/**
 * Collective. Factors the sum of the ranks' terms, without the unknowns whose bit is set in `held`. The factors last as long
 * as `arena`. There are none if they would exceed the budget.
 */
export async function factorTerms(
  term: Term,
  held: Int32Array,
  options: TermOptions,
  comm: Communicator,
  arena: Arena,
): Promise<TermFactors | undefined> {
  const { matrix } = term;
  const free = freeUnknowns(term, held);
  const own = await substructureOf(term, free, comm);
  requireFinite(own.matrix, options.label);
  const methods = options.definite ? ['cholesky' as const] : methodsFor(matrix.lower === matrix.upper);
  const substructures = new Substructures(comm);
  const values = new Float64Array(free.length);
  const solve = async (b: Float64Array, x: Float64Array): Promise<void> => {
    for (let k = 0; k < free.length; k++) values[k] = b[free[k]];
    await substructures.solve(values);
    place(x.fill(0), free, values);
  };
  const owned = free.filter((unknown) => term.owners[Math.floor(unknown / matrix.block)] === comm.rank);
  const [unknowns] = await comm.reduce([owned.length], 'sum');

  const { shift: first = 0 } = options;
  for (const shift of [first, ...SHIFTS.filter((larger) => larger > first)]) {
    const attempt = arena.inner();
    const ending = await substructures.factor(
      { ...own, matrix: shifted(own.matrix, shift) },
      methods,
      attempt,
      options.budget,
    );
    if (ending === 'done') {
      const sums = rowSums(own.matrix, free, matrix.dofs * matrix.block);
      await addToOwners(term.halo, sums, matrix.block, comm);
      const leastEigenvalue = shift > first ? 0 : unknowns === 0 ? 1 : await inverseIteration(solve, sums, owned, comm);
      return { solve, unknowns, leastEigenvalue };
    }
    attempt.release();
    if (ending === 'too-costly') return undefined;
  }
  throw singular(unknowns, options, 'it has a zero pivot');
}

function freeUnknowns({ matrix: { dofs, block }, owners }: Term, held: Int32Array): Int32Array {
  const free = new IntList();
  for (let dof = 0; dof < dofs; dof++) {
    for (let k = 0; k < block && owners[dof] !== FAR; k++) if (!(held[dof] & (1 << k))) free.push(dof * block + k);
  }
  return free.view();
}

/** Collective. */
async function substructureOf({ matrix, halo }: Term, free: Int32Array, comm: Communicator): Promise<Substructure> {
  const { dofs, block } = matrix;
  // By dof: a key, and the stage of its elimination.
  const facts = new Float64Array(2 * dofs);
  for (let dof = 0; dof < dofs; dof++) facts[2 * dof] = dof * comm.size + comm.rank;
  for (const [rank, lent] of halo.lent) {
    const stage = meetingStage(comm.rank, rank);
    for (const dof of lent) facts[2 * dof + 1] = Math.max(facts[2 * dof + 1], stage);
  }
  await updateGhosts(halo, facts, 2, comm);
  const [keys, stages] = [new Float64Array(free.length), new Int32Array(free.length)];
  free.forEach((unknown, k) => {
    const dof = Math.floor(unknown / block);
    keys[k] = facts[2 * dof] * block + (unknown % block);
    stages[k] = facts[2 * dof + 1];
  });
  return { matrix: submatrix(matrix, free), keys, stages };
}

function shifted(matrix: CsrMatrix, share: number): CsrMatrix {
  if (share === 0) return matrix;
  const { size, rowStart, columns } = matrix;
  const values = matrix.values.slice();
  for (let i = 0; i < size; i++) {
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) if (columns[e] === i) values[e] *= 1 + share;
  }
  return { ...matrix, values };
}

function rowSums({ size, rowStart, values }: CsrMatrix, free: Int32Array, length: number): Float64Array {
  const sums = new Float64Array(length);
  for (let i = 0; i < size; i++)
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) sums[free[i]] += Math.abs(values[e]);
  return sums;
}

/** Collective. Two steps with S^½ A⁻¹ S^½, where S has the rows' sums. */
async function inverseIteration(
  solve: TermFactors['solve'],
  sums: Float64Array,
  owned: Int32Array,
  comm: Communicator,
): Promise<number> {
  const roots = pick(sums, owned).map(Math.sqrt);
  const v = fillWithNoise(new Float64Array(owned.length), comm.rank + 1);
  const x = new Float64Array(sums.length);
  let length = 1;
  for (let step = 0; step < 2; step++) {
    x.fill(0);
    owned.forEach((unknown, k) => (x[unknown] = (v[k] * roots[k]) / length));
    await solve(x, x);
    owned.forEach((unknown, k) => (v[k] = x[unknown] * roots[k]));
    length = Math.sqrt((await comm.reduce([dot(v, v)], 'sum'))[0]);
  }
  return 1 / length || 0;
}
