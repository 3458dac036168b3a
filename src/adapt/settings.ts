import type { Estimator } from '../estimate/estimator.js';
import type { Partitioner } from '../partition/partitioner.js';
import type { Solver, SolverSettings } from '../solve/solver.js';
import type { Strategy } from './hp/strategy.js';

export const markings = ['doubling', 'doerfler', 'uniform'] as const;

/** How an adaptive run goes. It stops at the first stopping rule that is met, and needs at least one. */
export interface Settings extends SolverSettings {
  /** With a strategy, the one to start from. */
  readonly degree: number;
  /** Makes the run choose a degree for each leaf. */
  readonly strategy?: Strategy;

  readonly maxVertices?: number;
  readonly maxUnknowns?: number;
  /** On the checked estimate over the scale. */
  readonly tolerance?: number;
  readonly maxPhases?: number;
  /** The bytes that all ranks together may take, by which a tolerance is judged to be out of reach. Default: 4 GiB. */
  readonly memory?: number;

  readonly estimator: Estimator;
  readonly marking: (typeof markings)[number];
  /** The share of the squared estimate that Dörfler marking refines. */
  readonly theta: number;
  readonly trueError: boolean;
  /** The run is made for its last mesh, so no estimate is shown. */
  readonly isForMesh?: boolean;

  readonly partitioner: Partitioner;
  /** The mesh is repartitioned when its imbalance is above this. */
  readonly imbalanceThreshold: number;
  readonly predictive: boolean;
  readonly seed: number;
  /** Whether rank 0 rates each phase's partition. */
  readonly metrics?: boolean;

  readonly solver: Solver;
  /** Unless the user named it, the solver gives way to a stronger one where it stalls. */
  readonly mayGiveWay?: boolean;
  /** The factor by which each phase's first residual is cut. Absent: chosen from the estimate. */
  readonly solverTolerance?: number;
}

/** One solve of several. */
export interface Step {
  readonly label: { readonly parameter: number } | { readonly case: string } | { readonly time: number };
  readonly parameters: Record<string, number>;
}

/** From time 0 to the last of the outputs. */
export interface Span {
  readonly outputs: readonly number[];
  /** Absent: the tolerance chooses each step. */
  readonly step?: number;
}

/** The lowest, or those nearest to a value. */
export interface WantedModes {
  readonly count: number;
  readonly near?: number;
}
