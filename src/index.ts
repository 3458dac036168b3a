import type { Phase } from './adapt/results.js';
import type { SolveOptions as RunOptions } from './run/option-table.js';
import { checkOptions } from './run/options.js';
import { runSolve } from './run/solve.js';
import type { Summary } from './run/summary.js';

export { ComputationError, InputError } from './errors.js';
export type { Phase, Summary };

export interface SolveOptions extends RunOptions {
  /** Called as each phase finishes. */
  onPhase?(phase: Phase): void;
  /** Called once for each of the summary's warnings, as it arises. */
  onWarning?(message: string): void;
}

/**
 * Solves a problem file, or a built-in problem by name. It prints nothing, and writes files only when `out` or
 * `output` asks for them. Rejects with an InputError for bad input, and a ComputationError when the solve fails.
 */
export async function solve(problem: string, options: SolveOptions = {}): Promise<Summary> {
  const { onPhase, onWarning, ...rest } = options;
  const given = checkOptions(Object.entries(rest).map(([name, value]) => ({ name, value, label: name })));
  const { summary } = await runSolve(problem, { output: given.out !== undefined, ...given }, { onPhase, onWarning });
  return summary;
}
