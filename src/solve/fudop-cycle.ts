import type { Communicator, Message } from '../comm/communicator.js';
import { updateShadows } from '../fudop/links.js';
import { pick } from '../graph/arrays.js';
import { conjugateGradients } from '../linalg/conjugate-gradients.js';
import { gmres } from '../linalg/gmres.js';
import { addScaled } from '../linalg/vectors.js';
import { createVCycle } from './multigrid.js';
import type { Solver, System } from './solver.js';

/**
 * FuDoP multigrid as a preconditioner. One exchange gives each rank the global residual in its own space, a V-cycle on its
 * full-domain mesh makes the correction, and a second exchange replaces that at the shadows with the owners' values.
 */
export const multigridSolver: Solver = {
  name: 'multigrid',
  description: 'One FuDoP multigrid cycle an iteration, in flexible CG, or in GMRES unless positive definite',
  async prepare(system, settings, comm) {
    const vCycle = createVCycle(system, settings);
    const { links, matrix } = system;
    const alone = links.contributed.size + links.collected.size === 0;
    const restricted = new Float64Array(alone ? 0 : matrix.nodes * matrix.block);
    return {
      method: system.definite ? conjugateGradients : gmres,
      async precondition(residual, correction) {
        await restrictResidual(system, residual, restricted, comm);
        vCycle(alone ? residual : restricted, correction);
        await updateShadows(links, correction, matrix.block, comm);
      },
    };
  },
};

/**
 * Collective. The global residual tested with this rank's nodal basis, from its own part. A hierarchical basis function
 * is the same on every mesh that has it, so in that basis the ranks' parts just add up.
 */
async function restrictResidual(
  { share, links, matrix: { block } }: System,
  own: Float64Array,
  out: Float64Array,
  comm: Communicator,
): Promise<void> {
  const { parents } = share.mesh;
  const messages = new Map<number, Message>();
  if (links.contributed.size > 0) {
    out.set(own);
    toHierarchical(parents, block, out);
    for (const [rank, vertices] of links.contributed) messages.set(rank, [pick(out, vertices, block)]);
  }
  const received = await comm.exchange(messages);
  if (out.length === 0) return;

  // Only the other ranks' parts are transformed back, which keeps rounding errors out of this rank's own.
  out.fill(0);
  for (const [rank, [values]] of received) addAt(out, links.collected.get(rank)!, values as Float64Array, block);
  toNodal(parents, block, out);
  addScaled(out, 1, own);
}

function addAt(out: Float64Array, vertices: Int32Array, values: Float64Array, block: number): void {
  for (let i = 0; i < vertices.length; i++) {
    for (let k = 0; k < block; k++) out[vertices[i] * block + k] += values[i * block + k];
  }
}

function toHierarchical(parents: Int32Array, block: number, residual: Float64Array): void {
  for (let k = 0; k < block; k++) {
    for (let v = parents.length / 2 - 1; parents[2 * v] >= 0; v--) passToParents(parents, block, residual, v, k, 0.5);
  }
}

function toNodal(parents: Int32Array, block: number, residual: Float64Array): void {
  for (let k = 0; k < block; k++) {
    for (let v = 0; 2 * v < parents.length; v++)
      if (parents[2 * v] >= 0) passToParents(parents, block, residual, v, k, -0.5);
  }
}

function passToParents(
  parents: Int32Array,
  block: number,
  values: Float64Array,
  v: number,
  k: number,
  weight: number,
): void {
  const part = weight * values[v * block + k];
  values[parents[2 * v] * block + k] += part;
  values[parents[2 * v + 1] * block + k] += part;
}
