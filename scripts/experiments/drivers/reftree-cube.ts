// Mitchell, A Refinement-tree Based Partitioning Method for Dynamic Load Balancing: the hexahedral cube (Table 3).
import { createForest, type Forest, partition } from 'treefem';
import { kWayMethods } from '../lib/methods.js';
import type { Study } from '../lib/study.js';

const coordinates = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1];

const inHalfSphere = (corners: Float64Array): boolean =>
  corners.some(
    (x, k) => k % 3 === 0 && (x - 0.5) ** 2 + (corners[k + 1] - 0.5) ** 2 + (corners[k + 2] - 1) ** 2 < 0.25 ** 2,
  );

function cubeAfter(rounds: number): Forest {
  const forest = createForest({
    kind: 'hexahedron',
    coordinates,
    cells: [0, 1, 2, 3, 4, 5, 6, 7],
    balanced: true,
  }).refine();
  for (let round = 0; round < rounds; round++) forest.refine(inHalfSphere);
  return forest;
}

/** Gives each cell its ancestor's part. Cells are in tree order, so a cell's descendants are the next that fill its volume. */
function inherit(parts: Int32Array, coarse: Forest, fine: Forest): Int32Array {
  const [before, after] = [coarse.levels.data, fine.levels.data];
  const inherited = new Int32Array(fine.cellCount);
  let cell = 0;
  parts.forEach((part, ancestor) => {
    for (let filled = 0; filled < 1; filled += 1 / (1 << (3 * (after[cell++] - before[ancestor]))))
      inherited[cell] = part;
  });
  return inherited;
}

export default async function cube(study: Study): Promise<void> {
  const rounds = study.pick({ tiny: 3, small: 6, full: 8 });
  const forests: Forest[] = [];
  const cases = kWayMethods.map((partitioner) => ({ partitioner, parts: 16, rounds }));
  const runs = await study.sweep('run', cases, async ({ partitioner, parts }) => {
    const steps = [];
    let previous: Int32Array | undefined;
    for (let round = 1; round <= rounds; round++) {
      const forest = (forests[round] ??= cubeAfter(round));
      const current = previous && inherit(previous, forests[round - 1], forest);
      const result = await partition(forest, { partitioner, parts, current });
      previous = result.assignment;
      steps.push({
        partitioner,
        elements: forest.cellCount,
        'partition CPU s': result.cpuSeconds,
        'max cut': result.cutPerPart.max,
        'mean cut': result.cutPerPart.mean,
        moved: result.moved,
        imbalance: result.imbalance,
        'pieces by vertex': result.components.vertex.reduce((a, b) => a + b),
      });
    }
    return { steps };
  });

  const rows = runs.flatMap(({ steps }) => steps);
  study.table(
    'methods',
    'Table 3: the last of the partitions into 16',
    runs.map(({ steps }) => steps.at(-1)!),
  );
  await study.plot('max-cut', rows, {
    title: 'The cube in 16 parts',
    x: 'elements',
    y: 'max cut',
    series: 'partitioner',
    log: 'xy',
  });
  study.table('rounds', 'Every partition', rows);
}
