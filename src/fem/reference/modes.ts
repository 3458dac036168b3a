import { maskCorners } from '../../mesh/topology/patches.js';

/** The highest degree of a solution, by dimension. The estimator goes one higher. */
export const MAX_DEGREE = { 2: 12, 3: 8 } as const;

/** A basis function. It vanishes on every face of the simplex that does not have all of its corners. */
export interface Mode {
  readonly mask: number;
  readonly corners: readonly number[];
  readonly degree: number;
  /** Its place among the `siblings` modes with the same corners and degree. */
  readonly index: number;
  readonly siblings: number;
  /** For each of its corners but the first: its degree in that coordinate, beyond the product of all of them. */
  readonly orders: readonly number[];
}

/** By degree, from the hat functions up. Checkpoints depend on this order. */
export function listModes(dimension: number, topDegree: number): readonly Mode[] {
  return (LISTS[4 * topDegree + dimension] ??= makeModes(dimension, topDegree));
}

const LISTS: Record<number, readonly Mode[]> = {};

function makeModes(dimension: number, topDegree: number): Mode[] {
  const modes: Mode[] = [];
  for (let degree = 1; degree <= topDegree; degree++) {
    for (let mask = 1; mask < 2 << dimension; mask++) {
      const corners = maskCorners(mask);
      const all = compositions(degree - corners.length, corners.length - 1);
      all.forEach((orders, index) => modes.push({ mask, corners, degree, index, siblings: all.length, orders }));
    }
  }
  return modes;
}

/** The modes up to a degree. */
export function modeCount(dimension: number, degree: number): number {
  return degree === 0 ? 0 : ((degree + 1) * (degree + 2) * (dimension === 3 ? degree + 3 : 3)) / 6;
}

/** For each mode, a point of the lattice inside its face: four whole numbers that add up to the top degree. */
export function latticePoints(modes: readonly Mode[]): number[][] {
  const top = modes.at(-1)!.degree;
  return modes.map(({ corners, orders, degree }) => {
    const steps = [0, 0, 0, 0];
    corners.forEach((corner, k) => (steps[corner] = 1 + (k === 0 ? top - degree : orders[k - 1])));
    return steps;
  });
}

/** Every list of `parts` whole numbers with this sum. */
export function compositions(sum: number, parts: number): number[][] {
  if (parts === 0 || sum < 0) return sum === 0 ? [[]] : [];
  return Array.from({ length: sum + 1 }, (_, last) =>
    compositions(sum - last, parts - 1).map((rest) => [...rest, last]),
  ).flat();
}
