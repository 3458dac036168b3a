import { IntList, pick } from '../../base/arrays.js';
import type { Group, InitialMesh, Patch } from '../initial.js';
import { type VertexCells, vertexCells } from './facets.js';

type Members = Pick<Group, 'dimension' | 'members'>;

/** The cells that may have a member of some dimension, with their vertices, and which of them lie at each vertex. */
interface Candidates {
  readonly cells: Int32Array;
  readonly vertices: Int32Array;
  readonly around: VertexCells;
}

// By the members of a checked group, with the cells among which they were found. Neither array is ever changed.
const knownPatches = new WeakMap<Int32Array, { readonly among: Int32Array; readonly patch: Patch }>();

/** Saves later locators their work. */
export function rememberPatch({ cells }: InitialMesh, members: Int32Array, patch: Patch): void {
  knownPatches.set(members, { among: cells, patch });
}

/** Finds the facets, edges and points of some groups among the cells. It indexes only the few cells that may have one. */
export class MemberLocator {
  /** By the members' dimension. */
  private readonly candidates: Candidates[] = [];

  constructor(
    private readonly mesh: InitialMesh,
    private readonly groups: readonly Members[] = mesh.groups,
  ) {}

  /** For one of the groups. Each member gets the lowest-numbered cell that has it, or else -1. Do not change the result. */
  locate({ dimension, members }: Members): Patch {
    const known = knownPatches.get(members);
    if (known?.among === this.mesh.cells) return known.patch;
    const { cells, vertices, around } = (this.candidates[dimension] ??= this.findCandidates(dimension));
    const size = dimension + 1;
    const corners = this.mesh.dimension + 1;
    const count = members.length / size;
    const patch = { cells: new Int32Array(count).fill(-1), masks: new Uint8Array(count) };
    for (let m = 0; m < count; m++) {
      const pivot = leastBusy(members, m * size, size, around.offsets);
      if (pivot < 0) continue;
      for (let i = around.offsets[pivot]; i < around.offsets[pivot + 1]; i++) {
        const candidate = around.cells[i];
        let mask = 0;
        let found = 0;
        for (let k = 0; k < corners; k++) {
          const vertex = vertices[candidate * corners + k];
          const at = m * size;
          const isMember =
            +(members[at] === vertex) | +(members[at + (size >> 1)] === vertex) | +(members[at + size - 1] === vertex);
          mask |= isMember << k;
          found += isMember;
        }
        if (found < size) continue;
        patch.cells[m] = cells[candidate];
        patch.masks[m] = mask;
        break;
      }
    }
    return patch;
  }

  private findCandidates(dimension: number): Candidates {
    const { mesh } = this;
    const isInMember = new Uint8Array(mesh.coordinates.length / mesh.dimension);
    for (const { members } of this.groups.filter((group) => group.dimension === dimension)) {
      for (let i = 0; i < members.length; i++) isInMember[members[i]] = 1;
    }
    const cells = cellsWithFlags(mesh, isInMember, dimension + 1);
    const vertices = pick(mesh.cells, cells, mesh.dimension + 1);
    return { cells, vertices, around: vertexCells(vertices, mesh.dimension + 1, isInMember.length) };
  }
}

/** Those with at least so many flagged vertices. */
export function cellsWithFlags({ dimension, cells }: InitialMesh, flags: Uint8Array, least: number): Int32Array {
  const found = new IntList();
  for (let cell = 0, at = 0; at < cells.length; cell++, at += dimension + 1) {
    const count = flags[cells[at]] + flags[cells[at + 1]] + flags[cells[at + 2]];
    if (count + (dimension === 3 ? flags[cells[at + 3]] : 0) >= least) found.push(cell);
  }
  return found.view();
}

/** A member's vertex with the fewest cells, so that the hub of a fan costs nothing. It is -1 if one does not exist. */
function leastBusy(members: Int32Array, at: number, size: number, offsets: Int32Array): number {
  let pivot = members[at];
  for (let i = at; i < at + size; i++) {
    const vertex = members[i];
    if (vertex < 0 || vertex >= offsets.length - 1) return -1;
    if (offsets[vertex + 1] - offsets[vertex] < offsets[pivot + 1] - offsets[pivot]) pivot = vertex;
  }
  return pivot;
}
