import { describe, expect, it } from 'vitest';
import { solve } from '../../src/api/node.js';

// All sides are held, so the reaction at each corner must be split between two. The space has each exact solution.
describe.each([1, 3])('the fluxes of sides that meet, on %i ranks', (ranks) => {
  const fluxesOf = async (problem, degree) => {
    const held = { mesh: { rectangle: { cells: 2 } }, boundary: [{ on: 'all', dirichlet: 'exact' }], ...problem };
    const { boundaries } = await solve(held, { degree, ranks, threads: 1, maxPhases: 1 });
    return Object.fromEntries(boundaries.map(({ name, flux }) => [name, flux]));
  };
  const near = (...values) => values.map((value) => expect.closeTo(value, 8));

  it('are exact at degree 3, with a diffusion that varies', async () => {
    const problem = { exact: 'x^2 * y', equation: { diffusion: '1 + x', source: 'manufactured' } };
    expect(await fluxesOf(problem, 3)).toMatchObject({
      left: near(0),
      right: near(2),
      top: near(7 / 12),
      bottom: near(-7 / 12),
    });
  });

  it('are exact for a nonlinear equation', async () => {
    const problem = { exact: 'x + 2 * y', equation: { diffusion: '1 + u', source: 'manufactured' } };
    expect(await fluxesOf(problem, 1)).toMatchObject({
      left: near(-2),
      right: near(3),
      top: near(7),
      bottom: near(-3),
    });
  });

  it('include a thermal stress', async () => {
    const equation = { kind: 'elasticity', plane: 'stress', young: 1, poisson: 0, expansion: 0.5, temperature: 2 };
    expect(await fluxesOf({ exact: [0, 0], equation }, 1)).toMatchObject({ right: near(-1, 0), top: near(0, -1) });
  });
});
