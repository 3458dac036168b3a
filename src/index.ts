import { readMesh as readMeshFile } from './io/read-mesh.js';
import { rootMesh } from './mesh/refinement.js';
import { labelRoots } from './mesh/roots.js';
import type { Problem } from './problem/object.js';
import { compareReport, solveReport } from './report/reports.js';
import { drawMesh as draw, type FigureMesh, type FigureOptions } from './report/draw-mesh.js';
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
import { type SolveOptions, splitOptions } from './run/library/request.js';
import { resultOf, type SolveResult } from './run/library/result.js';
import type { FullRating as Rating, Subject } from './run/library/subjects.js';
import type { Forest, Mesh, PartitionOptions, RateOptions } from './run/library/types.js';
import { readSubject } from './run/partition-subject.js';
import { resolvePartitioner } from './run/resolve-partitioner.js';
import { runSolve } from './run/solve.js';

export type { FigureMesh, FigureOptions };
export type { CompareRow } from './run/compare-cases.js';
export * from './run/library/exports.js';
export type { Comparison };

/**
 * Solves a problem file, a built-in problem by name, or an object. It prints nothing, and writes files only when `out` or
 * `output` asks for them. Rejects with an InputError for bad input, and a ComputationError when the solve fails.
 */
export async function solve(problem: string | Problem, options: SolveOptions = {}): Promise<SolveResult> {
  const { overrides, supplied } = splitOptions(options);
  const { onPhase, onWarning, signal } = options;
  const listener = { onPhase, onWarning, signal, supplied, gather: true, report: solveReport };
  const run = await runSolve(problem, { output: overrides.out !== undefined, ...overrides }, listener);
  return resultOf(run.summary, run.solution!, run.job);
}

export interface CompareOptions extends Cases, Omit<CompareListener, 'onStart' | 'report'> {}

/** Schwarz iteration counts over partitioners, part counts and overlaps, on one mesh. A case that fails is a row that says so. */
export async function compare(problem: string | Problem, options: CompareOptions = {}): Promise<Comparison> {
  const { onPhase, onRow, onWarning, ...rest } = options;
  checkKeys(rest, [...sharedOptions, 'partitioners', 'parts', 'overlaps', 'imbalance', 'csv'], 'compare');
  return runCompare(
    problem,
    { output: rest.out !== undefined, ...rest },
    { onPhase, onRow, onWarning, report: compareReport },
  );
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

/** An SVG of a 2D mesh or of the surface of a 3D one: plain, coloured by part, or coloured by a field. */
export async function drawMesh(mesh: Mesh | FigureMesh, options: FigureOptions = {}): Promise<string> {
  if (!(mesh instanceof MeshView)) return draw(mesh as FigureMesh, options);
  return draw({ dimension: mesh.dimension, coordinates: mesh.coordinates.data, cells: mesh.cells.data }, options);
}

function toSubject(given: Mesh | Forest | string, options: PartitionOptions): Subject {
  if (typeof given !== 'string') return subjectOf(given, options);
  return readSubject(given, { by: options.by }, (message) => options.onWarning?.(message));
}
