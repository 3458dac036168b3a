import { IntList, pick } from '../graph/arrays.js';
import type { BlockMatrix } from '../linalg/block-matrix.js';
import { galerkinProduct, type Interpolation } from '../linalg/galerkin.js';

/** The linear elements on some of a mesh's vertices, among them the parents of each. */
export interface Level {
  readonly matrix: BlockMatrix;
  readonly parents: Int32Array;
  readonly prescribed: Uint8Array;
  readonly anisotropic?: Uint8Array;
  /** For elasticity only. */
  readonly coordinates: Float64Array;
}

/** Which nodes of a level the next one keeps, and how the others follow from them. */
export interface Coarsening {
  readonly interpolation: Interpolation;
  readonly kept: Int32Array;
}

/** Initial vertices stay, under their numbers, and so do the flagged ones. */
export function dropChildless(parents: Int32Array, flagged?: Uint8Array): Coarsening {
  const nodes = parents.length / 2;
  const stays = flagged?.slice() ?? new Uint8Array(nodes);
  for (let i = 0; i < parents.length; i++) stays[parents[i] < 0 ? i >> 1 : parents[i]] = 1;
  const kept = new IntList(nodes >> 1);
  const sources = new Int32Array(2 * nodes);
  for (let node = 0; node < nodes; node++) {
    if (stays[node]) {
      sources[2 * node] = sources[2 * node + 1] = kept.length;
      kept.push(node);
    } else {
      sources[2 * node] = sources[2 * parents[2 * node]];
      sources[2 * node + 1] = sources[2 * parents[2 * node + 1]];
    }
  }
  return { interpolation: { coarseNodes: kept.length, sources }, kept: kept.toArray() };
}

export function coarserLevel(level: Level, { interpolation, kept }: Coarsening): Level {
  return {
    matrix: galerkinProduct(level.matrix, interpolation),
    parents: pick(level.parents, kept, 2).map((parent) => (parent < 0 ? -1 : interpolation.sources[2 * parent])),
    prescribed: pick(level.prescribed, kept),
    anisotropic: level.anisotropic && pick(level.anisotropic, kept),
    coordinates: pick(level.coordinates, kept, level.coordinates.length / level.matrix.nodes),
  };
}

/** Flags the nodes at which relaxation fails, if there can be any. */
export function roughNodes({ matrix, anisotropic }: Level, definite: boolean): Uint8Array | undefined {
  if (definite) return anisotropic;
  return withFlags(unsmoothableNodes(matrix), anisotropic);
}

export function withFlags(flags: Uint8Array, more?: Uint8Array): Uint8Array {
  return more ? flags.map((bits, node) => bits | more[node]) : flags;
}

/**
 * Flags the rows in which convection or a negative reaction rivals diffusion. Relaxation would amplify errors there, and
 * a coarser level would miss the solution's layers or waves, so they are left to the direct solve.
 */
function unsmoothableNodes({ nodes, block, rowStart, columns, diagonal, lower, upper }: BlockMatrix): Uint8Array {
  if (block > 1) return new Uint8Array(nodes);
  const skew = new Float64Array(nodes);
  const rowSums = diagonal.slice();
  for (let i = 0; i < nodes; i++) {
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
      const part = 0.5 * Math.abs(lower[e] - upper[e]);
      skew[i] += part;
      skew[columns[e]] += part;
      rowSums[i] += lower[e];
      rowSums[columns[e]] += upper[e];
    }
  }
  return new Uint8Array(nodes).map((_, i) => (skew[i] > 0.5 * diagonal[i] || -rowSums[i] > 0.02 * diagonal[i] ? 1 : 0));
}
