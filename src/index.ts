import type { Phase } from './adapt/results.js';
import { readMesh as readMeshFile } from './io/read-mesh.js';
import { rootMesh } from './mesh/refinement.js';
import { labelRoots } from './mesh/roots.js';
import {
  type CompareListener,
  type CompareOptions as Cases,
  type Comparison,
  runCompare,
  sharedOptions,
} from './run/compare.js';
import { checkKeys } from './run/library/keys.js';
import { MeshView } from './run/library/mesh.js';
import { type Partition, partitionSubject, rateSubject, subjectOf } from './run/library/partition.js';
import { resultOf, type SolveResult } from './run/library/result.js';
import type { FullRating as Rating, Subject } from './run/library/subjects.js';
import type { Forest, Mesh, PartitionOptions, RateOptions } from './run/library/types.js';
import type { SolveOptions as RunOptions } from './run/option-table.js';
import { checkOptions } from './run/options.js';
import { readSubject } from './run/partition-subject.js';
import { resolvePartitioner } from './run/resolve-partitioner.js';
import { runSolve } from './run/solve.js';

export { ComputationError, InputError } from './errors.js';
export { drawMesh, type FigureMesh, type FigureOptions } from './report/draw-mesh.js';
export type { CompareRow } from './run/compare-cases.js';
export { createForest } from './run/library/forest.js';
export type {
  Forest,
  ForestOptions,
  Mesh,
  Partitioner,
  PartitionOptions,
  RateOptions,
  Solution,
} from './run/library/types.js';
export type { Summary } from './run/summary.js';
export type { Comparison, Partition, Phase, Rating, SolveResult };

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
export async function solve(problem: string, options: SolveOptions = {}): Promise<SolveResult> {
  const { onPhase, onWarning, ...rest } = options;
  const given = checkOptions(Object.entries(rest).map(([name, value]) => ({ name, value, label: name })));
  const run = await runSolve(
    problem,
    { output: given.out !== undefined, ...given },
    { onPhase, onWarning, gather: true },
  );
  return resultOf(run.summary, run.solution!, run.job);
}

export interface CompareOptions extends Cases, Omit<CompareListener, 'onStart'> {}

/** Schwarz iteration counts over partitioners, part counts and overlaps, on one mesh. A case that fails is a row that says so. */
export async function compare(problem: string, options: CompareOptions = {}): Promise<Comparison> {
  const { onPhase, onRow, onWarning, ...rest } = options;
  checkKeys(rest, [...sharedOptions, 'partitioners', 'parts', 'overlaps', 'csv'], 'compare');
  return runCompare(problem, rest, { onPhase, onRow, onWarning });
}

/** Reads a mesh file of any format that treefem knows. */
export async function readMesh(
  path: string,
  options: { mergeNodes?: boolean; onWarning?(message: string): void } = {},
): Promise<Mesh> {
  checkKeys(options, ['mergeNodes', 'onWarning'], 'readMesh');
  const { mesh, warnings } = readMeshFile(path, { merge: options.mergeNodes });
  warnings.forEach((warning) => options.onWarning?.(warning));
  return new MeshView(rootMesh(labelRoots(mesh)));
}

/** Partitions a mesh, a forest, a mesh file or a METIS graph file, and rates the result. */
export async function partition(subject: Mesh | Forest | string, options: PartitionOptions = {}): Promise<Partition> {
  return partitionSubject(toSubject(subject, options), options, resolvePartitioner);
}

/** Rates a partition that is given: a part, from 0, for each cell or vertex. */
export async function rate(
  subject: Mesh | Forest | string,
  assignment: ArrayLike<number>,
  options: RateOptions = {},
): Promise<Rating> {
  return rateSubject(toSubject(subject, options), assignment, options);
}

function toSubject(given: Mesh | Forest | string, options: PartitionOptions): Subject {
  if (typeof given !== 'string') return subjectOf(given, options);
  return readSubject(given, { by: options.by }, (message) => options.onWarning?.(message));
}
