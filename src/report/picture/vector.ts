import { INK } from '../markup.js';
import { brightness, doubleArea, type Projection } from './camera.js';
import { bandOf, type Colouring, hex } from './colours.js';
import { type Pen, Raster } from './raster.js';
import { BOLD, POINT, THIN, TRIANGLE } from './skin.js';

type Polygon = number[][];

/** The triangles as SVG paths, with a field cut into its bands of colour. */
export function vectorPicture(view: Projection, colouring: Colouring, pen: Pen): string {
  // A flat picture has no order, so it needs only one path for each colour.
  const layers =
    view.dimension === 2
      ? [Array.from({ length: view.count }, (_, triangle) => triangle)]
      : backToFront(view, colouring).map((triangle) => [triangle]);
  const paths = layers.map((triangles) => fills(view, triangles, colouring) + strokes(view, triangles, pen));
  return `<g stroke-width="0.6" stroke-linejoin="round" stroke-linecap="round" fill="none">${paths.join('\n')}</g>`;
}

function fills(view: Projection, triangles: number[], colouring: Colouring): string {
  const { low, density } = colouring;
  const paths = new Map<string, string>();
  for (const triangle of triangles) {
    const corners = cornersOf(view, triangle);
    // Renderers leave no seam between pieces of one path that turn the same way.
    if (doubleArea(view.points, triangle * TRIANGLE) < 0) corners.reverse();
    let rest = inFrame(corners, view);
    const bands = rest.map((point) => bandOf(colouring, point[3]));
    const last = Math.max(...bands);
    for (let band = Math.min(...bands); band <= last; band++) {
      const top = band === last ? Infinity : low + (band + 1) / density;
      const colour = hex(colouring.palette[band], brightness(view, triangle));
      const piece = pathOf(clip(rest, 3, top, 1));
      if (piece) paths.set(colour, `${paths.get(colour) ?? ''}${piece}z`);
      rest = clip(rest, 3, top, -1);
    }
  }
  return [...paths].map(([colour, path]) => `<path fill="${colour}" stroke="${colour}" d="${path}"/>`).join('');
}

function strokes(view: Projection, triangles: number[], pen: Pen): string {
  const stroke = (kind: number, width: number, opacity: number): string => {
    if (width === 0) return '';
    const sides = new Set<string>();
    for (const triangle of triangles) {
      const corners = cornersOf(view, triangle);
      for (let k = 0; k < 3; k++) {
        if (view.lines[3 * triangle + k] !== kind) continue;
        const ends = inFrame([corners[k], corners[(k + 1) % 3]], view).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
        sides.add(pathOf(ends));
      }
    }
    const path = [...sides].join('');
    return path && `<path stroke="${INK}" stroke-width="${width}" stroke-opacity="${opacity}" d="${path}"/>`;
  };
  return stroke(THIN, pen.thin, pen.opacity) + stroke(BOLD, pen.bold, 0.9);
}

function cornersOf({ points }: Projection, triangle: number): Polygon {
  const first = triangle * TRIANGLE;
  return [0, 1, 2].map((k) => Array.from(points.subarray(first + k * POINT, first + (k + 1) * POINT)));
}

/** Viewers work in single precision, and cannot be left to clip a triangle that is far larger than the picture. */
function inFrame(polygon: Polygon, { width, height }: Projection): Polygon {
  return clip(clip(clip(clip(polygon, 0, 0, -1), 0, width, 1), 1, 0, -1), 1, height, 1);
}

/** Keeps the part where `side * (point[entry] - limit)` is not positive. */
function clip(polygon: Polygon, entry: number, limit: number, side: number): Polygon {
  const isKept = (point: number[]): boolean => !(side * (point[entry] - limit) > 0);
  if (polygon.every(isKept)) return polygon;
  return polygon.flatMap((from, k) => {
    const to = polygon[(k + 1) % polygon.length];
    const kept = isKept(from) ? [from] : [];
    if (isKept(from) === isKept(to)) return kept;
    const t = (limit - from[entry]) / (to[entry] - from[entry]);
    return [...kept, from.map((start, i) => start + t * (to[i] - start))];
  });
}

/** To a tenth of a pixel. Empty if it shrinks to a point. */
function pathOf(polygon: Polygon): string {
  const places = new Set(polygon.map(([x, y]) => `${Math.round(10 * x) / 10} ${Math.round(10 * y) / 10}`));
  return places.size < 2 ? '' : `M${[...places].join(' ')}`;
}

/**
 * An order in which each triangle comes after those that it hides at some pixel. Depth alone would get it wrong where
 * large triangles meet small ones.
 */
function backToFront(view: Projection, colouring: Colouring): number[] {
  const { points, count, width } = view;
  const raster = new Raster(width, view.height);
  raster.draw(view, colouring, { thin: 0, bold: 0, opacity: 0 });
  const depth = (t: number): number => points[t * TRIANGLE + 2] + points[t * TRIANGLE + 6] + points[t * TRIANGLE + 10];
  const byDepth = Array.from({ length: count }, (_, triangle) => triangle).sort((a, b) => depth(a) - depth(b));
  const hidden = byDepth.map((): number[] => []);
  for (const triangle of byDepth) {
    raster.scan(points, triangle * TRIANGLE, (row, first, end) => {
      for (const front of raster.front.subarray(row * width + first, row * width + end)) {
        if (front >= 0 && front !== triangle && hidden[front].at(-1) !== triangle) hidden[front].push(triangle);
      }
    });
  }

  const order: number[] = [];
  const met = new Uint8Array(count);
  for (const start of byDepth) {
    const path = met[start] ? [] : [start];
    while (path.length > 0) {
      met[path.at(-1)!] = 1;
      const behind = hidden[path.at(-1)!].pop();
      if (behind === undefined) order.push(path.pop()!);
      else if (!met[behind]) path.push(behind);
    }
  }
  return order;
}
