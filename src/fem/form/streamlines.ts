import type { Batch } from '../batch/batch.js';
import { type Product, type Rows, toProgram } from '../batch/workspace.js';
import { hasConvection } from './equation.js';

/** The flow through the leaves of a batch, at the rule for data. Each component follows its own. */
export interface Streamlines {
  /** At (a, r): the factor of reference derivative r in b · ∇. */
  readonly drift: Rows;
  /** By component: the weight τ of each leaf's residual. It is 0 up to a Péclet number of 1. */
  readonly tau: Rows;
  /** By component: the largest 2 |b| / h on each leaf, where the size h is taken along the flow. */
  readonly rate: Rows;
  /** By leaf: the largest |b| h / (2 p ε), with the diffusion ε along the flow too, or 0 if that is below 1. */
  readonly peclet: Float64Array;
  /** By component: the most that τ may be. By the inverse inequality, more would let second derivatives undo the diffusion. */
  readonly mostTau: Rows;
}

/** Nothing, if all the leaves resolve the flow. */
export function streamlinesOf(batch: Batch): Streamlines | undefined {
  const { equation, workspace, space, group } = batch;
  if (batch.isOnFace || space.model.isPlain || !hasConvection(equation)) return undefined;
  const { width } = workspace;
  const { dimension: d } = space.mesh;
  const { degree: p } = group;
  const values = batch.forData();
  const isUniform = !group.isCurved && equation.tangent.every(({ field }) => field.constant);
  const points = isUniform ? 1 : values.rule.count;
  const size = points * width;

  const drift = workspace.rows(space.components * d, points);
  const [tau, rates, mostTau] = [0, 1, 2].map(() => workspace.zeros(space.components));
  const peclet = workspace.zeros(1).data;
  const { data: map, points: mapPoints } = values.map;
  const mapSize = mapPoints * width;
  let isResolved = true;
  for (let a = 0; a < space.components; a++) {
    const [reaction, b, diffusion] = coefficientsOf(batch, a, points);
    for (let c = 0; c < width; c++) {
      // The largest of each on the leaf.
      let rate = 0,
        speedSquared = 0,
        along = 0,
        decay = 0;
      for (let at = c; at < size; at += width) {
        const onMap = mapSize + (mapPoints > 1 ? at : c);
        let sum = 0,
          absolute = 0,
          squared = 0,
          diffused = 0;
        for (let r = 0; r < d; r++) {
          let slope = 0;
          for (let k = 0; k < d; k++) {
            slope += map[onMap + (r * d + k) * mapSize] * b[k * size + at];
            diffused += b[r * size + at] * diffusion[(r * d + k) * size + at] * b[k * size + at];
          }
          drift.data[(a * d + r) * size + at] = slope;
          sum += slope;
          absolute += Math.abs(slope);
          squared += b[r * size + at] * b[r * size + at];
        }
        rate = Math.max(rate, absolute + Math.abs(sum));
        speedSquared = Math.max(speedSquared, squared);
        if (squared > 0) along = Math.max(along, diffused / squared);
        decay = Math.max(decay, Math.abs(reaction[at]));
      }
      const number = speedSquared / (p * rate * along);
      if (!(number > 1)) continue;
      isResolved = false;
      peclet[c] = Math.max(peclet[c], number);
      const leaf = a * width + c;
      rates.data[leaf] = rate;
      const stiffness = p > 1 ? stiffnessOf(values.map, diffusion, d, c, width, size) : 0;
      mostTau.data[leaf] = 4 / (stiffness * p * p * (p * p - 1));
      tau.data[leaf] = Math.min((1 - 1 / number) / (p * rate + decay), mostTau.data[leaf]);
    }
  }
  return isResolved ? undefined : { drift, tau, rate: rates, peclet, mostTau };
}

/** The largest on cell c. It is about 4 ε / h², with h across the leaf. */
function stiffnessOf(
  { data, points }: Rows,
  diffusion: Float64Array,
  d: number,
  c: number,
  width: number,
  size: number,
): number {
  const mapSize = points * width;
  let most = 0;
  for (let at = c; at < size; at += width) {
    const onMap = mapSize + (points > 1 ? at : c);
    let across = 0;
    for (let r = 0; r < d; r++) {
      for (let k = 0; k < d; k++) {
        const entry = diffusion[(r * d + k) * size + at];
        for (let s = 0; s < d; s++)
          across += 2 * data[onMap + (s * d + r) * mapSize] * entry * data[onMap + (s * d + k) * mapSize];
      }
    }
    most = Math.max(most, across);
  }
  return most;
}

/** Between a component and itself: the reaction, the velocity and the diffusion. A flux of -b u counts as the velocity b. */
function coefficientsOf(batch: Batch, component: number, points: number): Float64Array[] {
  const { workspace, space, equation } = batch;
  const { width } = workspace;
  const { dimension: d } = space.mesh;
  const byOrder = [1, d, d * d].map((count) => workspace.zeros(count * points).data);
  for (const { test, trial, entries, field } of equation.tangent) {
    const { data, points: known } = batch.forData().sample(field);
    const [out, sign] = [byOrder[test + trial], test > trial ? -1 : 1];
    for (const { a, b, i, j, row } of entries) {
      for (let q = 0; q < points && a === component && b === component; q++) {
        const [to, from] = [((i * d ** trial + j) * points + q) * width, (row * known + (q % known)) * width];
        for (let c = 0; c < width; c++) out[to + c] += sign * data[from + c];
      }
    }
  }
  return byOrder;
}

/** At (a, b, r, s): the mean factor of two reference derivatives in τ (b · ∇u) (b · ∇v), with the measure. */
export function streamlineMetric(batch: Batch, { drift, tau }: Streamlines): Rows {
  const { workspace, space } = batch;
  const {
    components,
    mesh: { dimension: d },
  } = space;
  const values = batch.forData();
  const weights = workspace.products(batch.pass.programs.scaled, tau, values.weighted);
  const products = Array.from({ length: components * d * d }, (_, k): Product => {
    const [a, r, s] = [Math.floor(k / d / d), Math.floor(k / d) % d, k % d];
    return [(a * (components + 1) * d + r) * d + s, a * d + r, a * d + s, a];
  });
  return values.mean(workspace.products(toProgram((components * d) ** 2, products), drift, drift, weights));
}
