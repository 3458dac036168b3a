import { higherValuesOf, placeHigherValues } from '../fem/degrees/leaf-values.js';
import type { Space } from '../fem/space.js';
import { resized } from '../graph/arrays.js';
import type { Holding } from './migration.js';
import { FAR, type Share } from './share.js';

/** A solution, by node, in the form that outlasts its mesh. */
export function holdSolution(
  { share, space, solution }: { share: Share; space: Space; solution: Float64Array },
  cellValues: Float64Array = new Float64Array(0),
): Holding {
  const vertexValues = solution.subarray(0, share.mesh.vertexCount * space.components);
  const higher = space.higher && { reference: space.higher.reference, values: higherValuesOf(space, solution) };
  return { share, vertexValues, cellValues, higher };
}

/** The reverse of `holdSolution`. Higher modes that the holding lacks are 0. For linear elements it is the holding's own array. */
export function solutionOf({ share, vertexValues, higher }: Holding, space: Space): Float64Array {
  if (!space.higher) return vertexValues;
  const solution = resized(vertexValues, space.nodeCount * space.components);
  if (higher) placeHigherValues(space, higher.values, (leaf) => share.owners[leaf] !== FAR, solution);
  return solution;
}
