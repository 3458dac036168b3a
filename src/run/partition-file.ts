import { InputError } from '../errors.js';
import { readColumn, valuesFor, writePartFile } from '../io/columns.js';
import type { ItemKind } from '../partition/serial.js';
import { filePartitioner } from './file-partitioner.js';
import type { FullRating } from './library/subjects.js';
import { readSubject, type SubjectOptions } from './partition-subject.js';
import { isModulePath, partFileOf } from './partitioner-names.js';
import { resolvePartitioner } from './resolve-partitioner.js';
import { checkWritable } from './writable.js';

export interface PartitionOptions extends SubjectOptions {
  /** Default: as many as there are targets, or as a part file has. */
  readonly parts?: number;
  readonly partitioner?: string;
  readonly imbalance?: number;
  readonly seed?: number;
  readonly targets?: Float64Array;
  /** Paths of files with a line for each item: its weight, its current part, and its new part. */
  readonly weights?: string;
  readonly from?: string;
  readonly out?: string;
}

export interface PartitionResult extends FullRating {
  readonly partitioner: string;
  readonly by: ItemKind;
  /** The partitioner's alone: without reading, rating or writing. */
  readonly seconds: number;
}

/** Partitions a mesh file or a METIS graph, and rates the result. */
export async function partitionFile(
  path: string,
  options: PartitionOptions,
  warn: (message: string) => void,
): Promise<PartitionResult> {
  const subject = readSubject(path, options, warn);
  const { by, count } = subject;
  const name = options.partitioner ?? subject.defaultPartitioner;
  const partFile = partFileOf(name);
  const given = partFile === undefined ? undefined : filePartitioner(partFile);
  const partitioner = given ?? (await resolvePartitioner(name));
  const parts = options.parts ?? options.targets?.length ?? given?.parts;
  if (parts === undefined) throw new InputError('Give the number of parts with --parts.');

  const { targets, seed, imbalance: tolerance, from, out } = options;
  const weights = options.weights ? valuesFor(readColumn(options.weights, 'weight'), count, by) : undefined;
  const current = from ? new Int32Array(valuesFor(readColumn(from, 'part'), count, by)) : undefined;
  const others = [options.weights, from, isModulePath(name) ? name : partFile].filter((file) => file !== undefined);
  if (out !== undefined) checkWritable(out, [...subject.files, ...others]);

  const request = { parts, targets, seed, tolerance, weights, current, warn };
  const start = performance.now();
  const assignment = await subject.partition(partitioner, request);
  const seconds = (performance.now() - start) / 1000;
  if (out !== undefined) writePartFile(out, assignment);
  return { partitioner: partitioner.name, by, ...(await subject.rate(assignment, request)), seconds };
}
