import { IntList, pick } from '../../base/arrays.js';
import { DisjointSets } from '../../base/disjoint-sets.js';
import { firstEqualRows } from '../../base/equal-rows.js';
import { EdgeTable } from '../../graph/edge-table.js';
import { facetNormal } from '../geometry/vectors.js';
import type { InitialMesh } from '../initial.js';
import { neighboursOf } from './facets.js';

/** The facets that give a mesh its shape: the boundary, the interfaces between kinds of cells, and any that are named. */
export class Skin {
  readonly count: number;
  /** `dimension` a facet, rising. */
  readonly vertices: Int32Array;
  /** For each named facet its number here, or -1 if it has no vertex. */
  readonly given: Int32Array;
  private readonly width: number;

  /** `named` has `dimension` vertices for each facet, in any order. */
  constructor(
    private readonly mesh: InitialMesh,
    cellKinds?: Int32Array,
    named: ArrayLike<number> = [],
  ) {
    const { dimension, cells } = mesh;
    const corners = dimension + 1;
    const neighbours = neighboursOf(mesh);
    const rows = new IntList();
    for (let i = 0; i < named.length; i++) rows.push(named[i]);
    const kinds = cellKinds?.some((kind) => kind !== cellKinds[0]) ? cellKinds : undefined;
    for (let cell = 0, first = 0; first < neighbours.length; cell++, first += corners) {
      for (let side = first; side < first + corners; side++) {
        const other = neighbours[side];
        if (other >= 0 && !(kinds && other > cell && kinds[other] !== kinds[cell])) continue;
        for (let at = first; at < first + corners; at++) if (at !== side) rows.push(cells[at]);
      }
    }
    const all = rows.toArray();
    sortRows(all, dimension);
    const firsts = firstEqualRows(all, dimension);
    const numbers = new Int32Array(firsts.length).fill(-1);
    const vertices = new IntList();
    firsts.forEach((first, row) => {
      if (all[row * dimension] < 0) return;
      numbers[row] = first === row ? vertices.length / dimension : numbers[first];
      for (let k = 0; k < dimension && first === row; k++) vertices.push(all[row * dimension + k]);
    });
    this.width = dimension;
    this.vertices = vertices.toArray();
    this.count = vertices.length / dimension;
    this.given = numbers.slice(0, named.length / dimension);
  }

  verticesOf(facets: readonly number[]): Int32Array {
    const { width, vertices } = this;
    return pick(vertices, Int32Array.from(facets), width);
  }

  /** A unit vector, to either side. */
  normal(facet: number): number[] {
    return facetNormal(this.mesh, this.vertices, facet * this.width);
  }

  heightOver(facet: number, vertex: number): number {
    const {
      width,
      mesh: { coordinates: x },
    } = this;
    const [normal, foot] = [this.normal(facet), this.vertices[facet * width]];
    return normal.slice(0, width).reduce((sum, n, k) => sum + n * (x[vertex * width + k] - x[foot * width + k]), 0);
  }

  /** Of the angle by which the skin turns between two facets that meet: 1 if they lie flat, -1 if they fold shut. */
  cosine(f: number, g: number): number {
    const { width, vertices } = this;
    // The shared vertices, and then each facet's own.
    const corners: number[] = [];
    let [ofF, ofG] = [0, 0];
    for (let k = 0; k < width; k++) {
      const vertex = vertices[f * width + k];
      let isShared = false;
      for (let at = g * width; at < (g + 1) * width; at++) isShared ||= vertices[at] === vertex;
      if (isShared) corners.push(vertex);
      else ofF = vertex;
    }
    for (let at = g * width; at < (g + 1) * width; at++) if (!corners.includes(vertices[at])) ofG = vertices[at];
    corners.push(ofF);
    const m = facetNormal(this.mesh, corners, 0);
    corners[width - 1] = ofG;
    const n = facetNormal(this.mesh, corners, 0);
    return -(m[0] * n[0] + m[1] * n[1] + m[2] * n[2]);
  }

  /** Each ridge, which is an edge in 3D and a vertex in 2D, with the facets around it. */
  forEachRidge(visit: (a: number, b: number, facets: number[]) => void): void {
    const { width, vertices } = this;
    const ridges = new EdgeTable(this.mesh.coordinates.length / width, 2 * this.count);
    // Chains through the places in `vertices`, which rise.
    const [first, next] = [new Int32Array(vertices.length).fill(-1), new Int32Array(vertices.length)];
    const ridgeAt = vertices.map((vertex, at) =>
      ridges.add(vertex, vertices[width === 2 ? at : at % 3 === 2 ? at - 2 : at + 1]),
    );
    for (let at = vertices.length - 1; at >= 0; at--) {
      next[at] = first[ridgeAt[at]];
      first[ridgeAt[at]] = at;
    }
    for (let ridge = 0; ridge < ridges.count; ridge++) {
      let count = 0;
      for (let at = first[ridge]; at >= 0; at = next[at]) count++;
      const facets = new Array<number>(count);
      for (let at = first[ridge], k = 0; at >= 0; at = next[at]) facets[k++] = (at / width) | 0;
      visit(ridges.lower[ridge], ridges.higher[ridge], facets);
    }
  }

  /** The connected sets of chosen facets. */
  pieces(
    isChosen: (facet: number) => boolean,
    isJoined: (f: number, g: number, a: number, b: number) => boolean,
  ): number[][] {
    const sets = new DisjointSets(this.count);
    this.forEachRidge((a, b, around) => {
      for (let i = 0; i < around.length; i++) {
        for (let j = i + 1; j < around.length; j++) {
          const f = around[i];
          const g = around[j];
          if (sets.find(f) !== sets.find(g) && isChosen(f) && isChosen(g) && isJoined(f, g, a, b)) sets.unite(f, g);
        }
      }
    });
    const pieces: number[][] = [];
    sets.numbered().setOf.forEach((set, facet) => isChosen(facet) && (pieces[set] ??= []).push(facet));
    return pieces.filter(Boolean);
  }
}

/** Each short row in itself, by insertion. */
function sortRows(rows: Int32Array, width: number): void {
  for (let first = 0; first < rows.length; first += width) {
    for (let i = first + 1; i < first + width; i++) {
      const value = rows[i];
      let at = i;
      for (; at > first && rows[at - 1] > value; at--) rows[at] = rows[at - 1];
      rows[at] = value;
    }
  }
}
