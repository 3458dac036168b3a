import { withArena } from '../../kernels/arena.js';
import type { Patch } from '../../mesh/initial.js';
import { modeCount } from '../reference/modes.js';
import { materialAt, type Space } from '../space/space.js';
import { Batch } from './batch.js';
import type { Group, Pass } from './cells.js';
import { Programs } from './programs.js';
import { Workspace } from './workspace.js';
import type { Form } from '../form/equation.js';
import { roughDataOf } from '../rough/rough-data.js';

/** Not a power of 2, at which the rows of a batch would compete for the same sets of the cache. */
const MOST_CELLS = 504;
/** About as many numbers of a batch stay in the second-level cache. */
const MOST_NUMBERS = 32_768;

/** Visits of a space's leaves in batches. Within a batch, the leaves keep their order. */
export interface Batches {
  /** All leaves, or those that are chosen. */
  ofLeaves(visit: (batch: Batch) => void, chosen?: (leaf: number) => boolean): void;
  ofPatch(patch: Patch, visit: (batch: Batch) => void, chosen?: (leaf: number) => boolean): void;
}

/** Lends the means for passes over a space, in which fields see `solution`. That must not change meanwhile. */
export function withBatches<T>(space: Space, solution: Float64Array | undefined, work: (batches: Batches) => T): T {
  return withArena((arena) => {
    const programs = space.remember('programs', () => new Programs(space.mesh.dimension, space.components));
    return work(new Grouper({ space, solution, programs, workspace: new Workspace(arena, MOST_CELLS) }));
  });
}

class Grouper implements Batches {
  private readonly groups = new Map<number, Group>();

  constructor(private readonly pass: Pass) {}

  ofLeaves(visit: (batch: Batch) => void, chosen?: (leaf: number) => boolean): void {
    const { mesh, materials, degrees, geometry, references } = this.pass.space;
    const { rootStart, cellCount } = mesh;

    const { model } = this.pass.space;
    const rough = roughDataOf(this.pass.space);
    const isRough = rough.leaves;
    const isMixed = typeof degrees !== 'number' || geometry !== undefined;
    this.pass.workspace.isSparse = false;
    for (let root = 0, leaf = 0; leaf < cellCount;) {
      const material = materials[root];
      while (materials[root] === material) root++;
      for (const end = rootStart[root]; leaf < end;) {
        const group = this.groupOf(
          material,
          leaf,
          references.whole,
          isRough?.[leaf] ? model.equations[material] : undefined,
        );
        leaf = take(
          group,
          leaf,
          isMixed ? leaf + 1 : endOfRun(isRough, leaf, Math.min(end, leaf + MOST_CELLS)),
          chosen,
        );
        if (group.count === group.leaves.length) this.flush(group, visit);
      }
    }
    for (const group of this.groups.values()) this.flush(group, visit);
  }

  ofPatch(patch: Patch, visit: (batch: Batch) => void, chosen?: (leaf: number) => boolean): void {
    const { cells, masks } = patch;
    const { conditions } = this.pass.space;
    const rough = roughDataOf(this.pass.space);
    const form = conditions.find((condition) => condition.patch === patch)?.form;
    const isRough = form && rough.membersOf(patch, form);
    this.pass.workspace.isSparse = true;
    for (let member = 0; member < cells.length; member++) {
      if (chosen && !chosen(cells[member])) continue;
      const group = this.groupOf(
        materialAt(this.pass.space, cells[member]),
        cells[member],
        masks[member],
        isRough?.[member] ? form : undefined,
      );
      group.members[group.count] = member;
      group.leaves[group.count++] = cells[member];
      if (group.count === group.leaves.length) this.flush(group, visit);
    }
    for (const group of this.groups.values()) this.flush(group, visit);
  }

  private groupOf(material: number, leaf: number, mask: number, rough?: Form): Group {
    const { space, workspace } = this.pass;
    const { degrees, geometry } = space;
    const degree = typeof degrees === 'number' ? degrees : degrees[leaf];
    const isCurved = geometry?.isCurved[leaf] === 1;
    const key = ((material * 16 + degree) * 16 + mask) * 4 + (isCurved ? 1 : 0) + (rough ? 2 : 0);
    let group = this.groups.get(key);
    // Each patch has its own form, and leaves its groups empty.
    if (group) return rough ? Object.assign(group, { rough }) : group;
    const capacity = capacityFor(space, degree);
    const [leaves, members] = [workspace.arena.i32(capacity), workspace.arena.i32(capacity)];
    this.groups.set(key, (group = { material, degree, isCurved, mask, rough, leaves, members, count: 0 }));
    return group;
  }

  private flush(group: Group, visit: (batch: Batch) => void): void {
    const { leaves, count } = group;
    if (count === 0) return;
    const width = 8 * Math.ceil(count / 8);
    leaves.fill(leaves[count - 1], count, width);
    this.pass.workspace.restart(width);
    visit(new Batch(this.pass, group));
    group.count = 0;
  }
}

/** Adds the chosen leaves of a range until the group is full. Returns the first that it has not looked at. */
function take(group: Group, leaf: number, end: number, chosen?: (leaf: number) => boolean): number {
  const { leaves } = group;
  let { count } = group;
  for (; leaf < end && count < leaves.length; leaf++) if (!chosen || chosen(leaf)) leaves[count++] = leaf;
  group.count = count;
  return leaf;
}

function endOfRun(flags: Uint8Array | undefined, first: number, end: number): number {
  if (!flags) return end;
  let leaf = first;
  while (leaf < end && flags[leaf] === flags[first]) leaf++;
  return leaf;
}

function capacityFor({ mesh: { dimension }, components, surplus }: Space, degree: number): number {
  const points = (degree + (surplus + 1) / 2) ** dimension;
  const numbers = (components * modeCount(dimension, degree)) ** 2 + points * components * (dimension + 1);
  return 8 * Math.min(Math.ceil(MOST_NUMBERS / numbers / 8), MOST_CELLS / 8);
}
