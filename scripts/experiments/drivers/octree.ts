// Campbell, Devine, Flaherty, Gervasio and Teresco, Dynamic Octree Load Balancing Using Space-Filling Curves (2003),
// on stand-ins for its four meshes.
import { type Forest, type Mesh, partition, type Rating, readMesh, solve } from 'treefem';
import { combinations, input, type Row, type Study } from '../lib/study.js';
import { crossedBy, inverseInradii, turned } from '../lib/tetrahedra.js';

const curve = ['morton', 'gray', 'hilbert'];
/** The rounds of uniform bisection that bring each mesh to the paper's size. */
const ROUNDS = { cone: 2, onera: 2, muzzle: 3, artery: 4 };
type Name = keyof typeof ROUNDS;
const PLOTS = { surface: 'surface index %', adjacency: 'adjacency %', pieces: 'pieces' };

export default async function octree(study: Study): Promise<void> {
  const rounds = (name: Name): number => study.pick({ tiny: 0, small: 1, full: ROUNDS[name] });
  const report = async (name: string, title: string, x: string, rows: Row[]): Promise<void> => {
    study.table(name, title, rows);
    for (const [file, y] of Object.entries(PLOTS))
      await study.plot(`${name}-${file}`, rows, { title, x, y, series: 'curve' });
  };

  const fixed = async (name: Name): Promise<void> => {
    const parts = study.pick({ tiny: [4], small: [4, 16, 56], full: [4, 8, 16, 24, 32, 40, 48, 56] });
    let mesh: Mesh | undefined;
    const rows = await study.sweep(name, combinations({ rounds: [rounds(name)], parts, curve }), async (one) =>
      measure((mesh ??= await refined(name, one.rounds)), one),
    );
    await report(name, `Figures 14 and 15: ${name}`, 'parts', rows);
  };
  for (const name of study.size === 'tiny' ? (['cone'] as const) : (['cone', 'onera', 'muzzle'] as const))
    await fixed(name);

  // A spherical front runs down the tube, and each step bisects the cells that it crosses. The weights are the paper's.
  const step = Array.from({ length: study.pick({ tiny: 2, small: 4, full: 10 }) }, (_, index) => index + 1);
  const parts = study.pick({ tiny: [4], small: [28], full: [28, 56] });
  let [mesh, reached]: [Mesh | undefined, number] = [undefined, 0];
  const steps = await study.sweep(
    'front',
    combinations({ rounds: [rounds('muzzle')], step, parts, curve }),
    async (one) => {
      mesh ??= await refined('muzzle', one.rounds);
      for (; reached < one.step; reached++) mesh = mesh.refine(crossedBy(mesh, [0, 0, 0], 1.4 + 0.15 * reached));
      return measure(mesh, one, inverseInradii(mesh));
    },
  );
  for (const count of parts) {
    const rows = steps.filter((row) => row.parts === count);
    await report(`front-${count}`, `Figures 16 and 17: a moving front in ${count} parts`, 'step', rows);
  }

  if (study.size !== 'tiny') await fixed('artery');

  // The same cells under other names for the axes, which only changes how the curves lie in them.
  for (const name of study.pick<Name[]>({ tiny: [], small: ['onera'], full: ['onera', 'artery'] })) {
    const axes = ['xyz', 'xzy', 'yxz', 'yzx', 'zxy', 'zyx'];
    const cases = combinations({ rounds: [rounds(name)], axes, sign: [1, -1], parts: [24], curve });
    let mesh: Mesh | undefined;
    const rows = await study.sweep(`turned-${name}`, cases, async (one) =>
      measure(turned((mesh ??= await refined(name, one.rounds)), one.axes, one.sign), one),
    );
    study.table(`turned-${name}`, `The ${name} in twelve positions`, rows);
  }

  const size = study.pick({
    tiny: { ranks: [2], maxVertices: [1400] },
    small: { ranks: [8], maxVertices: [3000] },
    full: { ranks: [28], maxVertices: [34_000] },
  });
  const runs = await study.sweep(
    'solve',
    combinations({ ...size, curve: ['morton', 'hilbert'] }),
    async ({ curve, ...options }) => {
      const fixedOptions = { metrics: true, imbalanceThreshold: 1, threads: 1, trueError: false };
      const { phases } = await solve(input('muzzle.yaml'), {
        ...options,
        ...fixedOptions,
        partitioner: `octree-${curve}`,
      });
      return {
        phases: phases.map(({ elements, metrics, balance: { moved, shadowRatio, bytes } }, index) => ({
          ...{ phase: index + 1, curve, elements, ...quality(metrics!), moved, shadowRatio, bytes },
        })),
      };
    },
  );
  const phases = runs.flatMap((run) => run.phases);
  await report('solve', `An adaptive solve on ${size.ranks[0]} ranks`, 'phase', phases);
}

async function refined(name: Name, rounds: number): Promise<Mesh> {
  let mesh = await readMesh(input(`${name}.msh`));
  for (let round = 0; round < rounds; round++) mesh = mesh.refine(1);
  return mesh;
}

async function measure(
  mesh: Mesh | Forest,
  { curve, parts }: { curve: string; parts: number },
  weights?: Float64Array,
): Promise<Row> {
  const result = await partition(mesh, { partitioner: `octree-${curve}`, parts, weights, shadows: false });
  return { elements: mesh.cellCount, ...quality(result), 'CPU seconds': result.cpuSeconds };
}

/** Pieces hang together by faces. A heading without "max" is the mean over the parts. */
function quality({ surfaceIndex, adjacency, components, parts, imbalance }: Rating): Row {
  return {
    'surface index %': 100 * surfaceIndex.average,
    'max surface index %': 100 * surfaceIndex.max,
    'adjacency %': adjacency.meanPercent,
    'max adjacency %': adjacency.maxPercent,
    pieces: components.face.reduce((sum, count) => sum + count) / parts,
    'max pieces': Math.max(...components.face),
    'pieces by vertices': components.vertex.reduce((sum, count) => sum + count) / parts,
    imbalance,
  };
}
