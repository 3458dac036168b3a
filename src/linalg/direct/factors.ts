/** Triangular factors of the scaled and permuted matrix. */
export interface Factors {
  readonly entries: number;
  /** Overwrites a right-hand side with the solution. Allocates nothing. */
  solveInPlace(x: Float64Array): void;
}
