import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { stages, type Phase } from '../../src/adapt/results.js';
import { type Command, fromRoot, isInstalled, measure } from './measure.js';

/** What all programs of a sitting have in common. */
export interface Sitting {
  /** Of the baseline's last mesh. Every solve is scaled to it. */
  readonly vertices: number;
  /** It keeps the meshes and the installed peers. */
  readonly folder: string;
}

export type Figures = Record<string, number>;

/** One way to do a job. */
export interface Program {
  /** What it needs and this machine lacks. */
  readonly lacks?: string;
  /** Whether it runs only as it is, whatever count of processes is asked for. */
  readonly fixed?: boolean;
  /** Makes its input too, which is not timed. */
  command(processes: number): Command;
  /** More columns for the table, from what it prints. */
  figures(stdout: string): Figures;
}

/** Arguments, which may take long to make. */
type Arguments = () => string[];

export const TREEFEM = ['node', fromRoot('dist/bin/treefem.js')];

export const own = (file: string): string => fromRoot(`scripts/bench/${file}`);
export const lacking = (program: string): string | undefined => (isInstalled(program) ? undefined : program);

export function treefem(args: Arguments): Program {
  return {
    command(processes) {
      const ranks = processes > 1 ? ['--ranks', String(processes), '--threads', String(processes)] : [];
      return { line: [...TREEFEM, 'solve', ...args(), ...ranks, '--json'] };
    },
    figures(stdout) {
      const { phases, options }: { phases: Phase[]; options: { degree: number | 'auto' } } = JSON.parse(stdout);
      const { vertices, unknowns, iterations, energy } = phases.at(-1)!;
      const seconds = stages.map((stage) => [stage, phases.reduce((sum, phase) => sum + phase.seconds[stage], 0)]);
      return { size: options.degree === 1 ? vertices : unknowns, iterations, energy, ...Object.fromEntries(seconds) };
    },
  };
}

/** A driver of peers/, in one of the environments that setup.sh makes. */
function driver(environment: string, program: string, args: Arguments): Program {
  const bin = join(environment, 'bin');
  // A process has one thread, and its messages stay in shared memory.
  const env = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', UCX_TLS: 'self,sm' };
  return {
    lacks: existsSync(program) ? undefined : `${program}, which scripts/bench/peers/setup.sh installs`,
    command: (processes) => ({
      launcher: processes > 1 ? [join(bin, 'mpiexec'), '-launcher', 'fork', '-n', String(processes)] : [],
      line: [program, ...args()],
      env: { ...env, PATH: bin + delimiter + process.env.PATH },
    }),
    figures(stdout) {
      const [size, iterations, energy] = /^RESULT (\S+) (\S+) (\S+)/m.exec(stdout)!.slice(1).map(Number);
      return { size, iterations, energy };
    },
  };
}

export function mfem({ folder }: Sitting, kind: 'adaptive' | 'fixed', args: Arguments): Program {
  return driver(join(folder, 'env'), join(folder, `bin/mfem-${kind}`), args);
}

export function dolfinx(sitting: Sitting, mesh: () => string, method: string): Program {
  const solving = (file: () => string): Program =>
    driver(join(sitting.folder, 'env-fx'), join(sitting.folder, 'env-fx/bin/python'), () => {
      return ['-B', own('peers/dolfinx-fixed.py'), file(), method];
    });
  return solving(() => {
    // DOLFINx compiles its forms on first use and keeps them. No timed run may pay for that.
    measure(solving(() => partMesh(sitting, 0.25)).command(1));
    return mesh();
  });
}

/** The path of a mesh of part.geo with cells of size `h`. It is made once. */
export function partMesh({ folder }: Sitting, h: number): string {
  const size = h.toPrecision(3);
  const [path, unfinished] = [`part-${size}.msh`, 'unfinished.msh'].map((name) => join(folder, name));
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  measure({
    line: ['gmsh', ...`-3 -v 2 -setnumber h ${size} -format msh22 -bin -o`.split(' '), unfinished, own('part.geo')],
  });
  renameSync(unfinished, path);
  return path;
}
