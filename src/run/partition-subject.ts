import { InputError } from '../errors.js';
import { readBytes } from '../io/files.js';
import { type GraphFile, readMetisGraph } from '../io/metis-graph.js';
import { readMesh } from '../io/read-mesh.js';
import { TRIANGLE_EXTENSION } from '../io/triangle.js';
import type { Mesh } from '../mesh/mesh.js';
import { refine, rootMesh } from '../mesh/refinement.js';
import { labelRoots } from '../mesh/roots.js';
import { partLoads, rateBalance } from '../partition/metrics/balance.js';
import { rateGraph, rateMesh, type Rating } from '../partition/metrics/rate.js';
import { ringRatio } from '../partition/metrics/ring.js';
import type { Partitioner } from '../partition/partitioner.js';
import { type ItemKind, partitionGraph, partitionMesh, type SerialOptions } from '../partition/serial.js';
import { shadowRatio } from './shadow-ratio.js';

const MAX_REFINED = 2e7;

export interface FullRating extends Rating {
  /** For the elements of a mesh. */
  readonly shadowRatio?: number;
  readonly ringRatio?: number;
  /** For a graph with several weights a vertex: the imbalance of each. */
  readonly imbalances?: number[];
}

/** What a file gives to be partitioned: the elements or vertices of a mesh, or the vertices of a graph. */
export interface Subject {
  readonly by: ItemKind;
  readonly count: number;
  readonly defaultPartitioner: string;
  /** Every file that was read. */
  readonly files: readonly string[];
  partition(partitioner: Partitioner, options: SerialOptions): Promise<Int32Array>;
  rate(assignment: Int32Array, options: SerialOptions): Promise<FullRating>;
}

export interface SubjectOptions {
  readonly by?: ItemKind;
  /** Bisections of every element before the mesh is partitioned. */
  readonly refine?: number;
  readonly mergeNodes?: boolean;
}

export function readSubject(path: string, options: SubjectOptions, warn: (message: string) => void): Subject {
  const bytes = TRIANGLE_EXTENSION.test(path) ? undefined : readBytes(path);
  if (bytes && isGraph(path, bytes)) {
    if (options.refine || options.mergeNodes) {
      throw new InputError(`${path}: is a graph. Leave out --refine and --merge-nodes, which are for meshes.`);
    }
    const file = readMetisGraph(bytes, path);
    file.warnings.forEach((warning) => warn(warning));
    return graphSubject(file, path);
  }
  const { mesh, warnings, files } = readMesh(path, { merge: options.mergeNodes });
  warnings.forEach((warning) => warn(warning));
  return meshSubject(bisected(rootMesh(labelRoots(mesh)), options.refine), options.by ?? 'elements', files, warn);
}

/** Of the meshes, only Triangle's and TetGen's start with a number, and their names tell them apart. */
function isGraph(path: string, bytes: Buffer): boolean {
  return /\.m?graph(\.gz)?$/i.test(path) || /^\s*(%|\d+[ \t]+\d)/.test(bytes.toString('latin1', 0, 4096));
}

function bisected(mesh: Mesh, times = 0): Mesh {
  if (times === 0) return mesh;
  if (mesh.cellCount * 2 ** times > MAX_REFINED) {
    throw new InputError(`--refine ${times} would make more than ${MAX_REFINED} elements. Ask for less.`);
  }
  return refine(mesh, new Uint8Array(mesh.cellCount).fill(times));
}

function graphSubject({ graph, otherWeights, vertexSizes }: GraphFile, path: string): Subject {
  return {
    by: 'vertices',
    count: graph.size,
    defaultPartitioner: 'multilevel',
    files: [path],
    partition: (partitioner, options) => partitionGraph(graph, partitioner, options),
    async rate(assignment, options) {
      const rating = rateGraph(graph, assignment, { ...options, vertexSizes });
      if (otherWeights.length === 0) return rating;
      const imbalances = [graph.vertexWeights, ...otherWeights].map(
        (weights) => rateBalance(partLoads(assignment, options.parts, weights), options.targets).imbalance,
      );
      return { ...rating, imbalances };
    },
  };
}

function meshSubject(mesh: Mesh, by: ItemKind, files: string[], warn: (message: string) => void): Subject {
  return {
    by,
    count: by === 'elements' ? mesh.cellCount : mesh.vertexCount,
    defaultPartitioner: 'reftree',
    files,
    partition: (partitioner, options) => partitionMesh(mesh, partitioner, { ...options, by }),
    async rate(assignment, options) {
      const rating = rateMesh(mesh, assignment, { ...options, by });
      if (by === 'vertices') return rating;
      const shadows = await shadowRatio(mesh, assignment, options.parts);
      if (shadows === undefined) warn('The shadow ratio is left out: it is too costly for so many parts and elements.');
      return { ...rating, shadowRatio: shadows, ringRatio: ringRatio(mesh, assignment, options.parts) };
    },
  };
}
