import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { stages, type Phase } from '../../src/adapt/results.js';
import { fromRoot, isInstalled, measure, METIS_EXAMPLES } from './measure.js';

export interface Job {
  /** What the job needs and this machine lacks. */
  readonly lacks?: string;
  /** Given the baseline's vertices and a scratch folder. It makes the job's input, which is not timed. */
  command(vertices: number, folder: string): string[];
  /** More columns for the table, from what the job prints. */
  figures(stdout: string): Record<string, number>;
}

const TREEFEM = ['node', fromRoot('dist/bin/treefem.js')];
const QUIET = ['--no-true-error', '--no-output', '--json'];
const MDUAL = `${METIS_EXAMPLES}/mdual.graph`;

const lacking = (program: string): string | undefined => (isInstalled(program) ? undefined : program);
const lackingGraph = existsSync(MDUAL) ? undefined : `${MDUAL}, from Debian's libmetis-doc`;
const numberAfter = (label: string, text: string): number => Number(new RegExp(`${label} (\\d+)`).exec(text)?.[1]);

function solveFigures(stdout: string): Record<string, number> {
  const phases: Phase[] = JSON.parse(stdout).phases;
  const { vertices, iterations } = phases.at(-1)!;
  const seconds = stages.map((stage) => [stage, phases.reduce((sum, phase) => sum + phase.seconds[stage], 0)]);
  return { vertices, iterations, ...Object.fromEntries(seconds) };
}

const onRanks = (ranks: number): string[] => (ranks > 1 ? ['--ranks', String(ranks), '--threads', '2'] : []);

/** To `share` times the baseline's vertices. */
function adaptive(problem: string, share: number, ranks = 1): Job {
  const size = (vertices: number): string[] => ['--max-vertices', String(Math.ceil(share * vertices))];
  return {
    command: (vertices) => [...TREEFEM, 'solve', problem, ...size(vertices), ...onRanks(ranks), ...QUIET],
    figures: solveFigures,
  };
}

/** One solve on a Gmsh mesh with about `share` times as many tetrahedra as the baseline has vertices. */
function onGmshMesh(problem: string, share: number, ranks = 1): Job {
  return {
    lacks: lacking('gmsh'),
    command(vertices, folder) {
      const mesh = join(folder, `block-${share}.msh`);
      const scale = String(Math.cbrt(500_000 / (share * vertices)));
      if (!existsSync(mesh))
        measure(['gmsh', '-3', '-v', '1', '-clscale', scale, fromRoot('scripts/bench/block.geo'), '-o', mesh]);
      const file = fromRoot(`scripts/bench/${problem}.yaml`);
      return [...TREEFEM, 'solve', file, '--mesh', mesh, '--max-phases', '1', ...onRanks(ranks), ...QUIET];
    },
    figures: solveFigures,
  };
}

export const jobs: Record<string, Job> = {
  serial: adaptive('l-domain', 1),
  'two-ranks': adaptive('l-domain', 1, 2),
  'many-ranks': adaptive('l-domain', 1, 32),
  large: adaptive('l-domain', 10),
  cook: adaptive('cook', 0.5, 2),
  fichera: adaptive('fichera', 0.25, 2),
  'start-up': adaptive('l-domain', 0.001),
  'poisson-quarter': onGmshMesh('poisson', 0.125),
  poisson: onGmshMesh('poisson', 0.5),
  'poisson-two-ranks': onGmshMesh('poisson', 0.5, 2),
  'elasticity-quarter': onGmshMesh('elasticity', 0.125),
  elasticity: onGmshMesh('elasticity', 0.5),
  freefem: {
    lacks: lacking('FreeFem++-nw'),
    command: (vertices) => ['FreeFem++-nw', '-v', '0', fromRoot('scripts/bench/l-domain.edp'), String(vertices)],
    figures: (stdout) => ({ vertices: numberAfter('vertices', stdout) }),
  },
  multilevel: {
    lacks: lackingGraph,
    command: () => [...TREEFEM, 'partition', MDUAL, '--parts=32', '--partitioner=multilevel', '--json'],
    figures: (stdout) => ({ cut: JSON.parse(stdout).cutEdges }),
  },
  gpmetis: {
    lacks: lacking('gpmetis') ?? lackingGraph,
    command: () => ['gpmetis', '-ufactor=30', '-nooutput', MDUAL, '32'],
    figures: (stdout) => ({ cut: numberAfter('Edgecut:', stdout) }),
  },
};
