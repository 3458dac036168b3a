import type { Region } from '../../../fem/rough/region.js';
import type { Evaluator } from '../compile.js';

/** Shares of the way from a corner into the region. */
const [NEAR, NEARER] = [1e-5, 1e-7];
/** A place inside, which no symmetry singles out. */
const WEIGHTS = [0.27, 0.43, 0.3];

/**
 * Whether data grows towards a corner of an edge or a triangle so fast that a Gauss rule misses much of its integral: faster than
 * r^-1.1 on a triangle, or r^-0.1 on an edge. Bounds cannot tell, as the poles of several terms may cancel.
 */
export function hasStrongPole(evaluate: Evaluator, size: number, { corners, variables }: Region): boolean {
  const [point, values] = [new Float64Array(variables.length / 4), new Float64Array(size)];
  const sizeAt = (corner: number, share: number): number => {
    for (let k = 0; k < point.length; k++) {
      const from = variables[4 * k + corner];
      point[k] = from + share * WEIGHTS.reduce((sum, weight, i) => sum + weight * (variables[4 * k + i] - from), 0);
    }
    evaluate(point, values);
    return Math.hypot(...values);
  };
  const growth = (NEAR / NEARER) ** (corners - 2 + 0.1);
  for (let corner = 0; corner < corners; corner++)
    if (!(sizeAt(corner, NEARER) <= growth * sizeAt(corner, NEAR))) return true;
  return false;
}
