import { bubbleEstimator } from './bubble-estimator.js';
import type { Estimator } from './estimator.js';
import { hierarchicalEstimator } from './hierarchical-estimator.js';

/** The first is the default. */
export const estimators: readonly Estimator[] = [bubbleEstimator, hierarchicalEstimator];
