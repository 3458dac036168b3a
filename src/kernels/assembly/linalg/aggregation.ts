// Smoothed aggregation. The matrix has both triangles, and each row starts with its diagonal block. `held` has a bit for
// each unknown of a dof that is not solved for; a dof with all of them is skipped.
import { addBlockProduct } from './block-rows';
import { Span } from '../span';

/** Two dofs are strongly coupled if their block is this large beside their diagonal blocks. */
const STRONG: f64 = 0.02;
/** A motion is dependent on an aggregate if the earlier ones leave no more than this share of it. */
const DEPENDENT: f64 = 1e-8;

/**
 * ‖Aij‖ / √(‖Aii‖ ‖Ajj‖), with each unknown scaled to a unit diagonal, as rotations and translations differ
 * in size. They are 0 at skipped dofs. `scales` is zero, with room for each unknown.
 */
export function measureCouplings(
  dofs: i32,
  block: i32,
  rowStart: Span<i32>,
  columns: Span<i32>,
  values: Span<f64>,
  held: Span<i32>,
  scales: Span<f64>,
  strengths: Span<f32>,
): void {
  for (let i = 0; i < dofs; i++) {
    if (held[i] === (1 << block) - 1) continue;
    for (let r = 0; r < block; r++) {
      const entry = values[(rowStart[i] * block + r) * block + r];
      if (entry > 0) scales[i * block + r] = 1 / entry;
    }
  }
  const mean = 1 / f64(block);
  for (let i = 0, k = 0; i < dofs; i++) {
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
      const j = columns[e] * block;
      let sum: f64 = 0;
      for (let row = i * block; row < (i + 1) * block; row++) {
        for (let c = 0; c < block; c++, k++) sum += values[k] * scales[row] * values[k] * scales[j + c];
      }
      strengths[e] = f32(sqrt(sum * mean));
    }
  }
}

/** A dof whose strong neighbours are all free takes them. `seeded` starts as -1, or as -2 where a dof is another rank's to take. Returns the count of aggregates. */
export function seedAggregates(
  dofs: i32,
  rowStart: Span<i32>,
  columns: Span<i32>,
  strengths: Span<f32>,
  seeded: Span<i32>,
): i32 {
  let count = 0;
  for (let i = 0; i < dofs; i++) {
    if (seeded[i] !== -1) continue;
    let canSeed = false;
    for (let e = rowStart[i] + 1; e < rowStart[i + 1]; e++) {
      if (f64(strengths[e]) < STRONG) continue;
      canSeed = seeded[columns[e]] < 0;
      if (!canSeed) break;
    }
    if (!canSeed) continue;
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
      if (f64(strengths[e]) >= STRONG && seeded[columns[e]] === -1) seeded[columns[e]] = count;
    }
    count++;
  }
  return count;
}

/**
 * Each other dof joins the seeded aggregate that it is most strongly coupled to. Writes the pattern of the tentative
 * prolongator: a row has its aggregate, or nothing.
 */
export function joinAggregates(
  dofs: i32,
  rowStart: Span<i32>,
  columns: Span<i32>,
  strengths: Span<f32>,
  seeded: Span<i32>,
  outStart: Span<i32>,
  outColumns: Span<i32>,
): void {
  for (let i = 0, count = 0; i < dofs; i++) {
    let joined = seeded[i];
    let best: f64 = 0;
    for (let e = rowStart[i] + 1; e < rowStart[i + 1] && seeded[i] === -1; e++) {
      if (f64(strengths[e]) <= best || seeded[columns[e]] < 0) continue;
      best = f64(strengths[e]);
      joined = seeded[columns[e]];
    }
    if (joined >= 0) outColumns[count++] = joined;
    outStart[i + 1] = count;
  }
}

