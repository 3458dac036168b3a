// Mitchell, The Refinement-Tree Partition for Parallel Solution of Partial Differential Equations (1998).
import { solve } from 'treefem';
import { combinations, input, type Study } from '../lib/study.js';

export default async function fudop(study: Study): Promise<void> {
  const maxVertices = study.pick({ tiny: 500, small: 15_000, full: 60_000 });
  const cases = combinations({ ranks: [2, 4, 8], partitioner: ['reftree-bisection'], maxVertices: [maxVertices] });
  const runs = await study.sweep('run', cases, async (options) => {
    const { phases } = await solve(input('top-singularity.yaml'), { ...options, threads: 1, trueError: false });
    return { phases };
  });

  const shadows = runs.flatMap(({ ranks, phases }) =>
    phases.map(({ elements, balance }) => ({ ranks, elements, 'shadow ratio': balance.shadowRatio })),
  );
  study.table('shadows', 'Table 2: shadow triangles over triangles', shadows);
  await study.plot('shadows', shadows, {
    title: 'Shadow ratio',
    x: 'elements',
    y: 'shadow ratio',
    series: 'ranks',
    log: 'xy',
  });
}
