import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readLaunch } from '../../../dist/run/mpi/launcher.js';
import { runSolve } from '../../../dist/run/solve.js';
import { cliPath, scratchFolder } from '../../support/cli.js';
import { allMpiRequired, mpich, openMpi } from '../../support/mpi.js';

const command = (text) => [cliPath, 'solve', ...text.split(' '), '--transport', 'mpi'];
const withoutTimes = ({ phases, probes, boundaries, stopReason }) =>
  JSON.stringify([phases.map((phase) => ({ ...phase, seconds: 0 })), probes, boundaries, stopReason]);

describe('a run on MPI has the bits and the traffic of simulated ranks', () => {
  const cases = [
    { launcher: openMpi, ranks: 3, problem: 'l-domain', solver: 'multigrid' },
    { launcher: mpich, ranks: 2, problem: 'fichera', solver: 'schwarz' },
    { launcher: mpich, ranks: 4, problem: 'l-domain', solver: 'schwarz' },
    { launcher: openMpi, ranks: 4, problem: 'fichera', solver: 'multigrid' },
  ].slice(0, allMpiRequired ? undefined : 2);
  for (const { launcher, ranks, problem, solver } of cases) {
    test.skipIf(launcher.missing)(`${launcher.name}, ${ranks} processes, ${problem}, ${solver}`, async () => {
      const cwd = scratchFolder();
      const args = command(`${problem} --solver ${solver} --max-vertices 150 --json --out mpi`);
      const { status, stdout, stderr } = await launcher.run(ranks, args, { cwd });
      expect(status, stderr).toBe(0);
      expect(stderr.match(/ranks on MPI/g)).toHaveLength(1);

      const options = { solver, ranks, threads: 1, maxVertices: 150, out: join(cwd, 'simulated') };
      const { summary } = await runSolve(problem, options, {});
      expect(summary.phases.at(-1).balance.messages).toBeGreaterThan(0);
      expect(withoutTimes(JSON.parse(stdout))).toBe(withoutTimes(summary));
      const [onMpi, simulated] = ['mpi', 'simulated'].map((out) =>
        readFileSync(join(cwd, out, 'solution.vtu'), 'latin1'),
      );
      expect(onMpi).toBe(simulated);
    });
  }
});

test.skipIf(mpich.missing).each(['composite', 'drum', 'slab', 'reactants'].slice(0, allMpiRequired ? undefined : 1))(
  'the study %s has the results of simulated ranks',
  async (problem) => {
    const args = command(`${problem} --max-phases 3 --no-output --json`);
    const { status, stdout, stderr } = await mpich.run(2, args, { cwd: scratchFolder() });
    expect(status, stderr).toBe(0);
    const { summary } = await runSolve(problem, { ranks: 2, threads: 1, maxPhases: 3, output: false }, {});
    const resultsOf = (run) => JSON.stringify([withoutTimes(run), run.quantities, run.eigenvalues]);
    expect(resultsOf(JSON.parse(stdout))).toBe(resultsOf(summary));
  },
);

test.skipIf(mpich.missing)('a checkpoint passes from MPI to simulated ranks and back, with the same bits', async () => {
  const cwd = scratchFolder();
  const checkpoint = join(cwd, 'save');
  const onMpi = async (rest) => {
    const args = command(`cook --degree 2 --ranks auto --no-output --json ${rest}`);
    const { status, stdout, stderr } = await mpich.run(3, args, { cwd });
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  const simulate = (options) => runSolve('cook', { degree: 2, ranks: 3, threads: 1, output: false, ...options }, {});
  await onMpi('--max-phases 2 --checkpoint save');
  await simulate({ maxPhases: 3, resume: checkpoint, checkpoint });
  const { probes } = await onMpi('--max-phases 4 --resume save');
  expect(probes).toEqual((await simulate({ maxPhases: 4 })).summary.probes);
});

describe.each(allMpiRequired ? [openMpi, mpich] : [mpich])('bad input under $name', (launcher) => {
  const cases = [
    ['a problem that does not exist', 'nowhere', /no file or built-in problem/],
    ['an unknown flag', 'l-domain --colour', /Unknown argument: colour/],
    ['a bad value', 'l-domain --degree 0', /--degree must be/],
    ['another number of ranks', 'l-domain --ranks 3', /mpirun -np 3/],
    ['a fault that every rank finds', 'l-domain --partitioner file:absent', /absent/],
  ].slice(0, allMpiRequired ? undefined : 2);
  test.skipIf(launcher.missing).each(cases)('%s is reported once, with status 2', async (_, text, cause) => {
    const { status, stderr } = await launcher.run(2, command(text), { cwd: scratchFolder() });
    expect(stderr).toMatch(cause);
    expect(stderr.match(/^treefem: /gm)).toHaveLength(1);
    expect(status).toBe(2);
  });
});

test.skipIf(mpich.missing)('a process that lacks the library ends those that wait for it', async () => {
  const preload = "data:text/javascript,if(process.env.PMI_RANK==='0')process.env.TREEFEM_MPI_LIBRARY='absent.so'";
  const { status, stderr } = await mpich.run(2, ['--import', preload, ...command('l-domain')], {
    cwd: scratchFolder(),
  });
  expect(stderr).toMatch(/cannot load TREEFEM_MPI_LIBRARY=absent.so/);
  expect(status).toBe(2);
});

test.skipIf(mpich.missing)('loading the library leaves a C heap whole that cannot grow', () => {
  const script = fileURLToPath(new URL('walled-heap.mjs', import.meta.url));
  const env = { ...process.env, TREEFEM_MPI_LIBRARY: 'libmpich.so.12', MALLOC_TRIM_THRESHOLD_: String(2 ** 30) };
  const { stdout, stderr } = spawnSync(process.execPath, [script], { env, encoding: 'utf8', timeout: 60_000 });
  expect(stdout, stderr).toBe('lost 0 bytes');
});

test('without a library, the option says what to install', () => {
  const env = { ...process.env, TREEFEM_MPI_LIBRARY: join(scratchFolder(), 'absent.so') };
  const { status, stderr } = spawnSync(process.execPath, command('l-domain'), { env, encoding: 'utf8' });
  expect(stderr).toMatch(/apt-get install openmpi-bin|npm install --include=optional/);
  expect(status).toBe(2);
});

test('a problem file or a program cannot choose MPI', async () => {
  await expect(runSolve('l-domain', { transport: 'mpi' }, {})).rejects.toThrow(/give --transport mpi/);
});

test('the launcher is known by its variables, also inside a Slurm job', () => {
  const slurm = { SLURM_STEP_NUM_TASKS: '8', SLURM_PROCID: '5' };
  const open = { OMPI_COMM_WORLD_SIZE: '4', OMPI_COMM_WORLD_RANK: '3' };
  expect(readLaunch({})).toEqual({ family: undefined, size: 1, rank: 0 });
  expect(readLaunch({ ...slurm, ...open })).toEqual({ family: 'openmpi', size: 4, rank: 3 });
  expect(readLaunch({ ...slurm, PMI_SIZE: '8', PMI_RANK: '5' })).toEqual({ family: 'mpich', size: 8, rank: 5 });
  expect(readLaunch({ ...slurm, PMIX_RANK: '5' })).toEqual({ family: 'openmpi', size: 8, rank: 5 });
});
