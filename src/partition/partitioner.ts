import type { Communicator } from '../comm/communicator.js';
import type { Graph } from '../graph/graph.js';
import type { Forest } from './forest.js';

/** A point for each item. */
export interface Points {
  readonly dimension: number;
  /** `dimension` numbers an item. */
  readonly values: Float64Array;
}

/**
 * This rank's share of what is to be partitioned; it may be empty. A view is built when it is first asked for, and
 * throws an InputError if the items do not have it.
 */
export interface Items {
  readonly count: number;
  coordinates(): Points;
  forest(): Forest;
  /**
   * Collective. On rank 0, the graph of the items of all ranks, numbered rank after rank, without the items' weights;
   * on the others, nothing. Elements are joined across facets, and vertices along edges.
   */
  gatherGraph(comm: Communicator): Promise<Graph | undefined>;
  /** Where the items are the leaves of a mesh: how many initial cells there are, and the one that each item lies in. */
  readonly initialCells?: () => { readonly count: number; readonly ofItems: Int32Array };
}

/** Arrays with an entry for each item cover this rank's items only. All else is the same on every rank. */
export interface PartitionInput extends Items {
  /** The items of all ranks. */
  readonly globalCount: number;
  /** From 1 to `globalCount`. */
  readonly parts: number;
  /** For each part, its size relative to the others: positive, with any sum. */
  readonly targets: Float64Array;
  /** For each item; finite, and zero or more. Absent: all 1. */
  readonly weights?: Float64Array;
  /** For each item, the part that it is in now, which may be `parts` or more. Absent: there is no partition yet. */
  readonly current?: Int32Array;
  readonly seed: number;
  /** The fraction by which a part may exceed its target, for methods that can trade balance for a smaller cut. */
  readonly tolerance: number;

  warn(message: string): void;
  /** Calls `make` once for each key, and keeps the result for as long as the initial mesh stays the same. */
  remember<T>(key: string, make: () => T): T;
}

export interface Partitioner {
  readonly name: string;
  readonly description: string;
  /** The parts are renumbered so that little moves, unless this is false. */
  readonly relabel?: boolean;
  /** Set where the method needs neither coordinates nor a tree, so that messages can suggest it for a bare graph. */
  readonly graphOnly?: boolean;
  /** Collective. Returns a part, from 0 to `parts - 1`, for each of this rank's items. */
  partition(input: PartitionInput, comm: Communicator): Promise<Int32Array> | Int32Array;
}
