import type { Phase, StopReason } from './results.js';
import type { Settings } from './settings.js';

export type StoppingRules = Pick<Settings, 'maxVertices' | 'tolerance' | 'maxPhases'>;

/** `count` is the number of phases so far, in this step. */
export function reasonToStop(phase: Phase, count: number, rules: StoppingRules): StopReason | undefined {
  const { maxVertices = Infinity, maxPhases = Infinity, tolerance } = rules;
  if (tolerance !== undefined && phase.estimate <= tolerance * Math.sqrt(Math.abs(phase.energy))) return 'tolerance';
  if (phase.vertices >= 0.96 * maxVertices) return 'max-vertices';
  return count >= maxPhases ? 'max-phases' : undefined;
}
