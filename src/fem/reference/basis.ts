import { addScaled, dot, scale } from '../../linalg/vectors.js';
import { maskCorners } from '../../mesh/topology/patches.js';
import { product, transposed } from './dense.js';
import { JacobiProducts } from './jacobi-products.js';
import { listModes, type Mode } from './modes.js';
import { gaussRule, onFace, type Rule } from './quadrature.js';

/** 0 for values, and 1 for the derivatives: one along each edge from corner 0, or in space one along each axis. */
export type Order = 0 | 1;

/**
 * The p-hierarchical basis on a simplex whose corners are in rising order of their vertex numbers, which makes neighbours
 * agree on their common face. That of a lower degree is its first modes.
 *
 * A higher mode is orthogonal, in the energy of the regular simplex, to the earlier modes of its own face and to those of
 * no higher degree on the faces around it. On an edge that gives the integrated Legendre polynomials. It makes relaxation
 * converge fast, and lets each mode of the next degree estimate its own part of the error.
 */
export class Basis {
  readonly modes: readonly Mode[];
  readonly count: number;
  readonly products: JacobiProducts;
  /** A row for each mode: its coefficients of the products. */
  readonly coefficients: Float64Array;

  constructor(
    readonly dimension: number,
    readonly degree: number,
  ) {
    this.modes = listModes(dimension, degree);
    const count = (this.count = this.modes.length);
    this.products = new JacobiProducts(this.modes);
    this.coefficients = new Float64Array(count * count);
    for (let m = 0; m < count; m++) this.coefficients[m * count + m] = 1;
    const faces = [...new Set(this.modes.map(({ mask }) => mask))].filter((mask) => maskCorners(mask).length > 1);
    for (const face of faces.sort((a, b) => maskCorners(a).length - maskCorners(b).length)) this.orthogonaliseOn(face);
  }

  /** By mode, then by derivative, then by point. */
  tabulate(points: Rule, order: Order): Float64Array {
    const { products, count } = this;
    const size = order ? this.dimension : 1;
    const table = new Float64Array(count * size * points.count);
    for (let q = 0; q < points.count; q++) {
      products.evaluate(points.barycentric, 4 * q, order === 1);
      for (let m = 0; m < count; m++) {
        for (let i = 0; i < size; i++)
          table[(m * size + i) * points.count + q] = order ? products.slopes[3 * m + i] : products.values[m];
      }
    }
    return product(count, this.coefficients, table);
  }

  /** Writes `components` polynomials in the products, given them in the modes: by mode, and then by component. */
  toProducts(values: Float64Array, components: number, out: Float64Array): void {
    const { count, coefficients } = this;
    out.fill(0);
    for (let m = 0; m < count; m++) {
      for (let a = 0; a < components; a++) {
        const value = values[m * components + a];
        for (let k = 0; k < count && value !== 0; k++) out[a * count + k] += value * coefficients[m * count + k];
      }
    }
  }

  /** Gram-Schmidt. It changes no mode on a smaller face, and those must be done. */
  private orthogonaliseOn(face: number): void {
    const { modes, count } = this;
    const energies = this.energiesOn(maskCorners(face));
    const rowOf = (matrix: Float64Array, m: number): Float64Array => matrix.subarray(m * count, (m + 1) * count);
    const onFaceModes = [...modes.keys()].filter((m) => modes[m].degree > 1 && !(modes[m].mask & ~face));
    const done: { degree: number; mode: Float64Array; image: Float64Array }[] = [];
    for (const isOwn of [true, false]) {
      for (const m of onFaceModes.filter((n) => (modes[n].mask === face) === isOwn)) {
        const mode = rowOf(this.coefficients, m);
        for (const other of done)
          if (other.degree <= modes[m].degree) addScaled(mode, -dot(mode, other.image), other.mode);
        if (!isOwn) continue;
        const image = mode.map((_, k) => dot(rowOf(energies, k), mode));
        const factor = dot(mode, image) ** -0.5;
        for (const vector of [mode, image]) scale(vector, factor);
        done.push({ degree: modes[m].degree, mode, image });
      }
    }
  }

  /** For two products, the mean of ∇u · ∇v on a regular face, where ∇λi · ∇λj is δij - 1 / corners up to a factor. */
  private energiesOn(corners: readonly number[]): Float64Array {
    const { products, count } = this;
    const rule = onFace(gaussRule(corners.length - 1, 2 * this.degree - 2), corners);
    const slope = (m: number, corner: number): number => (corner === 0 ? 0 : products.slopes[3 * m + corner - 1]);
    const rows = new Float64Array(rule.count * corners.length * count);
    rule.weights.forEach((weight, q) => {
      products.evaluate(rule.barycentric, 4 * q, true);
      for (let m = 0; m < count; m++) {
        const mean = corners.reduce((sum, corner) => sum + slope(m, corner), 0) / corners.length;
        corners.forEach(
          (corner, k) => (rows[(q * corners.length + k) * count + m] = Math.sqrt(weight) * (slope(m, corner) - mean)),
        );
      }
    });
    return product(count, transposed(rule.count * corners.length, rows), rows);
  }
}
