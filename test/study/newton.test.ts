import { describe, expect, it } from 'vitest';
import { solve } from '../../src/api/node.js';

const zero = [{ on: 'all', dirichlet: 0 }];
const bratu = (lambda, more?) => ({
  mesh: { rectangle: {} },
  equation: { source: `${lambda} * exp(u)` },
  boundary: zero,
  probes: [[0.5, 0.5]],
  ...more,
});

describe.each([1, 4])("Newton's method on %i ranks", (ranks) => {
  const options = { ranks, threads: 1, degree: 3, tolerance: 1e-3 };
  const probe = async (problem) => (await solve(problem, options)).probes[0].value[0];

  it('finds the temperature of a radiating wall from no guess', async () => {
    const wall = {
      mesh: { rectangle: { x: [0, 0.1], y: [0, 0.02] } },
      equation: { diffusion: 55.6 },
      boundary: [
        { on: 'left', dirichlet: 1000 },
        { on: 'right', neumann: '-0.98 * 5.67e-8 * (u^4 - 300^4)' },
      ],
      probes: [[0.1, 0.01]],
    };
    expect(await probe(wall)).toBeCloseTo(927.0076062, 4);
  });

  it("finds both of Bratu's branches", async () => {
    expect(await probe(bratu(6))).toBeCloseTo(0.79710906, 3);
    expect(await probe(bratu(6, { initial: '2.3 * sin(pi * x) * sin(pi * y)' }))).toBeCloseTo(2.23991, 2);
  });

  it('starts where the Jacobian is singular', async () => {
    const disc = {
      mesh: { outline: { circle: { centre: [0, 0], radius: 1 } } },
      equation: { diffusion: 'dx(u)^2 + dy(u)^2', source: 1 },
      boundary: zero,
      quantities: { centre: { of: 'u', at: [0, 0], tolerance: 1e-4 } },
    };
    const [{ value, status }] = (await solve(disc, options)).quantities;
    expect([value, status]).toEqual([expect.closeTo(0.5952753945, 4), 'converged']);
  });

  it('meets the tolerance of a quantity of a system', async () => {
    const [{ value, error, status }] = (await solve('reactants', { ranks, threads: 1 })).quantities;
    expect(status).toBe('converged');
    expect(Math.abs(value - 2.314326383)).toBeLessThan(error);
  });
});

describe("Newton's method", () => {
  it.each([
    [7, 1],
    [7, 3],
    [6.82, 1],
  ])('says that Bratu has no solution at %f, in degree %i', (lambda, degree) =>
    expect(solve(bratu(lambda), { degree, tolerance: 0.005 })).rejects.toThrow(/found no solution/),
  );

  it('drops a solution that only a coarse mesh has', async () => {
    const problem = {
      mesh: { rectangle: {} },
      equation: {
        kind: 'system',
        fields: { a: { source: '-50 * a * b' }, b: { diffusion: 0.5, source: '-50 * a * b' } },
      },
      boundary: [
        { on: 'left', dirichlet: [1, null] },
        { on: 'bottom', dirichlet: [null, 1] },
      ],
      probes: [[0.5, 0.5]],
    };
    const { probes } = await solve(problem, { tolerance: 0.03 });
    expect(probes[0].value).toEqual([expect.closeTo(0.3456, 2), expect.closeTo(0.079, 2)]);
  });

  it('balances a source that uses the solution', async () => {
    const { reaction, applied } = (await solve('bratu')).equilibrium;
    expect(applied[0]).toBeCloseTo(8.777, 2);
    expect(reaction[0] + applied[0]).toBeCloseTo(0, 5);
  });

  it('converges at the optimal rate in 3D, in a few steps a phase', async () => {
    const problem = {
      mesh: { box: { cells: 2 } },
      equation: { diffusion: '1 + u^2', source: 'manufactured' },
      exact: 'sin(2 * x + y) * exp(z)',
      boundary: [{ on: 'all', dirichlet: 'exact' }],
    };
    const phases = (await solve(problem, { maxVertices: 4000 })).phases;
    const [first, last] = [phases.find(({ vertices }) => vertices > 300), phases.at(-1)];
    expect(Math.log(last.energyError / first.energyError) / Math.log(last.vertices / first.vertices)).toBeLessThan(
      -0.3,
    );
    expect(last.newtonSteps).toBeLessThanOrEqual(3);
  });
});

it('takes a function of the solution, and converges as fast as with its expression', async () => {
  const run = async (diffusion) => {
    const problem = {
      mesh: { rectangle: { cells: 4 } },
      equation: { diffusion, source: 20 },
      boundary: [{ on: 'all', dirichlet: 0 }],
    };
    return (await solve(problem, { degree: 2, maxPhases: 1 })).phases[0];
  };
  const [written, given] = [await run('1 + u^2 + x'), await run({ of: ['u', 'x'], value: (u, x) => 1 + u * u + x })];
  expect(given.energy).toBeCloseTo(written.energy, 7);
  expect(given.newtonSteps).toBe(written.newtonSteps);
});

it('judges a rough source under a conductivity that uses the solution', async () => {
  // Kirchhoff's transform gives u + u^3 / 3 = 1.21 at the insulated end.
  const problem = {
    mesh: { rectangle: {} },
    equation: { diffusion: '1 + u^2', source: 'x < 0.55 ? 8 : 0' },
    boundary: [{ on: 'left', dirichlet: 0 }],
    probes: [[1, 0.5]],
  };
  const [u] = (await solve(problem, { degree: 2, tolerance: 0.003 })).probes[0].value;
  expect(u + u ** 3 / 3).toBeCloseTo(1.21, 3);
});

describe('a ring of twelve fields', () => {
  const ring = [...Array(12).keys()];
  // Field k is (k + 1) x (2 - x). The last is given at one end only, and has no flux at the other.
  const fields = Object.fromEntries(
    ring.map((k) => {
      const next = (k + 1) % 12;
      return [`f${k}`, { source: `${2 * (k + 1)} + 1000 * (f${next} - f${k} - (${next - k}) * x * (2 - x))` }];
    }),
  );
  const boundary = [
    { on: 'left', dirichlet: ring.map(() => 0) },
    { on: 'right', dirichlet: ring.map((k) => (k === 11 ? null : k + 1)) },
  ];

  it.each([1, 3])('is exact at degree 2 and in balance, on %i ranks', async (ranks) => {
    const problem = {
      mesh: { rectangle: { cells: 3 } },
      equation: { kind: 'system', fields },
      boundary,
      probes: [[1, 0.4]],
    };
    const { probes, equilibrium } = await solve(problem, { degree: 2, maxPhases: 1, ranks, threads: 1 });
    expect(probes[0].value).toEqual(ring.map((k) => expect.closeTo(k + 1, 8)));
    expect(equilibrium.applied).toEqual(ring.map((k) => expect.closeTo(2 * (k + 1), 6)));
    expect(equilibrium.reaction).toEqual(ring.map((k) => expect.closeTo(-2 * (k + 1), 6)));
  });
});
