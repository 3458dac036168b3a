import type { PartitionContent } from '../content.js';
import { shortNumber, wholeNumber } from '../markup.js';
import { partColouring } from '../picture/colours.js';
import { neighboursOf, peel, type Plane, type Shape } from '../picture/peel.js';
import type { Skin } from '../picture/skin.js';
import { type Chart, drawChart } from './chart.js';
import { box, checkbox, element, header, oncePerFrame, opened, section, table } from './dom.js';
import { Steering } from './steering.js';
import { Viewer } from './viewer.js';

type Results = PartitionContent['results'];

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

export function partitionPage({ title, results, pictures, warnings }: PartitionContent): Node[] {
  const [{ by, parts, sizes }] = results;
  const ratings = table(results, {
    partitioner: (r) => r.partitioner,
    imbalance: (r) => r.imbalance.toFixed(4),
    'cut edges': (r) => wholeNumber(r.cutEdges),
    'm/M %': (r) => r.cutPercent.toFixed(2),
    volume: (r) => wholeNumber(r.volume),
    'surface index': (r) => shortNumber(r.surfaceIndex.global),
    'most neighbours': (r) => String(r.adjacency.max),
    components: (r) => wholeNumber(total(r.components.face)),
    moved: (r) => (r.moved === undefined ? undefined : wholeNumber(r.moved)),
    seconds: (r) => r.seconds.toFixed(3),
  });
  return [
    header(title, [`${wholeNumber(total(sizes))} ${by} in ${parts} parts`], warnings),
    typeof pictures === 'string'
      ? element('p', { className: 'warning' }, pictures)
      : sideBySide(results, opened<Shape>(pictures.shape), opened<Int32Array[]>(pictures.assignments)),
    section('Ratings', ratings),
    section('Parts', box('grid', drawChart(sizeChart(results)))),
  ];
}

function sizeChart(results: Results): Chart {
  const series = results.map(({ partitioner, sizes }) => ({
    name: partitioner,
    points: sizes.toSorted((a, b) => b - a).map((size, index) => [index + 1, size] as const),
  }));
  return { title: 'Sizes', x: 'parts, from the largest', y: results[0].by, series };
}

/** The pictures share one camera and one cutting plane. */
function sideBySide(results: Results, shape: Shape, assignments: Int32Array[]): HTMLElement {
  const size = results.length === 1 ? { width: 780, height: 600 } : { width: 460, height: 400 };
  const update = oncePerFrame(draw);
  const steering = new Steering(size, shape.dimension, update);
  const edges = checkbox('Edges', shape.cells.length / (shape.dimension + 1) <= 30_000, update);
  const viewers = results.map(() => new Viewer(size));
  const neighbours = neighboursOf(shape);
  const on = results[0].by === 'elements' ? 'cells' : 'vertices';
  let peeled: { plane?: Plane; skins: Skin[] } | undefined;

  function draw(): void {
    const { camera, plane } = steering;
    if (!peeled || peeled.plane !== plane) {
      peeled = {
        plane,
        skins: assignments.map((values) => peel(shape, neighbours, { values, on, labels: true }, plane)),
      };
    }
    peeled.skins.forEach((skin, index) => {
      const { partitioner, parts, cutEdges, imbalance } = results[index];
      const colouring = { ...partColouring(parts, 'part'), ...(results.length > 1 && { key: undefined }) };
      const note = `cut ${wholeNumber(cutEdges)}, imbalance ${imbalance.toFixed(3)}`;
      viewers[index].show(
        { ...size, skin, camera, colouring, edges: edges.input.checked, title: partitioner, note },
        '',
      );
    });
  }

  for (const { canvas } of viewers) steering.listenTo(canvas);
  steering.follow(shape);
  draw();
  const figures = viewers.map((viewer) => viewer.element);
  return box(
    'bench',
    figures.length === 1 ? figures[0] : box('grid', ...figures),
    box('controls', edges.element, ...steering.controls),
  );
}
