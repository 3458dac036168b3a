import { physicsOf } from '../../physics/registry.js';
import type { InitialMesh } from '../../mesh/initial.js';
import type { ProblemSpec } from '../../problem/spec.js';
import { type SolveOptions, typicalDegree } from '../options/option-table.js';
import { threadCount, type WantedOptions } from '../options/options.js';
import { usableCores } from './limits.js';
import { bytesNeeded, type Memory } from './memory.js';

/** Work is counted in unknowns of a last 2D mesh. A thread takes about this much to start and to compile its code. */
const WORK_PER_RANK = 150_000;
const WORK_PER_UNKNOWN = { 2: 1, 3: 5 };
/** The initial mesh has no coarser ones to speed its solve, and it is solved on to full accuracy. */
const INITIAL_FACTOR = 3;
/** The relative error on n vertices is near this times n^(−degree / dimension): from 0.6 to 3 in the built-in problems. */
const ERROR_CONSTANT = 1.5;
/** For a thread's own heap, stack and code. */
const THREAD_BYTES = { resident: 2 ** 26, addresses: 2 ** 29 };
/** Of the memory, what ranks may take for themselves however large the mesh. */
const LEAST_SHARE = 0.05;

/** What decides how many ranks pay. */
export interface Demand {
  readonly spec: Pick<ProblemSpec, 'equation' | 'steps'>;
  readonly mesh: InitialMesh;
  readonly options: WantedOptions;
  /** Of the checkpoint that is resumed. */
  readonly savedRanks?: number;
}

/** One rank a core, as far as each has work that outweighs its start, and memory. */
export function autoRanks(demand: Demand, cores: number, memory: Memory): number {
  const { spec, mesh, options, savedRanks } = demand;
  const { dimension } = mesh;
  const unknownsPerVertex = physicsOf(spec.equation).components(dimension) * typicalDegree(options) ** dimension;
  const initial = mesh.coordinates.length / dimension;
  const vertices = Math.max(initial, expectedVertices(demand, unknownsPerVertex));
  const fits = (ranks: number, meshBytes: number): boolean =>
    [{ on: 'resident', bytes: memory.total } as const, ...memory.limits].every(({ on, bytes }) => {
      const needed = bytesNeeded(0, mesh, ranks) + Math.min(ranks, cores) * THREAD_BYTES[on];
      return needed <= Math.max(bytes - meshBytes, LEAST_SHARE * bytes);
    });
  // As many ranks as before give the bits of an unbroken run.
  if (savedRanks !== undefined && fits(savedRanks, 0)) return savedRanks;

  const solved = vertices * (spec.steps?.length ?? 1) + INITIAL_FACTOR * initial;
  let ranks = ranksForWork(solved * unknownsPerVertex * WORK_PER_UNKNOWN[dimension], cores);
  // The bound is about half of what a run takes.
  while (ranks > 1 && !fits(ranks, 2 * bytesNeeded(vertices, mesh, 0))) ranks--;
  return ranks;
}

/** What the options alone suggest, before the mesh is read. */
export function likelyThreads(options: SolveOptions): number {
  const { ranks = 1, maxVertices, maxUnknowns, tolerance, maxPhases } = options;
  if (options.degree === 'auto' && options.threads === undefined) return 1;
  const work = (tolerance ?? maxPhases) ? 0 : (maxUnknowns ?? maxVertices ?? 0);
  return threadCount(ranks === 'auto' ? ranksForWork(work, usableCores()) : ranks, options);
}

function ranksForWork(work: number, cores: number): number {
  return Math.max(1, Math.min(Math.floor(work / WORK_PER_RANK), cores));
}

/** A guess at where the first stopping rule is met. */
function expectedVertices({ mesh: { coordinates, dimension }, options }: Demand, unknownsPerVertex: number): number {
  const { maxVertices = Infinity, maxUnknowns = Infinity, maxPhases = Infinity, tolerance = 0 } = options;
  return Math.min(
    maxVertices,
    maxUnknowns / unknownsPerVertex,
    (coordinates.length / dimension) * 2 ** (maxPhases - 1),
    (ERROR_CONSTANT / tolerance) ** (dimension / typicalDegree(options)),
  );
}
