import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/base/random.js';
import { holdMatrix, invertBlock, multiply, submatrix, zeroMatrix } from '../../src/linalg/sparse/block-matrix.js';
import { galerkinProduct, prolong, restrict } from '../../src/linalg/sparse/galerkin.js';
import { invertedDiagonal, sweepBackward, sweepForward } from '../../src/linalg/sparse/relaxation.js';
import { expectClose, minus, randomVector, solveDense, times, toDense, transposed } from '../support/dense.js';
import { randomMatrix } from '../support/matrices.js';
import { range } from '../support/validate-mesh.js';
import { plainArena, testArena } from '../support/arena.js';

it('stores block (i, j) in `lower` and the transpose of block (j, i) in `upper`', () => {
  const matrix = zeroMatrix({ rowStart: Int32Array.of(0, 0, 1), columns: Int32Array.of(0) }, 2, false);
  matrix.diagonal.set([1, 2, 5, 6, 11, 12, 15, 16]);
  matrix.lower.set([9, 10, 13, 14]);
  matrix.upper.set([3, 7, 4, 8]);
  expect(toDense(matrix).flat()).toEqual(range(16).map((k) => k + 1));
});

describe.each([1, 2, 3, 5, 6, 8].flatMap((block) => [true, false].map((symmetric) => ({ block, symmetric }))))(
  'blocks of $block, symmetric: $symmetric',
  ({ block, symmetric }) => {
    const random = createRandom(block);
    const matrix = randomMatrix(block, symmetric, random);
    const dense = toDense(matrix);
    const size = dense.length;
    const b = randomVector(size, random);

    it('multiplies, whatever the output held', () => {
      const y = new Float64Array(size).fill(NaN);
      multiply(matrix, b, y);
      expectClose(y, times(dense, b));
    });

    it('takes a submatrix', () => {
      const kept = range(size)
        .filter((row) => row % 3 !== 1)
        .reverse();
      const { rowStart, columns, values } = submatrix(matrix, Int32Array.from(kept));
      const rows = kept.map(() => kept.map(() => 0));
      rows.forEach((row, i) => {
        for (let e = rowStart[i]; e < rowStart[i + 1]; e++) row[columns[e]] += values[e];
      });
      expect(rows).toEqual(kept.map((i) => kept.map((j) => dense[i][j])));
    });

    it.each([3, 12])('forms P x, Pᵀ x and Pᵀ A P for %i coarse dofs', (coarseDofs) => {
      const sources = Int32Array.from(range(2 * matrix.dofs), () => Math.floor(coarseDofs * random()));
      for (let dof = 0; dof < matrix.dofs; dof += 3) sources[2 * dof + 1] = sources[2 * dof];
      const interpolation = { coarseDofs, sources };
      const p = range(size).map((row) => {
        const weights = Array(coarseDofs * block).fill(0);
        for (const k of [0, 1]) weights[sources[2 * Math.floor(row / block) + k] * block + (row % block)] += 0.5;
        return weights;
      });
      const pt = transposed(p);
      const expected = transposed(pt.map((column) => times(pt, times(dense, column))));
      expectClose(toDense(galerkinProduct(matrix, interpolation, testArena())).flat(), expected.flat());

      const coarse = randomVector(pt.length, random);
      const fine = b.slice();
      prolong(interpolation, block, coarse, fine);
      expectClose(minus(fine, b), times(p, coarse));
      restrict(interpolation, block, b, coarse);
      expectClose(coarse, times(pt, b));
    });

    it('gives the same bits on SIMD as in JavaScript', () => {
      const coarseDofs = 9;
      const sources = Int32Array.from(range(2 * matrix.dofs), () => Math.floor(coarseDofs * random()));
      const skipped = Int32Array.from(range(matrix.dofs), (dof) => (dof % 3 ? 0 : dof % (1 << block)));
      const [simd, plain] = [testArena(), plainArena()].map((arena) => {
        const held = holdMatrix(matrix, arena);
        const interpolation = { coarseDofs, sources: arena.hold(sources) };
        const inverse = invertedDiagonal(held, arena.hold(skipped), arena);
        const [x, y, residual, coarse] = [size, size, size, coarseDofs * block].map((length) => arena.f64(length));
        sweepForward(held, inverse, arena.copy(b), x, residual);
        restrict(interpolation, block, residual, coarse);
        prolong(interpolation, block, coarse, x);
        sweepBackward(held, inverse, arena.copy(b), x);
        multiply(held, x, y);
        return [[...y], toDense(galerkinProduct(held, interpolation, arena))];
      });
      expect(simd).toEqual(plain);
    });

    describe('with some components prescribed', () => {
      const fixed = range(matrix.dofs).map((dof) => (dof % 2 ? 0 : (dof / 2) % (1 << block)));
      const dofOf = (row) => Math.floor(row / block);
      const free = range(size).filter((row) => !(fixed[dofOf(row)] & (1 << (row % block))));
      const inverse = matrix.diagonal.slice();
      fixed.forEach((bits, dof) => invertBlock(inverse, dof * block * block, block, bits));
      /** x + M⁻¹ (b - A x) at the free rows, where M is the lower (1) or upper (-1) block triangle. */
      const swept = (x, direction) => {
        const triangle = free.map((i) => free.map((j) => (direction * (dofOf(i) - dofOf(j)) >= 0 ? dense[i][j] : 0)));
        const residual = minus(b, times(dense, x));
        const change = solveDense(
          triangle,
          free.map((row) => residual[row]),
        );
        return [...x].map((value, row) => value + (change[free.indexOf(row)] ?? 0));
      };

      it.each([false, true])('sweeps forward from zero and gives the residual (in place: %s)', (inPlace) => {
        const [x, residual] = [randomVector(size, random), b.slice()];
        sweepForward(matrix, inverse, inPlace ? residual : b, x, residual);
        expectClose(x, swept(new Float64Array(size), 1));
        const expected = minus(b, times(dense, x));
        expectClose(
          free.map((row) => residual[row]),
          free.map((row) => expected[row]),
        );
      });

      it('sweeps backward from a given vector', () => {
        const x = randomVector(size, random).map((value, row) => (free.includes(row) ? value : 0));
        const expected = swept(x, -1);
        sweepBackward(matrix, inverse, b.slice(), x);
        expectClose(x, expected);
      });
    });
  },
);
