// Mitchell, A Refinement-tree Based Partitioning Method for Dynamic Load Balancing: the L-domain (Figs. 16 to 21, Table 1).
import { costOf, profile } from '../lib/costs.js';
import { kWayOptions, kWayMethods } from '../lib/methods.js';
import { drawRanks } from '../lib/pictures.js';
import { combinations, pivot, type Study } from '../lib/study.js';

export default async function reftree(study: Study): Promise<void> {
  const maxVertices = study.pick({ tiny: 200, small: 16_000, full: 1_000_000 });
  const [most, ...fewer] = study.pick({ tiny: [3], small: [32, 8, 2], full: [32, 8, 2, 16, 4] });
  // The cases that the paper prints come first.
  const cases = [
    ...combinations({ ranks: [most], partitioner: kWayMethods }),
    ...combinations({ ranks: fewer, partitioner: kWayMethods.slice(0, 1) }),
    ...combinations({ ranks: fewer, partitioner: kWayMethods.slice(1) }),
  ].map((options) => ({ ...options, ...kWayOptions, maxVertices }));
  const runs = await study.sweep('run', cases, (options) => profile('l-domain', options));

  // The paper starts at 16,000 vertices, six doublings from the end.
  const counted = runs.map((run) => ({ ...run, phases: run.phases.slice(-6) })).sort((a, b) => b.ranks - a.ranks);
  const totals = counted.map(({ partitioner, ranks, phases }) => {
    const [partitioning, all] = [costOf(phases, 'partition'), costOf(phases)];
    const { vertices, balance } = phases.at(-1)!;
    return {
      partitioner,
      ranks,
      vertices,
      'partition CPU s': partitioning.cpu,
      'run CPU s': all.cpu,
      'partition %': (100 * partitioning.cpu) / all.cpu,
      'partition % on the slowest ranks': (100 * partitioning.slowest) / all.slowest,
      'mean cut': (2 * balance.cutEdges) / ranks,
      'max cut': balance.maxCut,
      moved: balance.moved,
      imbalance: balance.imbalance,
    };
  });
  study.table('runs', 'Times of the last six phases, and the last partition', totals);

  const rows = counted.flatMap(({ partitioner, ranks, phases }) =>
    phases.map((phase, index) => ({
      partitioner,
      ranks,
      target: maxVertices / 2 ** (phases.length - 1 - index),
      vertices: phase.vertices,
      'CPU s a rank': costOf([phase], 'partition').cpu / ranks,
      'mean cut': (2 * phase.balance.cutEdges) / ranks,
      'max cut': phase.balance.maxCut,
      moved: phase.balance.moved,
    })),
  );
  const widest = rows.filter(({ ranks }) => ranks === most);
  const moved = pivot(
    widest.filter(({ target }) => target >= maxVertices / 4),
    ['partitioner'],
    ({ target }) => `to ${target} vertices`,
    (row) => row.moved,
  );
  study.table('moved', `Table 1: elements moved, on ${most} ranks`, moved);

  const ours = rows.filter(({ partitioner }) => partitioner === 'reftree');
  await study.plot('time-by-ranks', ours, {
    title: 'Fig. 18: partitioning by reftree, by ranks',
    x: 'vertices',
    y: 'CPU s a rank',
    series: 'ranks',
    log: 'xy',
  });
  for (const [name, figure, y] of [
    ['time', 19, 'CPU s a rank'],
    ['mean-cut', 20, 'mean cut'],
    ['max-cut', 21, 'max cut'],
  ] as const) {
    await study.plot(name, widest, {
      title: `Fig. ${figure}: ${most} ranks`,
      x: 'vertices',
      y,
      series: 'partitioner',
      log: 'xy',
    });
  }
  for (const partitioner of study.pick({ tiny: ['reftree'], small: kWayMethods, full: kWayMethods })) {
    await drawRanks(study, partitioner, 'l-domain', {
      partitioner,
      ranks: Math.min(most, 16),
      maxVertices: Math.min(maxVertices, 2000),
      ...kWayOptions,
    });
  }
  study.table('phases', 'Every phase', rows);
}
