import { counted } from '../../base/wording.js';
import { nameVertex } from '../topology/pieces.js';
import { along, pointOf, scaled } from '../geometry/vectors.js';
import type { CurvedPatch, InitialMesh, Patch } from '../initial.js';
import type { BaseMesh, SurfacePatch } from '../mesh.js';
import { labelBaseMesh } from '../refine/base-mesh.js';
import { Arcs, inTurn } from './arcs.js';
import { bentCells } from './bent-cells.js';
import { type Bends, bendVertices, Blending, type CellArc } from './blending.js';
import type { Features } from './edge-freedom.js';
import { NodeEdge } from './node-patches.js';
import { Untangler } from './untangle.js';
import type { Projection } from './primitives.js';
import { maskCorners } from '../topology/patches.js';

/** Roots whose refinements follow the mesh's shape and the declared surfaces. Initial vertices are moved exactly onto theirs. */
export function curvedBaseMesh(initial: InitialMesh, curved: readonly CurvedPatch[], features?: Features): BaseMesh {
  if (curved.length === 0 && !initial.shape) return labelBaseMesh(initial);
  const { dimension, cells } = initial;
  const arcs = new Arcs(initial, curved);
  const bent = bentCells(initial, arcs);
  if (bent.size === 0 && curved.length === 0) return labelBaseMesh(initial);

  const snapped = { ...initial, coordinates: initial.coordinates.slice() };
  const point = new Float64Array(3);
  arcs.atVertices.forEach((surfaces, vertex) => {
    point.set(pointOf(initial, vertex));
    inTurn(surfaces)(point);
    for (let k = 0; k < dimension; k++) snapped.coordinates[vertex * dimension + k] = point[k];
  });
  const blending = new Blending(snapped);
  const cellKinds = features?.cellKinds ?? new Int32Array(cells.length / (dimension + 1));
  const untangler = new Untangler(blending, arcs, bent, { cellKinds, patches: features?.patches ?? [] });
  const flat: number[] = [];
  for (let folded = untangler.untangle([...bent.keys()]); folded.length > 0;) {
    flat.push(...folded);
    folded = untangler.untangle(flatten(folded, bent));
  }
  return labelBaseMesh(snapped, {
    bentRoots: [...bent.keys()],
    patches: surfacePatches(blending, arcs, bent, curved),
    warning:
      flat.length > 0
        ? `The mesh is too coarse for its curved surfaces near ${nameVertex(initial, cells[flat[0] * (dimension + 1)])}: ` +
          `${counted(new Set(flat).size, 'cell')} would fold, so the faces there stay flat. Results near them are those of a faceted part. Mesh it more finely there.`
        : undefined,
    bend: (mesh, coordinates) => bendVertices(blending, bent, mesh, coordinates),
  });
}

/** Straightens all that bends some cells, and the facets on those edges. Returns the cells that this changes. */
function flatten(folded: readonly number[], bent: ReadonlyMap<number, Bends>): number[] {
  for (const cell of folded) {
    const { edges, facets, bows } = bent.get(cell)!;
    for (const { arc } of [...edges, ...facets]) arc.isFlattened = true;
    for (const { offset } of edges.length + facets.length === 0 ? bows : []) offset.fill(0);
  }
  const isKept = ({ arc }: CellArc): boolean => !arc.isFlattened;
  return [...bent].flatMap(([cell, bends]) => {
    const flat = bends.edges.filter((edge) => !isKept(edge));
    const facets = bends.facets.filter((facet) => isKept(facet) && flat.every(({ mask }) => mask & ~facet.mask));
    if (flat.length === 0 && facets.length === bends.facets.length && bends.bows.length === 0) return [];
    bends.edges = bends.edges.filter(isKept);
    bends.facets = facets;
    return [cell];
  });
}

/** The declared surfaces come last. The first patch has the other facets, and the edges that are on no facet, bows among them. */
function surfacePatches(
  { mesh, isLinear }: Blending,
  arcs: Arcs,
  bent: ReadonlyMap<number, Bends>,
  curved: readonly CurvedPatch[],
): SurfacePatch[] {
  const corners = mesh.dimension + 1;
  const arcAt = (cell: number, mask: number): CellArc | undefined => {
    const bends = bent.get(cell);
    return (maskCorners(mask).length === 2 ? bends?.edges : bends?.facets)?.find((each) => each.mask === mask);
  };
  const seen = { edges: new Uint8Array(arcs.edges.length), facets: new Uint8Array(arcs.facets.length) };
  const cover = ({ edges }: Bends, { corners: own, mask, arc }: CellArc): void => {
    if (own.length === 3) seen.facets[arc.index] = 1;
    for (const edge of edges) if ((edge.mask & ~mask) === 0) seen.edges[edge.arc.index] = 1;
  };
  const declared = curved.map(({ patch, project }) => {
    const keys: number[] = [];
    patch.cells.forEach((cell, member) => {
      const found = arcAt(cell, patch.masks[member]);
      if (!found) return;
      keys.push(16 * cell + found.mask);
      cover(bent.get(cell)!, found);
    });
    return { patch: patchOf(keys), isDeclared: true, project };
  });
  const own: number[] = [];
  for (const kind of ['facets', 'edges'] as const) {
    const isSeen = seen[kind];
    bent.forEach((bends, cell) => {
      for (const each of kind === 'edges' ? bends.edges : bends.facets) {
        if (isSeen[each.arc.index]) continue;
        own.push(16 * cell + each.mask);
        cover(bends, each);
      }
    });
  }
  const [bowed, offsets] = [new Map<number, Projection>(), new Set<Float64Array>()];
  bent.forEach(({ bows }, cell) => {
    for (const { corners: ends, offset } of bows) {
      if (isLinear || offsets.has(offset)) continue;
      const [a, b] = ends.map((k) => pointOf(mesh, mesh.cells[cell * corners + k]));
      own.push(16 * cell + (1 << ends[0]) + (1 << ends[1]));
      bowed.set(own.at(-1)!, new NodeEdge(a, b, [along(scaled(along(a, b), 0.5), offset)]).project);
      offsets.add(offset);
    }
  });
  // Callers ask for several points of one member in a row.
  let [lastKey, last] = [-1, undefined as Projection | undefined];
  const project: SurfacePatch['project'] = (point, cell, mask) => {
    const key = 16 * cell + mask;
    if (key !== lastKey) last = arcAt(cell, mask)?.arc.project ?? bowed.get(key);
    lastKey = key;
    last?.(point);
  };
  return [{ patch: patchOf(own), isDeclared: false, project }, ...declared].filter(
    ({ patch }) => patch.cells.length > 0,
  );
}

/** A key is 16 times a cell, and a mask. */
function patchOf(keys: readonly number[]): Patch {
  const patch = { cells: new Int32Array(keys.length), masks: new Uint8Array(keys.length) };
  keys.forEach((key, member) => {
    patch.cells[member] = Math.floor(key / 16);
    patch.masks[member] = key % 16;
  });
  return patch;
}
