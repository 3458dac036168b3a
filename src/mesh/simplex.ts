import type { Dimension } from './initial.js';

/** The geometry of one cell at a time. */
export class Simplex {
  readonly corners: number;
  /** Three numbers a corner; z is 0 in the plane. */
  readonly points = new Float64Array(12);
  /** Three numbers a corner: the gradient of its barycentric coordinate. */
  readonly gradients = new Float64Array(12);
  /** Area or volume. */
  measure = 0.5;
  /** 1 or -1. */
  orientation = 1;

  constructor(readonly dimension: Dimension) {
    this.corners = dimension + 1;
  }

  load({ cells, coordinates }: { cells: Int32Array; coordinates: Float64Array }, cell: number): void {
    if (this.dimension === 2) this.loadTriangle(cells, coordinates, 3 * cell);
    else this.loadTetrahedron(cells, coordinates, 4 * cell);
  }

  /** The point whose barycentric coordinates start at `offset`. */
  pointAt(barycentric: Float64Array, offset: number, out: Float64Array): void {
    const { points } = this;
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = 0; i < this.corners; i++) {
      const weight = barycentric[offset + i];
      x += weight * points[3 * i];
      y += weight * points[3 * i + 1];
      z += weight * points[3 * i + 2];
    }
    out[0] = x;
    out[1] = y;
    out[2] = z;
  }

  barycentricOf(point: ArrayLike<number>, out: Float64Array): void {
    const { points, gradients } = this;
    for (let i = 0; i < this.corners; i++) {
      out[i] = i === 0 ? 1 : 0;
      for (let k = 0; k < this.dimension; k++) out[i] += gradients[3 * i + k] * (point[k] - points[k]);
    }
  }

  private loadTriangle(cells: Int32Array, coordinates: Float64Array, first: number): void {
    const { points: p, gradients: g } = this;
    for (let i = 0; i < 3; i++) {
      p[3 * i] = coordinates[2 * cells[first + i]];
      p[3 * i + 1] = coordinates[2 * cells[first + i] + 1];
    }
    const ax = p[3] - p[0];
    const ay = p[4] - p[1];
    const bx = p[6] - p[0];
    const by = p[7] - p[1];
    const determinant = ax * by - ay * bx;
    const scale = 1 / determinant;
    g[3] = by * scale;
    g[4] = -bx * scale;
    g[6] = -ay * scale;
    g[7] = ax * scale;
    g[0] = -g[3] - g[6];
    g[1] = -g[4] - g[7];
    this.measure = 0.5 * Math.abs(determinant);
    this.orientation = determinant < 0 ? -1 : 1;
  }

  private loadTetrahedron(cells: Int32Array, coordinates: Float64Array, first: number): void {
    const { points: p, gradients: g } = this;
    for (let i = 0; i < 4; i++) {
      for (let k = 0; k < 3; k++) p[3 * i + k] = coordinates[3 * cells[first + i] + k];
    }
    // The gradient at each corner is along the cross product of the other two edges from corner 0.
    for (let i = 1; i < 4; i++) {
      const a = 3 * ((i % 3) + 1);
      const b = 3 * (((i + 1) % 3) + 1);
      g[3 * i] = (p[a + 1] - p[1]) * (p[b + 2] - p[2]) - (p[a + 2] - p[2]) * (p[b + 1] - p[1]);
      g[3 * i + 1] = (p[a + 2] - p[2]) * (p[b] - p[0]) - (p[a] - p[0]) * (p[b + 2] - p[2]);
      g[3 * i + 2] = (p[a] - p[0]) * (p[b + 1] - p[1]) - (p[a + 1] - p[1]) * (p[b] - p[0]);
    }
    const determinant = g[3] * (p[3] - p[0]) + g[4] * (p[4] - p[1]) + g[5] * (p[5] - p[2]);
    const scale = 1 / determinant;
    for (let k = 3; k < 12; k++) g[k] *= scale;
    for (let k = 0; k < 3; k++) g[k] = -g[3 + k] - g[6 + k] - g[9 + k];
    this.measure = Math.abs(determinant) / 6;
    this.orientation = determinant < 0 ? -1 : 1;
  }
}
