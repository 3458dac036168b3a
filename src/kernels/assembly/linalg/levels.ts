// The choice of multigrid levels. `parents` has two for each dof, both before it, or -1 for a vertex of the base mesh.
import { Span } from '../span';

/** Flags the vertices of the base mesh and all ancestors of the dofs that have an owner, beside those flagged already. */
export function flagParents(dofs: i32, parents: Span<i32>, owners: Span<i32>, stays: Span<u8>): void {
  for (let i = dofs - 1; i >= 0; i--) {
    if (parents[2 * i] < 0) stays[i] = 1;
    else if (owners[i] >= 0 || stays[i] !== 0) {
      stays[parents[2 * i]] = 1;
      stays[parents[2 * i + 1]] = 1;
    }
  }
}

/** `counts` gets those of all flagged dofs, and of the ones that `rank` owns. */
export function countStaying(dofs: i32, rank: i32, owners: Span<i32>, stays: Span<u8>, counts: Span<i32>): void {
  let all = 0;
  let owned = 0;
  for (let i = 0; i < dofs; i++) {
    all += i32(stays[i] !== 0);
    owned += i32(stays[i] !== 0) & i32(owners[i] === rank);
  }
  counts[0] = all;
  counts[1] = owned;
}

/** Numbers the dofs that stay, and gives the interpolation from them and their parents under the new numbers. */
export function numberKept(
  dofs: i32,
  parents: Span<i32>,
  stays: Span<u8>,
  sources: Span<i32>,
  kept: Span<i32>,
  keptParents: Span<i32>,
): void {
  for (let i = 0, count = 0; i < dofs; i++) {
    const isBase = parents[2 * i] < 0;
    let first = isBase ? -1 : sources[2 * parents[2 * i]];
    let second = isBase ? -1 : sources[2 * parents[2 * i + 1]];
    if (stays[i] !== 0) {
      keptParents[2 * count] = first;
      keptParents[2 * count + 1] = second;
      kept[count] = i;
      first = second = count++;
    }
    sources[2 * i] = first;
    sources[2 * i + 1] = second;
  }
}

/** For each row of a scalar matrix: its absolute skew part, its sum and its diagonal. `sums` is zero. */
export function sumRows(
  dofs: i32,
  rowStart: Span<i32>,
  columns: Span<i32>,
  diagonal: Span<f64>,
  lower: Span<f64>,
  upper: Span<f64>,
  sums: Span<f64>,
): void {
  for (let i = 0; i < dofs; i++) {
    sums[3 * i + 1] = diagonal[i];
    sums[3 * i + 2] = diagonal[i];
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
      const j = columns[e];
      const skew = 0.5 * abs(lower[e] - upper[e]);
      sums[3 * i] += skew;
      sums[3 * j] += skew;
      sums[3 * i + 1] += lower[e];
      sums[3 * j + 1] += upper[e];
    }
  }
}

/** By those sums, flags with 1 the rows in which a negative reaction rivals diffusion, and with 2 the others in which convection does. */
export function flagUnsmoothable(dofs: i32, sums: Span<f64>, flags: Span<u8>): void {
  for (let i = 0; i < dofs; i++) {
    if (-sums[3 * i + 1] > 0.02 * max(sums[3 * i + 2], sums[3 * i])) flags[i] = 1;
    else if (sums[3 * i] > 0.5 * sums[3 * i + 2] && flags[i] === 0) flags[i] = 2;
  }
}

/** Entry k of `picked` becomes entry `kept[k]` of `values`. */
export function keepIntegers(count: i32, kept: Span<i32>, values: Span<i32>, picked: Span<i32>): void {
  for (let k = 0; k < count; k++) picked[k] = values[kept[k]];
}

export function keepFlags(count: i32, kept: Span<i32>, flags: Span<i32>, picked: Span<i32>): void {
  for (let k = 0; k < count; k++) picked[k] = flags[kept[k]];
}

/** Sets all bits of the dofs that have no owner. */
export function skipFar(dofs: i32, owners: Span<i32>, skipped: Span<i32>): void {
  for (let i = 0; i < dofs; i++) if (owners[i] < 0) skipped[i] = ~0;
}
