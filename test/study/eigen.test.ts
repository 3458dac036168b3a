import { describe, expect, it } from 'vitest';
import { solve } from '../../src/api/node.js';

const boundary = [{ on: 'all', dirichlet: 0 }];
const square = { mesh: { rectangle: { cells: 4 } }, equation: {}, boundary };
const squares = (list) => list.map((value) => value ** 2);
const unit = { kind: 'elasticity', young: 1, poisson: 0.3, density: 1 };

async function expectValues(problem, options, references) {
  const { eigenvalues, stopReason } = await solve(problem, { threads: 1, ...options });
  expect(stopReason).toBe('tolerance');
  expect(eigenvalues).toHaveLength(references.length);
  references.forEach((reference, k) => {
    const missed = Math.abs(eigenvalues[k].value - reference);
    expect(missed).toBeLessThanOrEqual(options.tolerance * Math.abs(reference || references.at(-1)));
    expect(missed).toBeLessThanOrEqual(1.5 * eigenvalues[k].error + 1e-8 * Math.abs(reference));
  });
}

describe.each([1, 4])('eigenvalues on %i ranks', (ranks) => {
  const options = { ranks, degree: 3, tolerance: 1e-4 };

  it('of the L', () =>
    expectValues(
      'drum',
      options,
      [9.63972384402, 15.1972519265, 19.7392088022, 29.5214811141, 31.912635957, 41.47450989],
    ));

  it('of the oscillator miss no copy', () =>
    expectValues(
      {
        mesh: { rectangle: { x: [-8, 8], y: [-8, 8] } },
        equation: { diffusion: 0.5, reaction: '(x^2 + y^2) / 2' },
        boundary,
        eigen: { count: 10 },
      },
      options,
      [1, 2, 2, 3, 3, 3, 4, 4, 4, 4],
    ));

  it('of hydrogen are negative', () =>
    expectValues(
      {
        axisymmetric: true,
        mesh: { rectangle: { x: [0, 60], y: [-60, 0, 60] } },
        equation: { diffusion: 0.5, reaction: '-1 / hypot(x, y)' },
        boundary: [{ on: ['right', 'top', 'bottom'], dirichlet: 0 }],
        eigen: { count: 3 },
      },
      options,
      [-0.5, -0.125, -0.125],
    ));

  it('of a free square begin with three zeros', () =>
    expectValues(
      { mesh: { rectangle: {} }, equation: { ...unit, plane: 'stress' }, eigen: { count: 7 } },
      options,
      squares([0, 0, 0, 2.432646886, 2.590960173, 2.590960173, 2.75535903]),
    ));

  it('near a value', () =>
    expectValues(
      { ...square, eigen: { count: 3, near: 120 } },
      options,
      [10, 13, 13].map((n) => n * Math.PI ** 2).slice(0, 3),
    ));
});

describe('eigenvalues', () => {
  it('of a box in odd units', () =>
    expectValues(
      {
        mesh: { box: { x: [5, 5.002], y: [0, 0.001], z: [0, 0.001] } },
        equation: { mass: 1e9 },
        boundary,
        eigen: { count: 2 },
      },
      { degree: 3, tolerance: 1e-3 },
      [2.25, 3].map((n) => n * Math.PI ** 2 * 1e-3),
    ));

  it.each([1, 2])('converge at twice the degree %i', async (degree) => {
    const errors = [];
    for (const cells of [8, 16]) {
      const problem = { ...square, mesh: { rectangle: { cells } }, eigen: { count: 1 } };
      errors.push((await solve(problem, { degree, maxPhases: 1 })).eigenvalues[0].value - 2 * Math.PI ** 2);
    }
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2 * degree, 0);
  });

  it('are refused with convection', () =>
    expect(solve({ ...square, equation: { convection: [1, 0] }, eigen: { count: 1 } })).rejects.toThrow(/symmetric/));
});

describe('quantities of a mode', () => {
  const strip = { mesh: { rectangle: { x: [0, 2], y: [0, 1] } }, equation: {}, boundary };

  // Of unit mass, the first mode is sqrt(2) sin(pi x / 2) sin(pi y).
  it.each([1, 3])('meet their tolerances on %i ranks', async (ranks) => {
    const problem = {
      ...strip,
      eigen: { count: 2 },
      quantities: {
        total: { of: 'u', integral: 'domain', tolerance: 1e-5 },
        slope: { of: 'dx(u)', at: [0, 0.5], tolerance: 1e-3 },
      },
      lines: { middle: { of: ['u'], from: [0, 0.5], to: [2, 0.5], points: 3 } },
    };
    const { quantities, lines, stopReason } = await solve(problem, { ranks, threads: 1 });
    expect(stopReason).toBe('tolerance');
    [(8 * Math.SQRT2) / Math.PI ** 2, Math.PI / Math.SQRT2].forEach((exact, k) =>
      expect(Math.abs(quantities[k].value - exact)).toBeLessThan(quantities[k].error),
    );
    expect(lines[0].columns[0].values[1]).toBeCloseTo(Math.SQRT2, 3);
  });

  it('stay open where the value is repeated', async () => {
    const quantities = { spot: { of: 'u', at: [0.3, 0.2], tolerance: 0.01 } };
    const result = await solve({ ...square, eigen: { count: 1, near: 49 }, quantities }, { degree: 4 });
    expect(result.stopReason).toBe('out-of-reach');
    expect(result.quantities[0]).toMatchObject({ status: 'open', note: expect.stringMatching(/repeated/) });
  });
});
