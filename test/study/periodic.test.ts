import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { solve } from '../../src/api/node.js';
import { scratchFolder } from '../support/cli.js';

const [alongX, alongY] = [
  { from: 'left', to: 'right' },
  { from: 'bottom', to: 'top' },
];
const cell = { mesh: { rectangle: {} }, periodic: [alongX, alongY] };
const sloped = [{ ...alongX, jump: 2 }, alongY];
// Its peak lies astride a corner, and has no mirror symmetry there.
const peak = {
  ...cell,
  periodic: sloped,
  exact: 'exp(2 * cos(2*pi*(x - 0.05)) + 2 * cos(2*pi*(y + x + 0.1))) + 2 * x',
  equation: { reaction: 1, source: 'manufactured' },
};
const run = (problem, options) => solve(problem, { threads: 1, ...options });
const fluxOf = ({ boundaries }, side) => boundaries.find(({ name }) => name === side).flux;

describe.each([1, 4])('periodic conditions on %i ranks', (ranks) => {
  it('give the conductivity of a checkerboard', async () => {
    const board = {
      mesh: { rectangle: { cells: 2 } },
      regions: { dark: { where: '(x - 0.5) * (y - 0.5) > 0', diffusion: 4 } },
      periodic: [{ ...alongX, jump: 1 }, alongY],
    };
    const result = await run(board, { ranks, degree: 2, tolerance: 0.01 });
    expect(result.phases.at(-1).energy).toBeCloseTo(2, 3);
    expect(fluxOf(result, 'right')[0]).toBeCloseTo(2, 3);
  });

  it('give that of an array of fibres, whose outline is cut alike on both sides', async () => {
    const result = await run('composite', { ranks });
    expect(Math.abs(result.quantities[0].value - 1.60294191227)).toBeLessThan(1.6e-6);
    expect(fluxOf(result, 'left')[0]).toBeCloseTo(-1.60294, 4);
  });

  it("give Mathieu's values, which mirrors do not", async () => {
    const problem = { ...cell, equation: { reaction: '2 * pi^2 * cos(2*pi*x)' }, eigen: { count: 5 } };
    const { eigenvalues } = await run(problem, { ranks, degree: 3, tolerance: 1e-5 });
    [-4.49203797, 34.98637963, 34.98637963, 38.65948494, 43.14301142].forEach((reference, k) =>
      expect(Math.abs(eigenvalues[k].value / reference - 1)).toBeLessThan(1e-5),
    );
  });

  it.each([
    [1, 0.05, {}],
    [3, 1e-3, { solver: 'direct', partitioner: 'multilevel' }],
    ['auto', 1e-4, { partitioner: 'hsfc' }],
  ])('meet the tolerance in degree %s', async (degree, tolerance, options) => {
    const last = (await run(peak, { ranks, degree, tolerance, ...options })).phases.at(-1);
    expect(last.energyError).toBeLessThan(1.25 * tolerance * last.scale);
    expect(last.energyError).toBeGreaterThan(0.4 * last.estimate);
    expect(last.iterations).toBeLessThan(20);
  });

  it('carry a nonlinear wave through the seam, with a jump that grows', async () => {
    const wave = {
      mesh: { rectangle: { y: [0, 0.25] } },
      periodic: [{ ...alongX, jump: 't' }, alongY],
      exact: 'exp(3 * cos(2*pi*(x - 0.98 - t))) / 20 + t * x',
      equation: { diffusion: '0.1 + 0.1 * dx(u)^2 / 100', convection: [1, 0], source: 'manufactured' },
      initial: 'exact',
      time: { to: 0.04, outputs: 2 },
    };
    const last = (await run(wave, { ranks, degree: 2, tolerance: 0.02 })).phases.at(-1);
    expect(last.energyError).toBeLessThan(0.03 * last.scale);
  });

  it('give the shear modulus of a laminate in 3D, and leave it no rotation', async () => {
    const laminate = {
      mesh: { box: { x: [0, 0.3, 1] } },
      equation: { kind: 'elasticity', young: 2.6, poisson: 0.3 },
      regions: { stiff: { where: 'x < 0.3', young: 26 } },
      periodic: [{ ...alongX, jump: [0, 0.01, 0] }, alongY, { from: 'front', to: 'back' }],
    };
    const result = await run(laminate, { ranks, degree: 2, maxPhases: 2 });
    expect(fluxOf(result, 'right')[1]).toBeCloseTo(0.01 / (0.3 / 10 + 0.7), 8);
  });
});

it('converges at the optimal rate in 3D, beside a Dirichlet side', async () => {
  const problem = {
    mesh: { box: { x: [1000, 1001] } },
    periodic: [{ ...alongX, jump: 1 }, alongY],
    boundary: [{ on: 'all', dirichlet: 'exact' }],
    exact: 'sin(2*pi*(x + z + 0.1)) * y + x',
    equation: { source: 'manufactured' },
  };
  const { phases } = await run(problem, { ranks: 3, degree: 2, maxUnknowns: 12_000 });
  const [early, late] = [phases.at(-4), phases.at(-1)];
  expect(Math.log(early.energyError / late.energyError) / Math.log(late.unknowns / early.unknowns)).toBeGreaterThan(
    0.55,
  );
});

it('resumes on other ranks', async () => {
  const checkpoint = join(scratchFolder(), 'save');
  await run(peak, { ranks: 3, degree: 3, maxPhases: 3, checkpoint });
  const last = (await run(peak, { ranks: 5, degree: 3, tolerance: 2e-3, resume: checkpoint })).phases.at(-1);
  expect(last.energyError).toBeLessThan(2.5e-3 * last.scale);
});

it.each([
  [
    { mesh: { rectangle: { y: [0, 0.4, 1] } }, periodic: [{ from: 'left', to: 'top' }] },
    /vertex \(0, 0.4\) of "left" has no twin/,
  ],
  [{ ...cell, periodic: [alongX, alongX] }, /in no other pair/],
  [{ ...cell, periodic: [{ ...alongX, jump: 'y' }] }, /not the position/],
  [{ ...cell, periodic: true }, /no \$Periodic section/],
  [{ ...cell, equation: { source: 1 } }, /incompatible/],
  [{ ...cell, axisymmetric: true }, /only along its axis/],
  [{ ...peak, options: { solver: 'schwarz' } }, /multigrid or direct/],
])('refuses case %#', (problem, cause) => expect(run(problem, { maxPhases: 2 })).rejects.toThrow(cause));

const hasGmsh = spawnSync('gmsh', ['--version']).status === 0;
it.skipIf(!hasGmsh).each(['msh41', 'msh41 -bin', 'msh22 -bin'])(
  'takes the pairs of a Gmsh file in %s',
  async (format) => {
    const folder = scratchFolder();
    writeFileSync(
      join(folder, 'cell.geo'),
      `SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMax = 0.35;
    Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} Translate{0, 1, 0};
    Periodic Surface{6} = {5} Translate{0, 0, 1};`,
    );
    spawnSync('gmsh', ['-3', 'cell.geo', '-format', ...format.split(' ')], { cwd: folder });
    const problem = {
      mesh: join(folder, 'cell.msh'),
      periodic: true,
      exact: 'sin(2*pi*(x + y - z + 0.1))',
      equation: { reaction: 1, source: 'manufactured' },
    };
    const { phases } = await run(problem, { ranks: 2, degree: 3, maxPhases: 2 });
    expect(phases[1].energyError).toBeLessThan(Math.min(0.05 * phases[1].scale, phases[0].energyError));
  },
);
