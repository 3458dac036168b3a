// The entry for browsers. Nothing that it reaches imports from Node.
import type { Problem } from './problem/object.js';
import { builtInPartitioner, solveInThread } from './run/library/in-thread.js';
import { type Partition, partitionSubject, rateSubject, subjectOf } from './run/library/partition.js';
import type { SolveOptions } from './run/library/request.js';
import type { SolveResult } from './run/library/result.js';
import type { FullRating as Rating } from './run/library/subjects.js';
import type { Forest, Mesh, PartitionOptions, RateOptions } from './run/library/types.js';

export * from './run/library/exports.js';

/** Solves a problem that is given as an object, with all ranks in the calling thread. */
export function solve(problem: Problem, options: SolveOptions = {}): Promise<SolveResult> {
  return solveInThread(problem, options);
}

/** Partitions a mesh or a forest, and rates the result. */
export async function partition(subject: Mesh | Forest, options: PartitionOptions = {}): Promise<Partition> {
  return partitionSubject(subjectOf(subject, options), options, builtInPartitioner);
}

/** Rates a partition that is given: a part, from 0, for each cell or vertex. */
export async function rate(
  subject: Mesh | Forest,
  assignment: ArrayLike<number>,
  options: RateOptions = {},
): Promise<Rating> {
  return rateSubject(subjectOf(subject, options), assignment, options);
}
