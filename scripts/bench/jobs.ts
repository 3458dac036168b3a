import { existsSync } from 'node:fs';
import { METIS_EXAMPLES } from './measure.js';
import { dolfinx, lacking, mfem, own, partMesh, type Program, type Sitting, treefem, TREEFEM } from './programs.js';

/** The programs that do the same work: treefem, and its peers. */
export type Job = Record<string, Program> & { readonly treefem: Program };

export const FULL_SIZE = 1_000_000;
/** Those that run if none is named. */
export const usualJobs = ['A', 'B', 'C', 'D', 'A-defaults', 'start-up'];

const BARE = ['--no-true-error', '--no-output'];
const MDUAL = `${METIS_EXAMPLES}/mdual.graph`;

const numberAfter = (label: string, text: string): number => Number(new RegExp(`${label} (\\d+)`).exec(text)?.[1]);

export function baseline({ vertices }: Sitting): Program {
  return {
    fixed: true,
    command: () => ({ line: ['node', own('baseline.mjs'), String(vertices)] }),
    figures: (stdout) => ({ size: JSON.parse(stdout).vertices }),
  };
}

/** To `share` times the baseline's vertices. */
function adaptive({ vertices }: Sitting, problem: string, share: number, flags = BARE): Program {
  return treefem(() => [problem, '--max-vertices', String(Math.ceil(share * vertices)), ...flags]);
}

function adaptiveWithMfem(sitting: Sitting, problem: string, dimension: number, share: number): Job {
  const args = [`dim=${dimension}`, `vertices=${Math.ceil(share * sitting.vertices)}`];
  return {
    treefem: adaptive(sitting, problem, share),
    mfem: mfem(sitting, 'adaptive', () => args),
    'mfem-own-estimator': mfem(sitting, 'adaptive', () => [...args, 'plain=1']),
  };
}

/** One solve on the part, whose cells have size `h` in the full benchmark. */
function onPart(
  sitting: Sitting,
  { problem, degree, h }: { problem: string; degree: number; h: number },
  peers: (mesh: () => string) => Record<string, Program>,
): Job {
  const mesh = (): string => partMesh(sitting, h * Math.cbrt(FULL_SIZE / sitting.vertices));
  const once = [...`--degree ${degree} --max-phases 1 --solver-tolerance 1e-8`.split(' '), ...BARE];
  const programs = { treefem: treefem(() => [own(problem), '--mesh', mesh(), ...once]), ...peers(mesh) };
  const withGmsh = (program: Program): Program => ({ ...program, lacks: lacking('gmsh') ?? program.lacks });
  return Object.fromEntries(Object.entries(programs).map(([name, program]) => [name, withGmsh(program)])) as Job;
}

function freefem({ vertices }: Sitting): Program {
  return {
    lacks: lacking('FreeFem++-nw'),
    fixed: true,
    command: () => ({ line: ['FreeFem++-nw', '-v', '0', own('peers/l-domain.edp'), String(vertices)] }),
    figures: (stdout) => ({ size: numberAfter('vertices', stdout) }),
  };
}

function hp(ranks: number): Program {
  const flags = ['--degree', 'auto', '--tolerance', '1e-6', '--ranks', String(ranks), ...BARE];
  return { ...treefem(() => ['l-domain', ...flags]), fixed: true };
}

function partition(): Job {
  const lacks = existsSync(MDUAL) ? undefined : `${MDUAL}, from Debian's libmetis-doc`;
  return {
    treefem: {
      lacks,
      fixed: true,
      command: () => ({ line: [...TREEFEM, 'partition', MDUAL, '--parts=32', '--partitioner=multilevel', '--json'] }),
      figures: (stdout) => ({ cut: JSON.parse(stdout).cutEdges }),
    },
    gpmetis: {
      lacks: lacking('gpmetis') ?? lacks,
      fixed: true,
      command: () => ({ line: ['gpmetis', '-ufactor=30', '-nooutput', MDUAL, '32'] }),
      figures: (stdout) => ({ cut: numberAfter('Edgecut:', stdout) }),
    },
  };
}

export const jobs: Record<string, (sitting: Sitting) => Job> = {
  A: (sitting) => ({ ...adaptiveWithMfem(sitting, 'l-domain', 2, 1), freefem: freefem(sitting) }),
  B: (sitting) =>
    onPart(sitting, { problem: 'poisson.yaml', degree: 1, h: 0.039 }, (mesh) => ({
      mfem: mfem(sitting, 'fixed', () => [mesh()]),
      'mfem-own-reader': mfem(sitting, 'fixed', () => [mesh(), 'plain=1']),
      'dolfinx-boomer': dolfinx(sitting, mesh, 'boomer'),
    })),
  C: (sitting) =>
    onPart(sitting, { problem: 'elasticity.yaml', degree: 2, h: 0.0665 }, (mesh) => ({
      'dolfinx-twolevel': dolfinx(sitting, mesh, 'twolevel'),
      'dolfinx-gamg': dolfinx(sitting, mesh, 'gamg'),
      'mfem-twolevel': mfem(sitting, 'fixed', () => [mesh(), 'elastic=1', 'plain=1']),
      'mfem-boomer': mfem(sitting, 'fixed', () => [mesh(), 'elastic=1', 'plain=1', 'twolevel=0']),
    })),
  D: (sitting) => adaptiveWithMfem(sitting, 'fichera', 3, 0.3),
  'A-defaults': (sitting) => ({ treefem: adaptive(sitting, 'l-domain', 1, []) }),
  'start-up': (sitting) => ({ treefem: adaptive(sitting, 'l-domain', 0.001) }),
  'many-ranks': (sitting) => ({
    treefem: { ...adaptive(sitting, 'l-domain', 1, [...BARE, '--ranks', '32', '--threads', '2']), fixed: true },
  }),
  large: (sitting) => ({ treefem: adaptive(sitting, 'l-domain', 10) }),
  cook: (sitting) => ({ treefem: adaptive(sitting, 'cook', 0.5) }),
  hp: () => ({ treefem: hp(1) }),
  'hp-ranks': () => ({ treefem: hp(8) }),
  partition,
};
