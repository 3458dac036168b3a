// What bending does to the leaves of a refined mesh.

import { EdgeTable } from '../../graph/edge-table.js';
import { Simplex } from '../geometry/simplex.js';
import type { Patch } from '../initial.js';
import type { Mesh, SurfacePatch } from '../mesh.js';
import { rootOfCell } from '../refine/base-part.js';
import { refinePatch } from '../topology/patches.js';
import { rootOfLeaf } from '../topology/tree.js';
import { Jacobians, leastHeight, samplePoints } from './jacobians.js';

const EDGES = [
  [0, 1],
  [0, 2],
  [1, 2],
  [0, 3],
  [1, 3],
  [2, 3],
];

/** A surface patch on the leaves. */
export interface LeafPatch {
  readonly patch: Patch;
  readonly isDeclared: boolean;
  /** Moves a point onto the surface. It lies inside the part of a leaf that has the corners in `mask`. */
  project(point: Float64Array, leaf: number, mask: number): void;
}

export function leafPatches(mesh: Mesh): LeafPatch[] {
  const { baseMesh, supports, rootStart } = mesh;
  let root = 0;
  return (baseMesh.surface?.patches ?? []).map(({ patch, isDeclared, project }: SurfacePatch) => ({
    patch: refinePatch(mesh, patch),
    isDeclared,
    project(point, leaf, mask) {
      if (leaf < rootStart[root] || leaf >= rootStart[root + 1]) root = rootOfLeaf(mesh, leaf);
      let rootMask = 0;
      for (let i = 0; i < 4; i++) if (mask & (1 << i)) rootMask |= (supports[leaf] >> (4 * i)) & 15;
      project(point, baseMesh.part?.cells[root] ?? root, rootMask);
    },
  }));
}

/** The leaves that would fold if their curved edges were parabolas. */
export function foldingLeaves(mesh: Mesh): number[] {
  const { dimension, cells, coordinates, cellCount, vertexCount } = mesh;
  const corners = dimension + 1;
  const [table, offsets, isOnArc] = [new EdgeTable(vertexCount, 0), [] as number[], new Uint8Array(vertexCount)];
  const point = new Float64Array(3);
  for (const { patch, project } of leafPatches(mesh)) {
    patch.cells.forEach((leaf, member) => {
      for (const [i, j] of EDGES) {
        const mask = (1 << i) | (1 << j);
        if (mask & ~patch.masks[member]) continue;
        const [a, b] = [cells[leaf * corners + i], cells[leaf * corners + j]];
        if (table.count !== table.add(a, b)) continue;
        isOnArc[a] = isOnArc[b] = 1;
        const middle = (k: number): number =>
          k < dimension ? (coordinates[a * dimension + k] + coordinates[b * dimension + k]) / 2 : 0;
        for (let k = 0; k < 3; k++) point[k] = middle(k);
        project(point, leaf, mask);
        for (let k = 0; k < 3; k++) offsets.push(point[k] - middle(k));
      }
    });
  }
  // A fold that is nearer to the sides than any quadrature point does no harm, and the tip of a cusp is always one.
  const [cell, samples, folding] = [new Simplex(dimension), samplePoints(corners, [0.05, 1]), [] as number[]];
  const edges = EDGES.filter(([, j]) => j < corners);
  for (let leaf = 0, at = 0; leaf < cellCount; leaf++, at += corners) {
    let count = 0;
    for (let i = at; i < at + corners; i++) count += isOnArc[cells[i]];
    if (count < 2) continue;
    cell.load(mesh, leaf);
    const bent = edges.filter(([i, j]) => table.find(cells[at + i], cells[at + j]) >= 0);
    const firstOf = ([i, j]: readonly number[]): number => 3 * table.find(cells[at + i], cells[at + j]);
    const depth = bent.reduce(
      (sum, ends) => sum + Math.hypot(offsets[firstOf(ends)], offsets[firstOf(ends) + 1], offsets[firstOf(ends) + 2]),
      0,
    );
    if (4 * depth < leastHeight(cell)) continue;
    const jacobians = new Jacobians(cell, samples);
    for (const ends of bent)
      jacobians.addBow({ corners: ends, offset: Float64Array.from(offsets.slice(firstOf(ends), firstOf(ends) + 3)) });
    if (jacobians.least() < 0.02) folding.push(leaf);
  }
  return folding;
}

/** The leaves that bending has turned inside out, or all but flattened. */
export function invertedLeaves(mesh: Mesh): number[] {
  const { dimension, baseMesh, parents } = mesh;
  if (!baseMesh.surface) return [];
  const inverted: number[] = [];
  const straight = mesh.coordinates.slice();
  for (let i = baseMesh.initial.coordinates.length; i < straight.length; i++) {
    const [vertex, k] = [Math.floor(i / dimension), i % dimension];
    straight[i] =
      0.5 * (straight[parents[2 * vertex] * dimension + k] + straight[parents[2 * vertex + 1] * dimension + k]);
  }
  const unbent = { cells: mesh.cells, coordinates: straight };
  const [before, after] = [new Simplex(dimension), new Simplex(dimension)];
  for (const cell of baseMesh.surface.bentRoots) {
    const root = rootOfCell(baseMesh, cell);
    if (root < 0 || mesh.rootStart[root + 1] === mesh.rootStart[root] + 1) continue;
    for (let leaf = mesh.rootStart[root]; leaf < mesh.rootStart[root + 1]; leaf++) {
      before.load(unbent, leaf);
      after.load(mesh, leaf);
      if (before.orientation !== after.orientation || after.measure < 0.01 * before.measure) inverted.push(leaf);
    }
  }
  return inverted;
}
