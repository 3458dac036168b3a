// Mitchell, The Refinement-Tree Partition for Parallel Solution of Partial Differential Equations (1998).
import { costOf, profile } from '../lib/costs.js';
import { drawRanks } from '../lib/pictures.js';
import { combinations, input, pivot, type Study } from '../lib/study.js';

export default async function fudop(study: Study): Promise<void> {
  const problem = input('top-singularity.yaml');
  const method = { partitioner: 'reftree-bisection', imbalanceThreshold: 1 };
  const cases = combinations({
    ranks: study.pick({ tiny: [2, 4], small: [2, 4, 8], full: [2, 4, 8] }),
    maxVertices: [study.pick({ tiny: 300, small: 15_000, full: 60_000 })],
    repeats: [study.pick({ tiny: 1, small: 2, full: 3 })],
  }).map((options) => ({ ...options, ...method }));
  const runs = await study.sweep('run', cases, (options) => profile(problem, options));

  const stages = ['refine', 'partition', 'migrate', 'assemble', 'solve', 'estimate'] as const;
  const times = runs.flatMap(({ ranks, phases }) =>
    stages.map((stage) => ({ stage, ranks, ms: 1000 * costOf(phases, stage).slowest })),
  );
  study.table(
    'times',
    "Table 1: CPU milliseconds of each step's slowest rank, over the whole run",
    pivot(
      times,
      ['stage'],
      ({ ranks }) => `${ranks} ranks`,
      ({ ms }) => ms,
    ),
  );

  const shadows = runs.flatMap(({ ranks, phases }) =>
    phases.slice(-6).map(({ elements, balance }) => ({
      ranks,
      triangles: elements,
      'shadow ratio': balance.shadowRatio,
      'ratio × √triangles': balance.shadowRatio * Math.sqrt(elements),
      'moved %': (100 * balance.moved) / elements,
      'largest part − mean': ((balance.imbalance - 1) * elements) / ranks,
      cut: balance.cutEdges,
    })),
  );
  study.table('shadows', 'Table 2: shadow triangles over triangles', shadows);
  await study.plot('shadows', shadows, {
    title: 'Shadow ratio, by ranks',
    x: 'triangles',
    y: 'shadow ratio',
    series: 'ranks',
    log: 'xy',
  });

  // Fig. 5. A run that stops a phase later passes through the same meshes, so these are nested.
  for (const maxPhases of study.pick({ tiny: [4], small: [5, 6, 7, 8], full: [5, 6, 7, 8] })) {
    await drawRanks(study, `nested-${maxPhases}`, problem, { ...method, ranks: 4, maxPhases });
  }
}
