import { flagged, pick, setBits } from '../../base/arrays.js';
import { EdgeTable } from '../../graph/edge-table.js';
import { withArena } from '../../kernels/arena.js';
import { findParts } from '../../kernels/generated/patches.js';
import type { Patch } from '../initial.js';
import type { Mesh } from '../mesh.js';
import { rootOfCell } from '../refine/base-part.js';

const CORNERS = Array.from({ length: 16 }, (_, mask) => setBits(mask));

/** The local vertices in a mask. */
export function maskCorners(mask: number): readonly number[] {
  return CORNERS[mask & 15];
}

/** The vertices of each member in turn. */
export function verticesOfPatch({ dimension, cells }: Pick<Mesh, 'dimension' | 'cells'>, patch: Patch): Int32Array {
  return Int32Array.from(
    [...patch.cells].flatMap((cell, member) =>
      maskCorners(patch.masks[member]).map((k) => cells[cell * (dimension + 1) + k]),
    ),
  );
}

/** The facets, edges and points into which refinement has cut a patch of the initial mesh, by leaves and their masks. */
export function refinePatch(mesh: Mesh, whole: Patch): Patch {
  const patch = onRoots(mesh, whole);
  if (patch.cells.length === 0) return patch;
  const parts = withArena((arena) => {
    const members = [patch.cells.length, arena.hold(patch.cells), arena.hold(patch.masks)] as const;
    const tree = [arena.hold(mesh.rootStart), arena.hold(mesh.supports)] as const;
    for (let room = patch.cells.length + (mesh.cellCount >> 3); ;) {
      const [cells, masks] = [arena.i32(room), arena.u8(room)];
      const count = findParts(mesh.dimension + 1, ...members, ...tree, room, cells, masks);
      if (count <= room) return { cells: cells.slice(0, count), masks: masks.slice(0, count) };
      room = count;
    }
  });
  return withoutRepeats(mesh, parts);
}

function onRoots({ baseMesh }: Mesh, patch: Patch): Patch {
  if (!baseMesh.part) return patch;
  const roots = patch.cells.map((cell) => rootOfCell(baseMesh, cell));
  return { cells: roots.filter((root) => root >= 0), masks: patch.masks.filter((_, member) => roots[member] >= 0) };
}

/** Inside a root, only one leaf has a given part of a facet, but several may have an edge or a point. */
function withoutRepeats({ dimension, cells }: Mesh, parts: Patch): Patch {
  const seen = new EdgeTable(16, 0);
  const isKept = new Uint8Array(parts.cells.length).fill(1);
  for (let part = 0; part < isKept.length; part++) {
    const mask = parts.masks[part];
    const missing = ((2 << dimension) - 1) ^ mask;
    if ((missing & (missing - 1)) === 0) continue;
    const [first, last] = [31 - Math.clz32(mask & -mask), 31 - Math.clz32(mask)];
    const at = parts.cells[part] * (dimension + 1);
    isKept[part] = Number(seen.count === seen.add(cells[at + first], cells[at + last]));
  }
  if (!isKept.includes(0)) return parts;
  const kept = flagged(isKept);
  return { cells: pick(parts.cells, kept), masks: pick(parts.masks, kept) };
}
