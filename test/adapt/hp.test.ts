import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { solve } from '../../src/api/node.js';
import { scratchFolder } from '../io/support.js';

const scratch = scratchFolder();
const auto = { degree: 'auto', threads: 1 };
const held = [{ on: 'all', dirichlet: 'exact' }];

function expectMet({ phases, stopReason }, tolerance, mostUnknowns) {
  const { energyError, scale, unknowns } = phases.at(-1);
  expect(stopReason).toBe('tolerance');
  expect(energyError / scale).toBeLessThan(1.25 * tolerance);
  expect(unknowns).toBeLessThan(mostUnknowns);
}

describe('a degree for each cell', () => {
  it.each([1, 8])('converges exponentially on the L-domain, on %i ranks, in few iterations', async (ranks) => {
    const run = await solve('l-domain', { ...auto, tolerance: 1e-6, ranks });
    expectMet(run, 1e-6, 8700);
    expect(run.phases.at(-1).maxDegree).toBeGreaterThan(6);
    expect(Math.max(...run.phases.map(({ iterations }) => iterations))).toBeLessThan(15);
  });

  it('gives ten digits of an integral', async () => {
    const mesh = { rectangle: { x: [-1, 0, 1], y: [-1, 0, 1] }, without: 'x > 0 and y < 0' };
    const quantities = { stored: { of: 'u', integral: 'domain', tolerance: 1e-6 } };
    const run = await solve(
      { mesh, equation: { source: 1 }, boundary: [{ on: 'all', dirichlet: 0 }], quantities },
      { ...auto, tolerance: 3e-6 },
    );
    expect(run.quantities[0]).toMatchObject({ status: 'converged', value: expect.closeTo(0.214075802686, 10) });
  });

  it.each([2, 5])('keeps the degree low at a corner when a quantity leads, on %i ranks', async (ranks) => {
    const { quantities, phases } = await solve('problems/verification/hp1.yaml', { ranks, threads: 1 });
    expect(Math.abs(quantities[0].value - 1.836226661875)).toBeLessThan(quantities[0].error);
    expect(phases.at(-1).unknowns).toBeLessThan(5000);
  });

  it.each(['decay', 'predicted'])('finds a singularity that is at no vertex, by %s', async (strategy) => {
    const problem = {
      mesh: { rectangle: { cells: 2 } },
      exact: 'hypot(x - 0.3141, y - 0.2718)^0.8',
      equation: { source: 'manufactured' },
      boundary: held,
    };
    expectMet(await solve(problem, { ...auto, strategy, tolerance: 1e-3, ranks: 3 }), 1e-3, 20_000);
  });

  it('follows a circle, for a body that nothing holds', async () => {
    const mesh = {
      outline: { circle: { centre: [0, 0], radius: 2 } },
      holes: [{ circle: { centre: [0, 0], radius: 1 } }],
    };
    const equation = { kind: 'elasticity', plane: 'stress', young: 1, poisson: 0.25 };
    const { probes } = await solve(
      { mesh, equation, boundary: [{ on: 'hole1', pressure: 1 }], probes: [[0, 1]] },
      { ...auto, tolerance: 1e-5, ranks: 2 },
    );
    expect(probes[0].value).toEqual([expect.closeTo(0, 6), expect.closeTo(5 / 3 + 0.25, 6)]);
  });

  it('works in 3D on several ranks', async () => {
    const problem = {
      mesh: { box: { cells: 2 } },
      exact: 'exp(x) * sin(3 * y) * cos(z)',
      equation: { source: 'manufactured' },
      boundary: held,
    };
    expectMet(await solve(problem, { ...auto, tolerance: 1e-4, ranks: 4 }), 1e-4, 5000);
  });

  it('is saved, resumed on other ranks, and written', async () => {
    const checkpoint = scratch('save');
    const first = await solve('l-domain', { ...auto, tolerance: 1e-3, ranks: 2, checkpoint });
    const second = await solve('l-domain', {
      ...auto,
      tolerance: 1e-4,
      ranks: 3,
      resume: checkpoint,
      out: scratch('out'),
    });
    expect(second.phases.slice(0, first.phases.length)).toEqual(first.phases);
    expectMet(second, 1e-4, 3000);
    expect(readFileSync(scratch('out/solution.vtu'), 'latin1')).toContain('Name="degree"');
    expect(second.solution.evaluate([-0.5, 0.5])[0]).toBeCloseTo(0.5 ** (1 / 3), 4);
    await expect(solve('l-domain', { resume: checkpoint })).rejects.toThrow('Resume with --degree auto');
  });

  it('coarsens behind a moving front', async () => {
    const { phases } = await solve('moving-front', { ...auto, tolerance: 0.08, ranks: 2 });
    const ends = phases.filter((phase, k) => phase.step !== phases[k + 1]?.step);
    expect(ends.every(({ energyError, scale }) => energyError < 0.1 * scale)).toBe(true);
    expect(ends.at(-1).unknowns).toBeLessThan(4 * ends[Math.floor(ends.length / 3)].unknowns);
  });
});

// A Gauss rule misses much of r^-1.6 at a corner, and the point load that this amounts to is hidden from the bubbles.
it('meets the tolerance where the source has a pole at a vertex', async () => {
  const problem = {
    mesh: { rectangle: { cells: 2 } },
    equation: { source: 'manufactured' },
    exact: 'hypot(x - 0.5, y - 0.5)^0.4',
    boundary: [{ on: 'all', dirichlet: 'exact' }],
  };
  const { phases, stopReason } = await solve(problem, { degree: 'auto', tolerance: 1e-4 });
  expect(stopReason).toBe('tolerance');
  expect(phases.at(-1).energyError).toBeLessThan(1e-4 * phases.at(-1).scale);
});

it('meets the tolerance where a given flux has a pole at a vertex', async () => {
  const problem = {
    mesh: { rectangle: { x: [-1, 0, 1] } },
    equation: {},
    exact: 'hypot(x, y)^0.3 * cos(0.3 * atan2(y, x))',
    boundary: [
      { on: 'bottom', neumann: 'x < 0 ? -0.3 * sin(0.3 * pi) * abs(x)^(-0.7) : 0' },
      { on: ['left', 'right', 'top'], dirichlet: 'exact' },
    ],
  };
  const { phases, stopReason } = await solve(problem, { degree: 'auto', tolerance: 1e-3 });
  expect(stopReason).toBe('tolerance');
  expect(phases.at(-1).energyError).toBeLessThan(1e-3 * phases.at(-1).scale);
});
