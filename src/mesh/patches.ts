import { IntList } from '../graph/arrays.js';
import { EdgeTable } from '../graph/edge-table.js';
import type { Patch } from './initial.js';
import type { Mesh } from './mesh.js';

/** The local vertices in a mask. */
export function maskCorners(mask: number): number[] {
  return [0, 1, 2, 3].filter((k) => mask & (1 << k));
}

/** The facets, edges and points into which refinement has cut a patch of the initial mesh, by leaves and their masks. */
export function refinePatch(mesh: Mesh, patch: Patch): Patch {
  const { dimension, supports, rootStart } = mesh;
  const leaves = new IntList();
  const masks = new IntList();
  // Inside a root, only one leaf has a given part of a facet, but several may have an edge or a point.
  const seen = new EdgeTable(16, 0);
  const isNew = (leaf: number, mask: number): boolean => {
    const vertices = maskCorners(mask).map((k) => mesh.cells[leaf * (dimension + 1) + k]);
    return seen.count === seen.add(vertices[0], vertices[vertices.length - 1]);
  };
  patch.cells.forEach((root, member) => {
    const outside = 15 & ~patch.masks[member];
    const size = maskCorners(patch.masks[member]).length;
    for (let leaf = rootStart[root]; leaf < rootStart[root + 1]; leaf++) {
      // Most leaves have no corner on the member: no group of four bits that is free of the other vertices.
      const stray = (supports[leaf] & (outside * 0x1111)) | (dimension === 2 ? 0x1000 : 0);
      if (stray & 0xf && stray & 0xf0 && stray & 0xf00 && stray & 0xf000) continue;
      let mask = 0;
      let found = 0;
      for (let k = 0; k <= dimension; k++) {
        if ((stray >> (4 * k)) & 15) continue;
        mask |= 1 << k;
        found++;
      }
      if (found < size || (size < dimension && !isNew(leaf, mask))) continue;
      leaves.push(leaf);
      masks.push(mask);
    }
  });
  return { cells: leaves.toArray(), masks: Uint8Array.from(masks.toArray()) };
}
