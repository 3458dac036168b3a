import { maskCorners } from '../../mesh/topology/patches.js';
import { Basis, type Order } from './basis.js';
import { inverse, product, transposed } from './dense.js';
import { type Interpolant, interpolantOn } from './interpolation.js';
import { gaussRule, onFace, type Rule } from './quadrature.js';

/** The modes, or their derivatives, at the points of a rule. Each array has a row for each mode. */
export interface Table {
  /** By derivative, and then by point. */
  readonly values: Float64Array;
  /** The same, times the points' weights. */
  readonly weighted: Float64Array;
  /** Those summed over the points. */
  readonly means: Float64Array;
}

/** What all elements of one dimension have in common. Each part is made when it is first asked for, and kept for the run. */
export class ReferenceElements {
  private readonly elements: ReferenceElement[] = [];
  private readonly rules: Rule[] = [];
  private readonly differentiations = new Map<Rule, Float64Array>();
  /** The mask of the whole cell. */
  readonly whole: number;

  constructor(readonly dimension: number) {
    this.whole = (2 << dimension) - 1;
  }

  of(degree: number): ReferenceElement {
    return (this.elements[degree] ??= new ReferenceElement(new Basis(this.dimension, degree), this));
  }

  /** The Gauss rule that is exact to a degree, on the cell or on one of its faces. */
  rule(exactness: number, mask = this.whole): Rule {
    const key = 16 * (exactness >> 1) + mask;
    return (this.rules[key] ??= onFace(gaussRule(maskCorners(mask).length - 1, exactness), maskCorners(mask)));
  }

  /**
   * Row (r, q) has the weights of a function's values, at the points of a Gauss rule on the cell, in reference derivative r at point q.
   * That is the derivative of its least-squares polynomial, of the highest degree that the rule determines.
   */
  differentiation(rule: Rule): Float64Array {
    let matrix = this.differentiations.get(rule);
    if (matrix) return matrix;
    const element = this.of(Math.round(rule.count ** (1 / this.dimension)) - 1);
    const { count } = element.basis;
    const { values, weighted } = element.table(rule, 0);
    const gram = product(count, weighted, transposed(count, values));
    const rows = inverse(Array.from({ length: count }, (_, m) => [...gram.subarray(m * count, (m + 1) * count)]));
    const fit = product(count, Float64Array.from(rows.flatMap((row) => [...row])), weighted);
    matrix = product(this.dimension * rule.count, transposed(count, element.table(rule, 1).values), fit);
    this.differentiations.set(rule, matrix);
    return matrix;
  }
}

export class ReferenceElement {
  private readonly tables = [new WeakMap<Rule, Table>(), new WeakMap<Rule, Table>()];
  private readonly jetTables = new WeakMap<Rule, Float64Array>();
  private readonly interpolants: Interpolant[] = [];
  private readonly tensors: Float64Array[] = [];
  private readonly diagonals: Float64Array[] = [];

  constructor(
    readonly basis: Basis,
    readonly family: ReferenceElements,
  ) {}

  table(points: Rule, order: Order): Table {
    let table = this.tables[order].get(points);
    if (table) return table;
    const values = this.basis.tabulate(points, order);
    const weighted = values.map((value, at) => value * points.weights[at % points.count]);
    const means = new Float64Array(values.length / points.count);
    weighted.forEach((value, at) => (means[Math.floor(at / points.count)] += value));
    this.tables[order].set(points, (table = { values, weighted, means }));
    return table;
  }

  /** By mode: its values, its d derivatives and, above degree 1, its d² second derivatives, each by point of a Gauss rule. */
  jets(rule: Rule): Float64Array {
    let table = this.jetTables.get(rule);
    if (table) return table;
    const { count, dimension: d, degree } = this.basis;
    const [values, slopes] = [this.table(rule, 0).values, this.table(rule, 1).values];
    const parts = [values, slopes];
    if (degree > 1) {
      const curvatures = product(count * d, slopes, transposed(d * rule.count, this.family.differentiation(rule)));
      // Exact zeros for the hat functions keep a large constant in the solution out of the residual.
      parts.push(curvatures.fill(0, 0, (d + 1) * d * d * rule.count));
    }
    const rowsOf = (m: number): number[] =>
      parts.flatMap((part) => [...part.subarray((m * part.length) / count, ((m + 1) * part.length) / count)]);
    table = Float64Array.from(this.basis.modes.flatMap((_, m) => rowsOf(m)));
    this.jetTables.set(rule, table);
    return table;
  }

  interpolant(mask = this.family.whole): Interpolant {
    return (this.interpolants[mask] ??= interpolantOn(this.basis, mask));
  }

  /**
   * At (n, m, r, s), the mean over the cell of derivative r of test mode m times derivative s of trial mode n. With
   * constant coefficients and straight sides, an element matrix is a sum of these.
   */
  tensor(test: Order, trial: Order): Float64Array {
    return (this.tensors[2 * test + trial] ??= this.integratePairs(test, trial));
  }

  /** As `tensor`, for each mode with itself: at (m, r, s). */
  diagonal(order: Order, mask = this.family.whole): Float64Array {
    return (this.diagonals[2 * mask + order] ??= this.integrateSquares(order, mask));
  }

  private integratePairs(test: Order, trial: Order): Float64Array {
    const { count, dimension, degree } = this.basis;
    const rule = this.family.rule(2 * degree - test - trial);
    const [tests, trials] = [dimension ** test, dimension ** trial];
    const right = transposed(count * trials, this.table(rule, trial).values);
    const means = product(count * tests, this.table(rule, test).weighted, right);
    const tensor = new Float64Array(means.length);
    for (let n = 0, at = 0; n < count; n++) {
      for (let row = 0; row < count * tests; row++) {
        for (let s = 0; s < trials; s++) tensor[at++] = means[(row * count + n) * trials + s];
      }
    }
    return tensor;
  }

  private integrateSquares(order: Order, mask: number): Float64Array {
    const { count, dimension, degree } = this.basis;
    const rule = this.family.rule(2 * (degree - order), mask);
    const { values, weighted } = this.table(rule, order);
    const size = dimension ** order;
    return new Float64Array(count * size * size).map((_, at) => {
      const row = Math.floor(at / size);
      const other = row - (row % size) + (at % size);
      let sum = 0;
      for (let q = 0; q < rule.count; q++) sum += weighted[row * rule.count + q] * values[other * rule.count + q];
      return sum;
    });
  }
}
