import { pick, sum } from '../../base/arrays.js';
import type { Graph } from '../../graph/graph.js';
import { groupByLabel } from '../../base/permutation.js';
import { largest } from './balance.js';
import type { Survey } from './survey.js';

/** The surface indices and the adjacency are those of Campbell et al., Dynamic Octree Load Balancing, section 3.1. */
export interface Cut {
  /** Edges between parts, each counted once. */
  readonly cutEdges: number;
  /** Their summed weight, if edges have weights. */
  readonly cutWeight?: number;
  /** m/M: cut edges as a percentage of all edges. */
  readonly cutPercent: number;
  /** Over the parts, of the cut edges that leave each. */
  readonly cutPerPart: { readonly mean: number; readonly max: number };
  readonly surfaceIndex: { readonly max: number; readonly average: number; readonly global: number };
  /** Over the parts, of the other parts that each touches: as a count, and as a percentage of the others. */
  readonly adjacency: Readonly<Record<'mean' | 'max' | 'meanPercent' | 'maxPercent', number>>;
  /** Over the items, the item's size times the other parts among its neighbours. */
  readonly volume: number;
}

export interface CutOptions {
  /** For a dual graph, the facets of an element. Those on the domain's boundary are faces, though not edges. */
  readonly sides?: number;
  readonly vertexSizes?: Float64Array;
}

export function rateCut(
  graph: Graph,
  assignment: Int32Array,
  { sizes, inner, border }: Survey,
  options: CutOptions = {},
): Cut {
  const parts = sizes.length;
  const { cut, touched, cutWeight, volume } = tally(graph, assignment, parts, border, options.vertexSizes);
  const faces = cut.map((b, part) => (options.sides ? options.sides * sizes[part] - inner[part] : b + inner[part]));
  const indices = cut.map((b, part) => ratio(b, faces[part]));
  const cutEdges = sum(cut) / 2;
  const [mean, max] = [sum(touched) / parts, largest(touched)];
  return {
    cutEdges,
    cutWeight: graph.edgeWeights && cutWeight,
    cutPercent: ratio(100 * cutEdges, graph.start[graph.size] / 2),
    cutPerPart: { mean: sum(cut) / parts, max: largest(cut) },
    surfaceIndex: {
      max: largest(indices),
      average: sum(indices) / parts,
      global: ratio(cutEdges, sum(faces) - cutEdges),
    },
    adjacency: { mean, max, meanPercent: ratio(100 * mean, parts - 1), maxPercent: ratio(100 * max, parts - 1) },
    volume,
  };
}

function ratio(some: number, all: number): number {
  return all > 0 ? some / all : 0;
}

/** By part: the edges that leave it, and the parts that it touches. */
interface Tally {
  readonly cut: Float64Array;
  readonly touched: Float64Array;
  readonly cutWeight: number;
  readonly volume: number;
}

function tally(
  graph: Graph,
  assignment: Int32Array,
  parts: number,
  border: Int32Array,
  vertexSizes?: Float64Array,
): Tally {
  const { start, neighbours, edgeWeights } = graph;
  const [cut, touched] = [0, 1].map(() => new Float64Array(parts));
  // The latest vertex to touch each part. Vertices come part by part.
  const latest = new Int32Array(parts).fill(-1);
  let cutWeight = 0;
  let volume = 0;
  const sorted = pick(border, groupByLabel(pick(assignment, border), parts).members);
  for (let k = 0; k < sorted.length; k++) {
    const v = sorted[k];
    const part = assignment[v];
    for (let e = start[v]; e < start[v + 1]; e++) {
      const other = assignment[neighbours[e]];
      if (other === part) continue;
      cut[part]++;
      if (edgeWeights && part < other) cutWeight += edgeWeights[e];
      if (latest[other] !== v) volume += vertexSizes ? vertexSizes[v] : 1;
      if (latest[other] < 0 || assignment[latest[other]] !== part) touched[part]++;
      latest[other] = v;
    }
  }
  return { cut, touched, cutWeight, volume };
}
