// Mitchell, A Refinement-tree Based Partitioning Method for Dynamic Load Balancing: the lettered domain (Fig. 22, Table 2).
import { costOf, profile } from '../lib/costs.js';
import { kWayOptions, kWayMethods } from '../lib/methods.js';
import { drawRanks } from '../lib/pictures.js';
import { input, type Study } from '../lib/study.js';

export default async function letters(study: Study): Promise<void> {
  const problem = input('letters.yaml');
  const maxVertices = study.pick({ tiny: 600, small: 30_000, full: 1_000_000 });
  const ranks = study.pick({ tiny: 3, small: 16, full: 16 });
  const methods = study.pick({ tiny: ['reftree', 'rcb'], small: kWayMethods, full: kWayMethods });
  const cases = methods.map((partitioner) => ({ partitioner, ranks, maxVertices, ...kWayOptions, metrics: true }));
  const runs = await study.sweep('run', cases, (options) => profile(problem, options));

  const rows = runs.map(({ partitioner, phases }) => {
    const { vertices, balance, metrics } = phases.at(-1)!;
    const { vertex, face } = metrics!.components;
    return {
      partitioner,
      vertices,
      'last partition CPU s': costOf(phases.slice(-1), 'partition').cpu,
      'max cut': balance.maxCut,
      moved: balance.moved,
      'pieces by vertex': vertex.reduce((a, b) => a + b),
      'pieces by side': face.reduce((a, b) => a + b),
      'parts in pieces': vertex.filter((pieces) => pieces > 1).length,
    };
  });
  study.table('methods', `Table 2: the lettered stand-in on ${ranks} ranks`, rows);
  for (const partitioner of methods) {
    await drawRanks(study, partitioner, problem, {
      partitioner,
      ranks: Math.min(ranks, 8),
      maxVertices: Math.min(maxVertices, 2000),
      ...kWayOptions,
    });
  }
}
