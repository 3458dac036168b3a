import { spawn, spawnSync } from 'node:child_process';

/** Shared memory and loopback only, as any user, and with more processes than cores. */
const launchers = [
  {
    name: 'Open MPI',
    command: 'mpirun.openmpi',
    flags: '--allow-run-as-root --oversubscribe --bind-to none --host localhost'.split(' '),
    env: {
      OMPI_MCA_pml: 'ob1',
      OMPI_MCA_btl: 'self,vader',
      OMPI_MCA_osc: 'sm',
      OMPI_MCA_oob_tcp_if_include: 'lo',
      // A waiting rank sleeps. On a busy machine, yielding in each poll as well would cost a time slice a message.
      OMPI_MCA_mpi_yield_when_idle: '0',
      OMPI_MCA_odls_base_sigkill_timeout: '0',
    },
  },
  {
    name: 'MPICH',
    command: 'mpirun.mpich',
    flags: '-launcher fork -hosts 127.0.0.1 -iface lo'.split(' '),
    env: { UCX_TLS: 'self,sm' },
  },
];

const hasKoffi = await import('koffi').then(
  () => true,
  () => false,
);

/** Continuous integration sets this: then no MPI test may skip, and the contract runs on both libraries. */
export const allMpiRequired = process.env.TREEFEM_TEST_MPI === 'required';

export const [openMpi, mpich] = launchers.map(({ name, command, flags, env }) => ({
  name,
  missing: !allMpiRequired && (!hasKoffi || spawnSync(command, ['--version']).status !== 0),

  /** Runs `node ...args` on `size` processes. */
  run(size: number, args: string[], options: { cwd?: string; env?: object; onOutput?(text: string): void } = {}) {
    const child = spawn(command, [...flags, '-np', String(size), process.execPath, ...args], {
      cwd: options.cwd,
      env: { ...process.env, ...env, ...options.env },
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: 170_000,
      killSignal: 'SIGKILL',
    });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
        options.onOutput?.(output[stream]);
      });
    }
    return new Promise<{ status: number; stdout: string; stderr: string }>((resolve, reject) => {
      child.on('error', reject);
      child.on('close', (status) =>
        child.killed ? reject(new Error('The run hung.')) : resolve({ status, ...output }),
      );
    });
  },
}));

for (const { name, missing } of [openMpi, mpich]) {
  if (missing) process.stderr.write(`Skipping the tests on ${name}: it, or the package koffi, is not installed.\n`);
}
