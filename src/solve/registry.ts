import { multigridSolver } from './fudop-cycle.js';
import type { Solver } from './solver.js';

/** The first is the default. */
export const solvers: readonly Solver[] = [multigridSolver];
