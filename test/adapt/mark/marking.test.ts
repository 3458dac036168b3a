import { describe, expect, it } from 'vitest';
import { ComputationError } from '../../../src/base/errors.js';
import { expectClose, expectWithin } from '../../support/dense.js';
import { leafKeys } from '../../support/local-meshes.js';
import { builtIn, solve } from '../../support/solve.js';
import { sum } from '../../support/validate-mesh.js';

const run = (name, options) => solve(builtIn(name), { trueError: false, ...options });
const uniformLoad = (mesh) => ({ mesh, equation: { source: 1 }, boundary: [{ on: 'all', dirichlet: 0 }] });

describe('doubling', () => {
  it.each([
    ['l-domain', [20, 33, 50, 100, 137, 300, 1000, 2900]],
    ['nist-11', [40, 100, 500, 1500]],
    ['cook', [20, 45, 200]],
    ['fichera', [60, 100, 250, 700]],
  ])('lands near the limit on %s', async (name, limits) => {
    const misses = [];
    for (const maxVertices of limits) {
      const { last, stopReason } = await run(name, { maxVertices, ranks: 1 + (maxVertices % 3) });
      expect(stopReason).toBe('max-vertices');
      if (Math.abs(last.vertices - maxVertices) > 0.05 * maxVertices)
        misses.push(`${last.vertices} for ${maxVertices}`);
    }
    expect(misses).toEqual([]);
  });

  it('lands when all indicators are equal, or all zero', async () => {
    for (const exact of ['x^2 + y^2', '0']) {
      const problem = {
        mesh: { rectangle: { cells: 8 } },
        exact,
        equation: { source: 'manufactured' },
        boundary: [{ on: 'all', dirichlet: 'exact' }],
      };
      expectWithin((await solve(problem, { ranks: 2, maxVertices: 700 })).last.vertices, 665, 735);
    }
  });

  it('doubles the vertices each phase', async () => {
    const { phases } = await run('l-domain', { maxPhases: 9 });
    for (let k = 3; k < 9; k++) expectWithin(phases[k].vertices / phases[k - 1].vertices, 1.9, 2.1);
  });
});

describe('Dörfler marking', () => {
  it.each([0.2, 0.6])('refines the largest indicators, which hold %f of the squared estimate', async (theta) => {
    const options = { marking: 'doerfler', theta, ranks: 2 };
    const { solution } = await run('nist-04', { ...options, maxPhases: 9 });
    const kept = new Set(leafKeys((await run('nist-04', { ...options, maxPhases: 10 })).solution));
    const squares = solution.indicators.map((value) => value * value);
    const keys = leafKeys(solution);
    const survivors = squares.filter((_, leaf) => kept.has(keys[leaf]));
    expect(1 - sum(survivors) / sum(squares)).toBeGreaterThanOrEqual(theta);
    // Indicators within 10% of each other count as equal.
    expect(sum(squares.filter((value) => value > Math.max(...survivors) / 1.1))).toBeGreaterThanOrEqual(
      theta * sum(squares),
    );
    expect(survivors.length).toBeGreaterThan(0.4 * squares.length);
  });
});

describe('uniform marking', () => {
  it.each([
    [{ rectangle: { cells: 1 } }, 2, 81],
    [{ box: { cells: 1 } }, 6, 125],
  ])('bisects every cell of %j once a phase', async (mesh, cells, vertices) => {
    const { phases, last } = await solve(uniformLoad(mesh), { marking: 'uniform', maxPhases: 7, ranks: 3 });
    expect(phases.map((phase) => phase.elements)).toEqual(phases.map((_, k) => cells * 2 ** k));
    expect(last.vertices).toBe(vertices);
  });

  it('has the rate 1/3 of the re-entrant corner', async () => {
    const { phases, last } = await solve(builtIn('l-domain'), { marking: 'uniform', maxPhases: 11 });
    expect(Math.log(phases[8].energyError / last.energyError) / Math.log(4)).toBeCloseTo(1 / 3, 1);
  });
});

describe('stopping', () => {
  it.each(['doerfler', 'uniform'])('lands near the limit with %s marking', async (marking) => {
    for (const maxVertices of [100, 650])
      expectWithin((await run('l-domain', { marking, maxVertices })).last.vertices / maxVertices, 0.95, 1.05);
  });

  it('ends with the first phase that meets the tolerance', async () => {
    const { phases, stopReason } = await run('l-domain', { tolerance: 0.03, maxVertices: 1e5, ranks: 2 });
    expect(stopReason).toBe('tolerance');
    expect(phases.findIndex(({ estimate, energy }) => estimate <= 0.03 * Math.sqrt(energy))).toBe(phases.length - 1);
  });

  it('does not take a mesh without unknowns for a converged one', async () => {
    const { phases, last } = await solve(uniformLoad({ rectangle: { cells: 1 } }), { tolerance: 0.1 });
    expect(phases[0].unknowns).toBe(0);
    expect(last.energy).toBeCloseTo(0.0351, 3);
  });

  it('counts phases, and leaves a mesh that is over the limit alone', async () => {
    expect(await run('l-domain', { maxPhases: 3, tolerance: 1e-9 })).toMatchObject({
      stopReason: 'max-phases',
      phases: { length: 3 },
    });
    expect(await run('l-domain', { maxVertices: 5 })).toMatchObject({
      stopReason: 'max-vertices',
      phases: [{ vertices: 8 }],
    });
  });

  it('fails when the solver runs out of iterations', async () => {
    await expect(
      run('l-domain', { maxVertices: 2000, solverTolerance: 1e-12, maxIterations: 2, ranks: 2 }),
    ).rejects.toThrow(ComputationError);
  });
});

describe('balancing', () => {
  const options = { maxVertices: 2500, solverTolerance: 1e-11, trueError: false };

  it('changes neither the mesh nor the answer, before refinement or after', async () => {
    const serial = await run('nist-12', options);
    for (const predictive of [false, true]) {
      const { phases, last, solution } = await run('nist-12', { ...options, ranks: 5, predictive });
      expect(phases.map((phase) => phase.vertices)).toEqual(serial.phases.map((phase) => phase.vertices));
      expectClose(solution.coordinates, serial.solution.coordinates, 0);
      expectClose(solution.values, serial.solution.values, 1e-8);
      expect(last.balance.imbalance).toBeLessThanOrEqual(predictive ? 1.2 : 1.05);
      const counts = [0, 1, 2, 3, 4].map((rank) => solution.ranks.filter((owner) => owner === rank).length);
      expect(last.balance.imbalance).toBeCloseTo((5 * Math.max(...counts)) / last.elements, 12);
    }
  });

  it('moves fewer elements when it predicts, and none under the threshold', async () => {
    const moved = async (more) =>
      sum(
        (await run('nist-12', { maxVertices: 2500, ranks: 5, trueError: false, ...more })).phases.map(
          (phase) => phase.balance.moved,
        ),
      );
    expect(await moved({ predictive: true })).toBeLessThan(await moved({}));
    expect(await moved({ imbalanceThreshold: 5 })).toBe(0);
  });
});
