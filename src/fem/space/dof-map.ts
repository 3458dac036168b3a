import { listModes, modeCount } from '../reference/modes.js';
import { type Entities, placeOf, type Topology } from './entities.js';

/** Where the dofs of one mode are: at `start` plus the offset of the entity at `place` in a leaf's list. */
export interface ModeDofs {
  readonly entities: Entities;
  readonly place: number;
  readonly start: number;
  /** By entity, and -1 where it has no such dof. If all have one the list is empty, and the offsets rise by `siblings`. */
  readonly offsets: Int32Array;
  readonly siblings: number;
}

/** A dof, and the first of its twins. Together they make one basis function. */
export type Tie = readonly [dof: number, leader: number];

/** The same for all leaves, or one for each. */
export type Degrees = number | LeafDegrees;

export interface LeafDegrees extends Uint8Array {
  /** Where the leaves are a part of a mesh: its highest degree, and those of each leaf's edges and then faces. */
  readonly whole?: { readonly highest: number; readonly ofSides: readonly Uint8Array[] };
}

export function highest(degrees: Degrees): number {
  if (typeof degrees === 'number') return degrees;
  return degrees.whole?.highest ?? degrees.reduce((most, degree) => Math.max(most, degree), 1);
}

export function degreeAt(degrees: Degrees, leaf: number): number {
  return typeof degrees === 'number' ? degrees : degrees[leaf];
}

export function raisedBy(degrees: Degrees, steps: number): Degrees {
  if (typeof degrees === 'number') return degrees + steps;
  const raise = (list: Uint8Array): Uint8Array => list.map((degree) => degree + steps);
  const { whole } = degrees;
  return Object.assign(raise(degrees), {
    whole: whole && { highest: whole.highest + steps, ofSides: whole.ofSides.map(raise) },
  });
}

/** By entity: the least of what its leaves give. */
export function leastOn(
  { count, ofCells, perCell }: Entities,
  given: (leaf: number, at: number) => number,
): Uint8Array {
  const least = new Uint8Array(count).fill(255);
  for (let at = 0; at < ofCells.length; at++)
    least[ofCells[at]] = Math.min(least[ofCells[at]], given(Math.floor(at / perCell), at));
  return least;
}

/** For each dof of a map, the same basis function's in one that has them all. Nothing, if they have the same numbers. */
export function embedding(from: DofMap, into: DofMap, leaves: number): Int32Array | undefined {
  if (from.modes.every(({ offsets }) => offsets.length === 0)) return undefined;
  const dofs = new Int32Array(from.count);
  for (let leaf = 0; leaf < leaves; leaf++) {
    for (let mode = 0; mode < from.modes.length; mode++)
      if (from.at(leaf, mode) >= 0) dofs[from.at(leaf, mode)] = into.at(leaf, mode);
  }
  return dofs;
}

/**
 * Numbers scalar basis functions by degree, so the vertices come first. An edge or a face has the least degree of its
 * leaves. The `solution` has all modes up to that, and the `bubbles` are those of the next degree.
 */
export class DofMap {
  /** For each degree from 0, how many dofs have that degree or less. */
  readonly upTo = [0];
  /** No leaf has a mode before this one. */
  readonly firstMode: number;
  /** From `firstMode` on. */
  readonly modes: ModeDofs[] = [];
  /** How far the degree of a leaf's last modes is above its own. */
  readonly lift: number;
  /** Where the dofs are just the vertices or just the edges, under their own numbers. */
  readonly sameAs?: Entities;
  /** On the seams of a periodic mesh. */
  readonly ties: Tie[] = [];

  constructor(topology: Topology, degrees: Degrees, kind: 'solution' | 'bubbles') {
    const { dimension } = topology.mesh;
    if (degrees === 1) this.sameAs = topology.entities(kind === 'solution' ? 1 : 2);
    this.lift = kind === 'bubbles' ? 1 : 0;
    const lowest = kind === 'solution' ? 1 : typeof degrees === 'number' ? degrees + 1 : 2;
    const modes = listModes(dimension, highest(degrees) + this.lift);
    const least: (Uint8Array | number)[] = [];
    this.firstMode = modeCount(dimension, lowest - 1);
    for (let degree = 1, start = 0; degree <= modes.at(-1)!.degree; this.upTo[degree++] = start) {
      for (let size = 1; size <= dimension + 1 && degree >= lowest; size++) {
        const block: number[] = [];
        for (let m = modeCount(dimension, degree - 1); m < modeCount(dimension, degree); m++)
          if (modes[m].corners.length === size) block.push(m);
        if (block.length === 0) continue;
        const entities = topology.entities(size);
        const { siblings } = modes[block[0]];
        const range = kind === 'bubbles' ? [degree - 1, degree - 1] : [degree, 255];
        const { offsets, count } = offsetsOf(
          entities,
          (least[size] ??= leastOf(entities, size, degrees)),
          siblings,
          range,
        );
        for (const m of block) {
          const { mask, index } = modes[m];
          this.modes[m - this.firstMode] = { entities, place: placeOf(mask), start: start + index, offsets, siblings };
        }
        topology.leaders(size)?.forEach((leader, entity) => {
          if (leader === entity) return;
          const [own, first] = [entity, leader].map((each) => offsets[each] ?? each * siblings);
          for (let k = 0; k < siblings && own >= 0 && first >= 0; k++)
            this.ties.push([start + own + k, start + first + k]);
        });
        start += count;
      }
    }
  }

  get count(): number {
    return this.upTo.at(-1)!;
  }

  /** The dof of a leaf's mode, which counts from `firstMode`, or -1. */
  at(leaf: number, mode: number): number {
    const { entities, place, start, offsets, siblings } = this.modes[mode];
    const entity = entities.perCell === 0 ? leaf : entities.ofCells[leaf * entities.perCell + place];
    const offset = offsets.length > 0 ? offsets[entity] : entity * siblings;
    return offset < 0 ? -1 : start + offset;
  }

  /** Fills `out` with the dofs of each leaf in turn, for the modes from `first` on. */
  list(out: Int32Array, first = 0): Int32Array {
    for (let leaf = 0, at = 0; at < out.length; leaf++) {
      for (let mode = first; mode < this.modes.length; mode++) out[at++] = this.at(leaf, mode);
    }
    return out;
  }
}

function leastOf(entities: Entities, size: number, degrees: Degrees): Uint8Array | number {
  if (typeof degrees === 'number' || entities.perCell === 0) return degrees;
  const ofSides = degrees.whole?.ofSides[size - 2];
  return leastOn(entities, (leaf, at) => ofSides?.[at] ?? degrees[leaf]);
}

/** For the entities whose degrees are in a range. */
function offsetsOf(
  { count }: Entities,
  least: Uint8Array | number,
  siblings: number,
  [from, to]: readonly number[],
): { offsets: Int32Array; count: number } {
  if (typeof least === 'number') return { offsets: new Int32Array(0), count: count * siblings };
  let next = 0;
  const offsets = new Int32Array(least.length);
  for (let at = 0; at < least.length; at++)
    offsets[at] = least[at] >= from && least[at] <= to ? (next += siblings) - siblings : -1;
  return { offsets, count: next };
}
