import { ComputationError } from '../errors.js';
import { IntList, pick, place } from '../graph/arrays.js';
import { type BlockMatrix, leadingPart, submatrix } from '../linalg/block-matrix.js';
import { type Factorization, factorize } from '../linalg/direct/factorize.js';
import { galerkinProduct, type Interpolation, prolong, restrict } from '../linalg/galerkin.js';
import { addScaled } from '../linalg/vectors.js';
import { algebraicCycle, type Cycle, type LevelMethods } from './algebraic/cycle.js';
import { rigidMotions } from './algebraic/prolongator.js';
import { createSmoother, type Smoother } from './smoothers.js';
import type { SolverSettings, System } from './solver.js';

interface Level {
  readonly matrix: BlockMatrix;
  readonly parents: Int32Array;
  readonly prescribed: Uint8Array;
  readonly anisotropic?: Uint8Array;
  /** For elasticity only. */
  readonly coordinates: Float64Array;
}

/** A level keeps at most this share of the one above it, so that a cycle costs O(N) however deep the tree is. */
const MOST_KEPT = 0.75;
/** By dimension: beyond this many vertices, the last level is coarsened algebraically, where that is sound. */
const MOST_FACTORED = { 2: 10_000, 3: 2500 };

/**
 * The V-cycle on one rank's mesh. Each coarser level drops the vertices that are no other's parent, which is a step of
 * the hierarchical basis wherever the mesh is, fine or coarse. The last level is the initial mesh, and the vertices
 * that a deep singularity, strong anisotropy or a lower-order term keeps on it. It is factorised or, if large, coarsened
 * algebraically.
 */
export function createVCycle(system: System, settings: SolverSettings): Cycle {
  const { parents, dimension } = system.share.mesh;
  const coordinates = system.matrix.block > 1 ? system.share.mesh.coordinates : new Float64Array(0);
  const methods: LevelMethods = {
    smoother: (matrix, held) =>
      createSmoother(matrix, held, settings.smoother, settings.sweeps ?? defaultSweeps(matrix)),
    direct: (matrix, held) => directSolve(matrix, held, system.definite),
  };
  const withAnchors = (prescribed: Uint8Array): Uint8Array => {
    const held = prescribed.slice();
    for (const vertex of system.anchors) held[vertex] = 1;
    return held;
  };

  const cycleOn = (level: Level): Cycle => {
    const { matrix } = level;
    const rough = roughNodes(level, system);
    const { interpolation, kept } = dropChildless(level.parents, rough);
    if (kept.length > MOST_KEPT * matrix.nodes) {
      const isAlgebraic = system.definite && matrix.nodes > MOST_FACTORED[dimension] && !rough?.includes(1);
      if (!isAlgebraic) return methods.direct(matrix, withAnchors(level.prescribed));
      const motions = rigidMotions(matrix.nodes, matrix.block, level.coordinates);
      return algebraicCycle(matrix, withAnchors(level.prescribed), motions, methods);
    }

    const smoother = methods.smoother(matrix, either(level.prescribed, rough)!);
    const coarseCycle = cycleOn({
      matrix: galerkinProduct(matrix, interpolation),
      parents: pick(level.parents, kept, 2).map((parent) => (parent < 0 ? -1 : interpolation.sources[2 * parent])),
      prescribed: pick(level.prescribed, kept),
      anisotropic: level.anisotropic && pick(level.anisotropic, kept),
      coordinates: pick(level.coordinates, kept, level.coordinates.length / matrix.nodes),
    });
    const residual = new Float64Array(matrix.nodes * matrix.block);
    const coarseB = new Float64Array(kept.length * matrix.block);
    const coarseX = new Float64Array(coarseB.length);
    return (b, x) => {
      smoother.before(b, x, residual);
      restrict(interpolation, matrix.block, residual, coarseB);
      coarseCycle(coarseB, coarseX);
      prolong(interpolation, matrix.block, coarseX, x);
      smoother.after(b, x, residual);
    };
  };
  if (system.lowerDegrees.length === 0) return cycleOn({ ...system, parents, coordinates });

  const linear = {
    matrix: leadingPart(system.matrix, parents.length / 2),
    parents,
    prescribed: system.prescribed.subarray(0, parents.length / 2),
    anisotropic: system.anisotropic,
    coordinates,
  };
  if (roughNodes(linear, system)?.includes(1)) return methods.direct(system.matrix, withAnchors(system.prescribed));
  const tops = [...system.lowerDegrees.slice(1), system.matrix.nodes];
  return tops.reduce((lower, nodes, k) => {
    const matrix = leadingPart(system.matrix, nodes);
    const smoother = methods.smoother(matrix, system.prescribed);
    return degreeCycle(smoother, lower, system.lowerDegrees[k] * matrix.block, nodes * matrix.block);
  }, cycleOn(linear));
}

/** Displacements need more smoothing than a scalar. The rigid motions of an aggregate in space, six a node, do not. */
function defaultSweeps({ block }: BlockMatrix): number {
  return block === 2 || block === 3 ? 3 : 1;
}

/** A level of p-multigrid. In a hierarchical basis, the degree below is the first `lowerSize` unknowns. */
function degreeCycle(smoother: Smoother, lowerCycle: Cycle, lowerSize: number, size: number): Cycle {
  const residual = new Float64Array(size);
  const correction = new Float64Array(lowerSize);
  return (b, x) => {
    smoother.before(b, x, residual);
    lowerCycle(residual.subarray(0, lowerSize), correction);
    addScaled(x.subarray(0, lowerSize), 1, correction);
    smoother.after(b, x, residual);
  };
}

function roughNodes({ matrix, anisotropic }: Level, { definite }: System): Uint8Array | undefined {
  return either(anisotropic, definite ? undefined : unsmoothableNodes(matrix));
}

function either(flags?: Uint8Array, others?: Uint8Array): Uint8Array | undefined {
  return flags && others ? flags.map((bits, node) => bits | others[node]) : (flags ?? others);
}

/** Initial vertices stay, under their numbers, and so do the flagged ones. */
function dropChildless(parents: Int32Array, flagged?: Uint8Array): { interpolation: Interpolation; kept: Int32Array } {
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

function directSolve(matrix: BlockMatrix, held: Uint8Array, definite: boolean): Cycle {
  const { nodes, block } = matrix;
  const free = new Int32Array(nodes * block)
    .map((_, row) => row)
    .filter((row) => !(held[Math.floor(row / block)] & (1 << (row % block))));
  const options = { symmetric: matrix.lower === matrix.upper, label: 'the coarsest multigrid level' };
  let factors: Factorization;
  try {
    factors = factorize(submatrix(matrix, free), options);
  } catch (error) {
    if (definite || !(error instanceof ComputationError)) throw error;
    // An indefinite problem can resonate on this level and not on the finest. A nearby matrix preconditions as well.
    factors = factorize(
      submatrix({ ...matrix, diagonal: matrix.diagonal.map((value) => 1.001 * value) }, free),
      options,
    );
  }
  return (b, x) => {
    const values = pick(b, free);
    factors.solve(values, values);
    x.fill(0);
    place(x, free, values);
  };
}
