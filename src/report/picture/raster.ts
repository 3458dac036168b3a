import { brightness, doubleArea, type Projection, slope } from './camera.js';
import { bandOf, type Colouring } from './colours.js';
import { BOLD, NO_LINE, POINT, TRIANGLE } from './skin.js';

/** The widths of lines in pixels, and how dark a crowd of thin ones gets. */
export interface Pen {
  readonly thin: number;
  readonly bold: number;
  readonly opacity: number;
}

const [INK_RED, INK_GREEN, INK_BLUE] = [0x1b, 0x1f, 0x24];

/** Whether a triangle lies between two columns, or rows, of pixel centres, as most of a fine mesh does. */
function missesCentres(p: Float64Array, i: number): boolean {
  const first = Math.ceil(p[i] - 0.5);
  return first === Math.ceil(p[i + POINT] - 0.5) && first === Math.ceil(p[i + 2 * POINT] - 0.5);
}

/** Draws triangles in double precision, which graphics cards and canvas paths lack. One serves for many frames. */
export class Raster {
  /** RGBA. */
  readonly pixels: Uint8ClampedArray<ArrayBuffer>;
  /** By pixel: the triangle in front, or -1. */
  readonly front: Int32Array;
  private readonly depths: Float64Array;
  /** By pixel: how much of it thin lines cover, and bold ones. */
  private readonly thin: Float32Array;
  private readonly bold: Float32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint8ClampedArray(4 * width * height);
    this.front = new Int32Array(width * height);
    this.depths = new Float64Array(width * height);
    this.thin = new Float32Array(width * height);
    this.bold = new Float32Array(width * height);
  }

  draw(view: Projection, colouring: Colouring, pen: Pen): void {
    this.pixels.fill(255);
    this.front.fill(-1);
    this.depths.fill(-Infinity);
    this.thin.fill(0);
    this.bold.fill(0);
    for (let triangle = 0; triangle < view.count; triangle++) this.fill(view, triangle, colouring);
    for (let triangle = 0; triangle < view.count; triangle++) this.outline(view, triangle, pen);
    this.blendInk(pen.opacity);
  }

  /** Visits the rows of pixels whose centres are in a triangle, each from `first` up to but not including `end`. */
  scan(p: Float64Array, i: number, visit: (row: number, first: number, end: number) => void): void {
    const top = Math.max(0, Math.ceil(Math.min(p[i + 1], p[i + 5], p[i + 9]) - 0.5));
    const bottom = Math.min(this.height, Math.ceil(Math.max(p[i + 1], p[i + 5], p[i + 9]) - 0.5));
    for (let row = top; row < bottom; row++) {
      const y = row + 0.5;
      let left = Infinity;
      let right = -Infinity;
      for (let k = 0; k < 3; k++) {
        const from = i + k * POINT;
        const to = k === 2 ? i : from + POINT;
        if (p[from + 1] <= y === p[to + 1] <= y) continue;
        // From the upper end, so that both triangles at a side round alike and leave no gap.
        const a = p[from + 1] <= y ? from : to;
        const b = from + to - a;
        const x = p[a] + ((y - p[a + 1]) * (p[b] - p[a])) / (p[b + 1] - p[a + 1]);
        left = Math.min(left, x);
        right = Math.max(right, x);
      }
      const first = Math.max(0, Math.ceil(left - 0.5));
      const end = Math.min(this.width, Math.ceil(right - 0.5));
      if (first < end) visit(row, first, end);
    }
  }

  private fill(view: Projection, triangle: number, colouring: Colouring): void {
    const { pixels, depths, front, width } = this;
    const { points: p } = view;
    const i = triangle * TRIANGLE;
    if (missesCentres(p, i) || missesCentres(p, i + 1) || doubleArea(p, i) === 0) return;
    const light = brightness(view, triangle);
    this.scan(p, i, (row, first, end) => {
      const depthStep = slope(p, i, 2, 0);
      const valueStep = slope(p, i, 3, 0);
      const x = first + 0.5 - p[i];
      const y = row + 0.5 - p[i + 1];
      let depth = p[i + 2] + x * depthStep + y * slope(p, i, 2, 1);
      let value = p[i + 3] + x * valueStep + y * slope(p, i, 3, 1);
      for (let at = row * width + first; at < row * width + end; at++, depth += depthStep, value += valueStep) {
        if (depth <= depths[at]) continue;
        depths[at] = depth;
        front[at] = triangle;
        const colour = colouring.palette[bandOf(colouring, value)];
        pixels[4 * at] = (colour >> 16) * light;
        pixels[4 * at + 1] = ((colour >> 8) & 255) * light;
        pixels[4 * at + 2] = (colour & 255) * light;
      }
    });
  }

  private outline({ dimension, points: p, lines }: Projection, triangle: number, pen: Pen): void {
    const i = triangle * TRIANGLE;
    // A line is up to a pixel away from where the depth of its own triangle was taken.
    const slack = dimension === 2 ? 1 : 1 + Math.min(8, Math.abs(slope(p, i, 2, 0)) + Math.abs(slope(p, i, 2, 1)));
    for (let k = 0; k < 3; k++) {
      const line = lines[3 * triangle + k];
      if (line === NO_LINE || (line !== BOLD && pen.thin === 0)) continue;
      const from = i + k * POINT;
      const to = k === 2 ? i : from + POINT;
      // The triangles on both sides draw a thin line, each with half the ink.
      if (line === BOLD) this.stroke(this.bold, p, from, to, pen.bold, slack);
      else this.stroke(this.thin, p, from, to, pen.thin / 2, slack);
    }
  }

  /** Wu's line. One that is shorter than a pixel leaves ink in proportion, so that a fine mesh shows as a shade. */
  private stroke(ink: Float32Array, p: Float64Array, from: number, to: number, weight: number, slack: number): void {
    const { width, height, depths } = this;
    const along = Math.abs(p[to] - p[from]) >= Math.abs(p[to + 1] - p[from + 1]) ? 0 : 1;
    const a = p[from + along] <= p[to + along] ? from : to;
    const b = from + to - a;
    const start = p[a + along];
    const end = p[b + along];
    if (start === end) return;
    const rise = (p[b + 1 - along] - p[a + 1 - along]) / (end - start);
    const approach = (p[b + 2] - p[a + 2]) / (end - start);
    const density = weight * Math.sqrt(1 + rise * rise);
    const last = Math.min(end, along === 0 ? width : height);
    const breadth = along === 0 ? height : width;
    for (let step = Math.max(0, Math.floor(start)); step < last; step++) {
      const near = Math.max(start, step);
      const far = Math.min(end, step + 1);
      const distance = (near + far) / 2 - start;
      const across = p[a + 1 - along] + rise * distance - 0.5;
      const depth = p[a + 2] + approach * distance + slack;
      const lower = Math.floor(across);
      if (lower < -1 || lower >= breadth) continue;
      for (let side = Math.max(0, lower); side <= lower + 1 && side < breadth; side++) {
        const at = along === 0 ? side * width + step : step * width + side;
        if (depth >= depths[at]) ink[at] += density * (far - near) * (1 - Math.abs(across - side));
      }
    }
  }

  private blendInk(opacity: number): void {
    const { pixels, thin, bold } = this;
    for (let at = 0; at < thin.length; at++) {
      if (thin[at] === 0 && bold[at] === 0) continue;
      const alpha = Math.max(opacity * Math.min(1, thin[at]), Math.min(0.9, bold[at]));
      pixels[4 * at] += alpha * (INK_RED - pixels[4 * at]);
      pixels[4 * at + 1] += alpha * (INK_GREEN - pixels[4 * at + 1]);
      pixels[4 * at + 2] += alpha * (INK_BLUE - pixels[4 * at + 2]);
    }
  }
}
