import { Simplex } from '../mesh/simplex.js';
import type { Field } from './model.js';
import type { Rule } from './quadrature.js';
import type { Space } from './space.js';

/** One leaf at a time: its geometry, a solution on it, and the means of data against its barycentric coordinates λ. */
export class Element extends Simplex {
  leaf = 0;
  readonly vertices = new Int32Array(4);
  /** After `loadSolution`: the values by corner and component, and three derivatives a component. */
  readonly values = new Float64Array(12);
  readonly gradient = new Float64Array(9);

  private readonly rule: Rule;
  private readonly point = new Float64Array(6);
  private readonly data = new Float64Array(9);
  private readonly means = new Float64Array(9);
  private readonly moments = new Float64Array(48);

  constructor(protected readonly space: Space) {
    super(space.mesh.dimension);
    this.rule = space.rules[this.dimension];
  }

  moveTo(leaf: number): void {
    const { mesh } = this.space;
    this.leaf = leaf;
    this.load(mesh, leaf);
    for (let i = 0; i < this.corners; i++) this.vertices[i] = mesh.cells[leaf * this.corners + i];
  }

  loadSolution(solution: Float64Array): void {
    const { corners, vertices, values, gradients } = this;
    const { components } = this.space;
    for (let a = 0; a < components; a++) {
      const base = (values[a] = solution[vertices[0] * components + a]);
      let x = 0;
      let y = 0;
      let z = 0;
      for (let i = 1; i < corners; i++) {
        const rise = (values[i * components + a] = solution[vertices[i] * components + a]) - base;
        x += rise * gradients[3 * i];
        y += rise * gradients[3 * i + 1];
        z += rise * gradients[3 * i + 2];
      }
      this.gradient[3 * a] = x;
      this.gradient[3 * a + 1] = y;
      this.gradient[3 * a + 2] = z;
    }
  }

  /** Makes `gradient`, `gradients` and `measure` hold at a point. On a linear element they hold everywhere. */
  sample(_barycentric: Float64Array, _offset: number): void {}

  /** Component a of the solution at the barycentric coordinates that start at `offset`. */
  valueAt(barycentric: Float64Array, offset: number, a: number): number {
    let sum = 0;
    for (let i = 0; i < this.corners; i++) sum += barycentric[offset + i] * this.values[i * this.space.components + a];
    return sum;
  }

  /** The mean of a field. The next call of `mean` overwrites it. */
  mean(field: Field): Float64Array {
    if (field.constant) return field.constant;
    const { rule, data, means } = this;
    for (let k = 0; k < field.size; k++) means[k] = 0;
    for (let q = 0; q < rule.count; q++) {
      this.evaluate(field, q);
      for (let k = 0; k < field.size; k++) means[k] += rule.weights[q] * data[k];
    }
    return means;
  }

  /** The mean of λi field[k], at `i * size + k`. The next call for moments overwrites it. */
  firstMoments(field: Field): Float64Array {
    const { rule, data, moments, corners } = this;
    const { size, constant } = field;
    for (let i = 0; i < corners; i++) {
      for (let k = 0; k < size; k++) moments[i * size + k] = constant ? constant[k] / corners : 0;
    }
    if (constant) return moments;
    for (let q = 0; q < rule.count; q++) {
      this.evaluate(field, q);
      for (let i = 0; i < corners; i++) {
        const weight = rule.weights[q] * rule.barycentric[4 * q + i];
        for (let k = 0; k < size; k++) moments[i * size + k] += weight * data[k];
      }
    }
    return moments;
  }

  /** The mean of λi λj field[k] for j ≤ i, at `(4 i + j) * size + k`; or of that times a scalar solution. */
  secondMoments(field: Field, timesSolution = false): Float64Array {
    const { rule, data, moments, corners } = this;
    const { size } = field;
    const constant = timesSolution ? undefined : field.constant;
    for (let i = 0; i < corners; i++) {
      for (let j = 0; j <= i; j++) {
        const share = (i === j ? 2 : 1) / (corners * (corners + 1));
        for (let k = 0; k < size; k++) moments[(4 * i + j) * size + k] = constant ? share * constant[k] : 0;
      }
    }
    if (constant) return moments;
    for (let q = 0; q < rule.count; q++) {
      this.evaluate(field, q);
      const scale = rule.weights[q] * (timesSolution ? this.valueAt(rule.barycentric, 4 * q, 0) : 1);
      for (let i = 0; i < corners; i++) {
        for (let j = 0; j <= i; j++) {
          const weight = scale * rule.barycentric[4 * q + i] * rule.barycentric[4 * q + j];
          for (let k = 0; k < size; k++) moments[(4 * i + j) * size + k] += weight * data[k];
        }
      }
    }
    return moments;
  }

  private evaluate(field: Field, q: number): void {
    this.pointAt(this.rule.barycentric, 4 * q, this.point);
    field.evaluate(this.point, this.data);
  }
}