/** Gives each row of the tentative prolongator the `count` motions at its dof, but for the held unknowns. */
export function copyMotions(
  dofs: i32,
  block: i32,
  count: i32,
  rowStart: Span<i32>,
  held: Span<i32>,
  motions: Span<f64>,
  values: Span<f64>,
): void {
  for (let i = 0; i < dofs; i++) {
    for (let r = 0; r < block && rowStart[i] < rowStart[i + 1]; r++) {
      if (held[i] & (1 << r)) continue;
      for (let m = 0; m < count; m++)
        values[(rowStart[i] * block + r) * count + m] = motions[(i * block + r) * count + m];
    }
  }
}

/**
 * Modified Gram-Schmidt on all aggregates at once, for motion m after those before it. Entry e belongs to `aggregateOf[e]`.
 * Each aggregate's triangular factor goes to `factors`, and the bit of a dependent motion to `dependent`.
 * `lengths` has room for one number an aggregate.
 */
export function orthonormaliseMotion(
  m: i32,
  entries: i32,
  aggregates: i32,
  block: i32,
  count: i32,
  aggregateOf: Span<i32>,
  values: Span<f64>,
  lengths: Span<f64>,
  factors: Span<f64>,
  dependent: Span<i32>,
): void {
  const area = count * count;
  for (let a = 0; a < aggregates; a++) lengths[a] = 0;
  addInnerProducts(m, m, entries, block, count, aggregateOf, values, lengths, 0, 1);
  for (let n = 0; n < m; n++) {
    addInnerProducts(m, n, entries, block, count, aggregateOf, values, factors, n * count + m, area);
    for (let e = 0, k = 0; e < entries; e++) {
      const overlap = factors[aggregateOf[e] * area + n * count + m];
      for (let r = 0; r < block; r++, k += count) values[k + m] -= overlap * values[k + n];
    }
  }
  addInnerProducts(m, m, entries, block, count, aggregateOf, values, factors, m * count + m, area);
  for (let a = 0, at = m * count + m; a < aggregates; a++, at += area) {
    const isDependent = factors[at] <= DEPENDENT * DEPENDENT * lengths[a];
    if (isDependent) dependent[a] |= 1 << m;
    factors[at] = isDependent ? 0 : sqrt(factors[at]);
  }
  for (let e = 0, k = m; e < entries; e++) {
    const norm = factors[aggregateOf[e] * area + m * count + m];
    for (let r = 0; r < block; r++, k += count) values[k] = norm === 0 ? 0 : values[k] / norm;
  }
}

/** Adds the product of motions m and n on aggregate a to `sums[first + a * stride]`. */
function addInnerProducts(
  m: i32,
  n: i32,
  entries: i32,
  block: i32,
  count: i32,
  aggregateOf: Span<i32>,
  values: Span<f64>,
  sums: Span<f64>,
  first: i32,
  stride: i32,
): void {
  for (let e = 0, k = 0; e < entries; e++) {
    const at = first + aggregateOf[e] * stride;
    for (let r = 0; r < block; r++, k += count) sums[at] += values[k + m] * values[k + n];
  }
}

/** Turns A T into T - ω D⁻¹ A T, for the tentative prolongator T. `image` has room for one block. */
export function smoothProlongator(
  dofs: i32,
  block: i32,
  count: i32,
  damping: f64,
  inverse: Span<f64>,
  ownStart: Span<i32>,
  ownColumns: Span<i32>,
  own: Span<f64>,
  rowStart: Span<i32>,
  columns: Span<i32>,
  values: Span<f64>,
  image: Span<f64>,
): void {
  const area = block * count;
  for (let i = 0; i < dofs; i++) {
    const from = ownStart[i];
    const aggregate = from < ownStart[i + 1] ? ownColumns[from] : -1;
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
      for (let k = 0; k < area; k++) {
        image[k] = -damping * values[e * area + k];
        values[e * area + k] = columns[e] === aggregate ? own[from * area + k] : 0;
      }
      addBlockProduct(block, block, count, inverse, i, image, 0, values, e);
    }
  }
}
