import { rootsOf } from '../../adapt/loop.js';
import type { Solution as Gathered } from '../../adapt/results.js';
import type { Roots } from '../../mesh/mesh.js';
import { bindModel } from '../../problem/bind.js';
import type { Summary } from '../summary.js';
import type { Posed } from '../task.js';
import { MeshView } from './mesh.js';
import { solutionView } from './solution.js';
import type { Solution } from './types.js';

/** What summary.json holds, and the last solution with its mesh. */
export interface SolveResult extends Summary {
  /** Not enumerable, so that printing or serialising a result gives the summary alone. */
  readonly solution: Solution;
}

export function resultOf(summary: Summary, gathered: Gathered, { spec, mesh }: Posed): SolveResult {
  const parameters = spec.steps && { [spec.steps.parameter]: spec.steps.values[0] };
  let made: Roots | undefined;
  const roots = (): Roots => (made ??= rootsOf(bindModel(spec, mesh, { parameters })));
  const value = solutionView(gathered, new MeshView(gathered.tree, mesh, roots), () => roots().surface !== undefined);
  return Object.defineProperty({ ...summary }, 'solution', { value }) as SolveResult;
}
