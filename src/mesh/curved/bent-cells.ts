import type { InitialMesh } from '../initial.js';
import { cellsWithFlags } from '../topology/members.js';
import { maskCorners } from '../topology/patches.js';
import type { Arc, Arcs } from './arcs.js';
import type { Bends, CellArc } from './blending.js';

/** What bends each initial cell that has an arc. The cells of the facets come first, in their order. */
export function bentCells(mesh: InitialMesh, arcs: Arcs): Map<number, Bends> {
  const { dimension, cells } = mesh;
  const corners = dimension + 1;
  const facets = new FacetFinder(arcs);
  /** For each facet, the cells on its two sides. */
  const sides = new Int32Array(2 * arcs.facets.length).fill(-1);
  const all = new Map<number, Bends>();
  const touching = cellsAtArcs(mesh, arcs);
  const [edgesHere, facetsHere]: CellArc[][] = [[], []];
  for (let n = 0; n < touching.length; n++) {
    const cell = touching[n];
    const first = cell * corners;
    let edgeCount = 0;
    let facetCount = 0;
    for (let i = 1; i < corners; i++) {
      for (let j = 0; j < i; j++) {
        const edge = arcs.table.find(cells[first + i], cells[first + j]);
        if (edge < 0) continue;
        const arc = arcs.edges[edge];
        if (arc) edgesHere[edgeCount++] = cellArc((1 << i) | (1 << j), arc);
        for (let k = 0; k < corners; k++) {
          const facet = facets.find(edge, cells[first + k]);
          if (!facet) continue;
          facetsHere[facetCount++] = cellArc((1 << i) | (1 << j) | (1 << k), facet);
          sides[2 * facet.index + (sides[2 * facet.index] < 0 ? 0 : 1)] = cell;
        }
      }
    }
    if (edgeCount + facetCount === 0) continue;
    const own = facetCount > 0 ? facetsHere.slice(0, facetCount) : NONE;
    all.set(cell, { edges: edgesHere.slice(0, edgeCount), facets: own, bows: NONE });
  }
  const bent = new Map<number, Bends>();
  sides.forEach((cell) => cell >= 0 && bent.set(cell, all.get(cell)!));
  all.forEach((bends, cell) => bent.set(cell, bends));
  return bent;
}

const NONE: readonly never[] = [];

function cellArc(mask: number, arc: Arc): CellArc {
  return { corners: maskCorners(mask), mask, arc };
}

/** Those with two vertices on arcs. */
function cellsAtArcs(mesh: InitialMesh, { table }: Arcs): Int32Array {
  const isOnArc = new Uint8Array(mesh.coordinates.length / mesh.dimension);
  for (let edge = 0; edge < table.count; edge++) isOnArc[table.lower[edge]] = isOnArc[table.higher[edge]] = 1;
  return cellsWithFlags(mesh, isOnArc, 2);
}

/** Chains each facet to the first of its edges that is in the table. */
class FacetFinder {
  private readonly latest: Int32Array;
  private readonly previous: Int32Array;
  private readonly apexes: Int32Array;

  constructor(private readonly arcs: Arcs) {
    const { table, facets } = arcs;
    const vertices = arcs.facetVertices.view();
    this.latest = new Int32Array(table.count).fill(-1);
    this.previous = new Int32Array(facets.length);
    this.apexes = new Int32Array(facets.length);
    for (let facet = 0, at = 0; facet < facets.length; facet++, at += 3) {
      for (let k = 0; k < 3; k++) {
        const edge = table.find(vertices[at + k], vertices[at + ((k + 1) % 3)]);
        if (edge < 0) continue;
        this.apexes[facet] = vertices[at + ((k + 2) % 3)];
        this.previous[facet] = this.latest[edge];
        this.latest[edge] = facet;
        break;
      }
    }
  }

  find(edge: number, apex: number): Arc | undefined {
    let facet = this.latest[edge];
    while (facet >= 0 && this.apexes[facet] !== apex) facet = this.previous[facet];
    return facet < 0 ? undefined : this.arcs.facets[facet];
  }
}
