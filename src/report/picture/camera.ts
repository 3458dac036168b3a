import type { Shape } from './peel.js';
import { POINT, type Skin, TRIANGLE } from './skin.js';

/** A parallel projection. */
export interface Camera {
  /** The point in the middle of the picture. */
  readonly centre: readonly number[];
  /** Pixels to a unit of length. */
  readonly scale: number;
  /** In degrees, where the eye is: round the z axis from the x axis, and above the xy plane. Ignored in 2D. */
  readonly azimuth: number;
  readonly elevation: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Box {
  readonly low: number[];
  readonly high: number[];
}

export const defaultAngles = { azimuth: 35, elevation: 25 } as const;

/** The directions of the picture's right, of its top, and of the eye. */
export function axesOf(angles: Pick<Camera, 'azimuth' | 'elevation'>, dimension: number): number[][] {
  const [a, e] = [angles.azimuth, angles.elevation].map((degrees) => (degrees * Math.PI) / 180);
  const [ca, sa, ce, se] = dimension === 2 ? [0, -1, 0, 1] : [Math.cos(a), Math.sin(a), Math.cos(e), Math.sin(e)];
  return [
    [-sa, ca, 0],
    [-se * ca, -se * sa, ce],
    [ce * ca, ce * sa, se],
  ];
}

/** The extent of a shape along three directions, by default those of x, y and z. */
export function boxOf({ dimension, coordinates }: Shape, axes = axesOf(defaultAngles, 2)): Box {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  axes.forEach(([x, y, z], k) => {
    for (let i = 0; i < coordinates.length; i += dimension) {
      const along = x * coordinates[i] + y * coordinates[i + 1] + (dimension === 3 ? z * coordinates[i + 2] : 0);
      low[k] = Math.min(low[k], along);
      high[k] = Math.max(high[k], along);
    }
  });
  return { low, high };
}

/** The camera that just shows the whole shape. */
export function fitCamera(shape: Shape, size: Size, angles: Pick<Camera, 'azimuth' | 'elevation'>): Camera {
  const axes = axesOf(angles, shape.dimension);
  const { low, high } = boxOf(shape, axes);
  const centre = [0, 1, 2].map((i) => axes.reduce((sum, axis, k) => sum + (axis[i] * (low[k] + high[k])) / 2, 0));
  const scale = 0.96 * Math.min(size.width / (high[0] - low[0]), size.height / (high[1] - low[1]));
  return { centre, scale, azimuth: angles.azimuth, elevation: angles.elevation };
}

/** The triangles that face the eye and reach into the picture, in pixels: x to the right, y down, z to the eye. */
export interface Projection extends Skin, Size {}

/** Subtracts the centre before it scales, so that a view of 1e-12 of the domain keeps its digits. */
export function project(skin: Skin, camera: Camera, { width, height }: Size, room?: Skin): Projection {
  const { dimension, points: from } = skin;
  const [[rx, ry, rz], [ux, uy, uz], [ex, ey, ez]] = axesOf(camera, dimension);
  const { scale } = camera;
  const [cx, cy, cz] = camera.centre;
  const { points, lines } =
    room && room.lines.length >= 3 * skin.count
      ? room
      : { points: new Float64Array(from.length), lines: new Uint8Array(skin.lines.length) };
  let count = 0;
  for (let triangle = 0; triangle < skin.count; triangle++) {
    const first = count * TRIANGLE;
    let outside = 15;
    for (let i = triangle * TRIANGLE, j = first; j < first + TRIANGLE; i += POINT, j += POINT) {
      const x = (from[i] - cx) * scale;
      const y = (from[i + 1] - cy) * scale;
      const z = (from[i + 2] - cz) * scale;
      const right = (points[j] = width / 2 + rx * x + ry * y + rz * z);
      const down = (points[j + 1] = height / 2 - (ux * x + uy * y + uz * z));
      points[j + 2] = ex * x + ey * y + ez * z;
      points[j + 3] = from[i + 3];
      outside &= (right < 0 ? 1 : 0) | (right > width ? 2 : 0) | (down < 0 ? 4 : 0) | (down > height ? 8 : 0);
    }
    if (outside !== 0 || (dimension === 3 && doubleArea(points, first) >= 0)) continue;
    for (let k = 0; k < 3; k++) lines[3 * count + k] = skin.lines[3 * triangle + k];
    count++;
  }
  return { dimension, count, points, lines, width, height };
}

/** Signed, of the triangle that starts at `i`. */
export function doubleArea(p: Float64Array, i: number): number {
  return (p[i + 4] - p[i]) * (p[i + 9] - p[i + 1]) - (p[i + 8] - p[i]) * (p[i + 5] - p[i + 1]);
}

/** The derivative by x (axis 0) or y (axis 1) of the depth (entry 2) or the value (entry 3) on that triangle. */
export function slope(p: Float64Array, i: number, entry: number, axis: number): number {
  const first = p[i + 4 + entry] - p[i + entry];
  const second = p[i + 8 + entry] - p[i + entry];
  const other = i + 1 - axis;
  const cross = first * (p[other + 8] - p[other]) - second * (p[other + 4] - p[other]);
  return (axis === 0 ? cross : -cross) / doubleArea(p, i);
}

/** How much of a light above the viewer's left shoulder a triangle gives back. It is mild, to keep colours legible. */
export function brightness({ dimension, points }: Projection, triangle: number): number {
  if (dimension === 2) return 1;
  const x = slope(points, triangle * TRIANGLE, 2, 0);
  const y = slope(points, triangle * TRIANGLE, 2, 1);
  return 0.62 + 0.38 * Math.max(0, (0.35 * x + 0.5 * y + 0.79) / Math.sqrt(1 + x * x + y * y));
}
