import type { Communicator } from '../comm/communicator.js';
import { runLocal } from '../comm/local.js';
import { assemble, prescribe } from '../fem/assembly.js';
import type { Model } from '../fem/model.js';
import { createSpace } from '../fem/space.js';
import { checkSupports } from '../fem/supports.js';
import { linkRanks } from '../fudop/links.js';
import { migrate } from '../fudop/migration.js';
import { createShare } from '../fudop/share.js';
import { pick } from '../graph/arrays.js';
import { multiply } from '../linalg/block-matrix.js';
import type { Mesh } from '../mesh/mesh.js';
import { isHeld } from '../solve/schwarz/modes.js';
import { takeOwnedRows } from '../solve/schwarz/owned-rows.js';
import type { WholeSystem } from '../solve/schwarz/partitioned.js';
import { FloatingPieces } from './floating.js';
import type { Solved } from './solve-phase.js';

/**
 * The nonsingular linear system of a whole mesh. The Dirichlet values move to the load, or with `keepDirichlet` stay as
 * rows of the identity. A pure Neumann piece has its load balanced, and its anchor held at its entry of `values`.
 */
export async function assembleWhole(
  model: Model,
  mesh: Mesh,
  keepDirichlet: boolean,
  values: Float64Array = new Float64Array(mesh.vertexCount * model.components),
): Promise<WholeSystem> {
  const floating = checkSupports(model);
  const space = createSpace(model, mesh, mesh.cellCount);
  const { matrix, load } = assemble(space);
  const known = values.slice();
  const prescribed = prescribe(space, known);
  const share = createShare(mesh, new Int32Array(mesh.cellCount), 0);
  const anchors = floating.pieces.map(({ anchor }) => anchor);

  const [{ layout, unknowns, matrix: owned }] = await runLocal(1, async (comm) => {
    await new FloatingPieces(floating, share, comm).balance(load);
    return takeOwnedRows(
      { share, links: await linkRanks(share, comm), matrix, prescribed, anchors },
      keepDirichlet,
      comm,
    );
  });
  const lifting = known.map((value, i) => (isHeld(layout, i) ? value : 0));
  const lifted = new Float64Array(load.length);
  if (!keepDirichlet) multiply(matrix, lifting, lifted);
  const rightSide = Float64Array.from(unknowns, (i) => (isHeld(layout, i) ? known[i] : load[i] - lifted[i]));
  return { matrix: owned.rows, symmetric: owned.symmetric, load: rightSide, layout, unknowns };
}

/** Collective. Gives rank 0 the whole system, on the vertex numbers of the gathered solution, and that solution by row. */
export async function gatherSystem(
  { share, space, solution }: Solved,
  keepDirichlet: boolean,
  comm: Communicator,
): Promise<{ system: WholeSystem; solution: Float64Array } | undefined> {
  const holding = { share, vertexValues: solution, cellValues: new Float64Array(0) };
  const whole = await migrate(holding, new Int32Array(share.mesh.cellCount), comm);
  if (comm.rank !== 0) return undefined;
  const system = await assembleWhole(space.model, whole.share.mesh, keepDirichlet, whole.vertexValues);
  return { system, solution: pick(whole.vertexValues, system.unknowns) };
}
