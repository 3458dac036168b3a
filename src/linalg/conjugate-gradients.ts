import { checkProgress, type KrylovMethod } from './krylov.js';
import { addScaled, dot, scaleAndAdd } from './vectors.js';

/** Flexible conjugate gradients, for a symmetric positive definite matrix. */
export const conjugateGradients: KrylovMethod = async (system, x, residual, goal) => {
  const [first] = await system.sum([dot(residual, residual)]);
  if (first === 0) return 0;
  const direction = new Float64Array(x.length);
  const image = new Float64Array(x.length);
  const z = new Float64Array(x.length);
  await system.precondition(residual, direction);
  let [energy, lastGain] = [0, 0];

  for (let iterations = 1; ; iterations++) {
    system.apply(direction, image);
    const [curvature, slope] = await system.sum([dot(direction, image), dot(direction, residual)]);
    const step = slope / curvature;
    addScaled(x, step, direction);
    addScaled(residual, -step, image);
    const reduction = Math.sqrt((await system.sum([dot(residual, residual)]))[0] / first);

    // Each step takes `gain` from the squared error. What is left is judged both by the residual and by the sum of the
    // gains to come, were they to keep falling at their last rate.
    const gain = step * slope;
    energy += gain;
    const toCome = gain < lastGain ? (gain * gain) / (lastGain - gain) : Infinity;
    const error = Math.max(reduction * Math.sqrt(energy), Math.sqrt(toCome));
    if (reduction <= goal.reduction || error < goal.accuracy) return iterations;
    checkProgress('The conjugate gradient method', iterations, reduction, goal);
    lastGain = gain;

    await system.precondition(residual, z);
    const [overlap] = await system.sum([dot(z, image)]);
    scaleAndAdd(direction, -overlap / curvature, z);
  }
};
