import type { Communicator } from '../comm/communicator.js';
import { runLocal } from '../comm/local.js';
import { assemble, prescribe } from '../fem/assembly.js';
import { createSpace, type Space } from '../fem/space.js';
import { checkSupports } from '../fem/supports.js';
import { linkRanks } from '../fudop/links.js';
import { migrate } from '../fudop/migration.js';
import { createShare } from '../fudop/share.js';
import { holdSolution, solutionOf } from '../fudop/solution.js';
import { pick } from '../graph/arrays.js';
import { multiply } from '../linalg/block-matrix.js';
import { isHeld } from '../solve/schwarz/modes.js';
import { takeOwnedRows } from '../solve/schwarz/owned-rows.js';
import type { WholeSystem } from '../solve/schwarz/partitioned.js';
import { FloatingPieces } from './floating.js';
import type { Solved } from './solve-phase.js';

/**
 * The nonsingular linear system of a whole mesh. The Dirichlet values move to the load, or with `keepDirichlet` stay as
 * rows of the identity. A pure Neumann piece has its load balanced, and its anchor held at its entry of `values`.
 */
export async function assembleWhole(space: Space, keepDirichlet: boolean, values?: Float64Array): Promise<WholeSystem> {
  const { model, mesh } = space;
  const floating = checkSupports(model);
  const { matrix, load } = assemble(space);
  const known = values?.slice() ?? new Float64Array(load.length);
  const prescribed = prescribe(space, known);
  const share = createShare(mesh, new Int32Array(mesh.cellCount), 0);
  const owners = new Int32Array(space.nodeCount);
  const anchors = floating.pieces.map(({ anchor }) => anchor);

  const [{ layout, unknowns, matrix: owned }] = await runLocal(1, async (comm) => {
    await new FloatingPieces(floating, space, owners, comm).balance(load);
    return takeOwnedRows(
      { share, owners, lowerDegrees: [], links: await linkRanks(share, comm), matrix, prescribed, anchors },
      keepDirichlet,
      comm,
    );
  });
  const lifting = known.map((value, i) => (isHeld(layout, i) ? value : 0));
  const lifted = new Float64Array(load.length);
  if (!keepDirichlet) multiply(matrix, lifting, lifted);
  const rightSide = Float64Array.from(unknowns, (i) => (isHeld(layout, i) ? known[i] : load[i] - lifted[i]));
  return {
    matrix: owned.rows,
    symmetric: owned.symmetric,
    load: rightSide,
    layout,
    unknowns,
    vertexOf: firstVertices(space),
  };
}

/** For each node, the first vertex of its edge, face or cell. */
function firstVertices({ mesh, nodeCount, higher }: Space): Int32Array {
  const vertices = new Int32Array(nodeCount).map((_, node) => node);
  higher?.reference.basis.modes.forEach(({ corners }, m) => {
    for (let leaf = 0; leaf < mesh.cellCount; leaf++) {
      vertices[higher.nodes.ofCells[leaf * higher.nodes.perCell + m]] =
        mesh.cells[leaf * (mesh.dimension + 1) + corners[0]];
    }
  });
  return vertices;
}

/** Collective. Gives rank 0 the whole system, on the vertex numbers of the gathered solution, and that solution by row. */
export async function gatherSystem(
  solved: Solved,
  keepDirichlet: boolean,
  comm: Communicator,
): Promise<{ system: WholeSystem; solution: Float64Array } | undefined> {
  const whole = await migrate(holdSolution(solved), new Int32Array(solved.share.mesh.cellCount), comm);
  if (comm.rank !== 0) return undefined;
  const { mesh } = whole.share;
  const space = createSpace(solved.space.model, mesh, mesh.cellCount, solved.space.higher?.reference);
  const solution = solutionOf(whole, space);
  const system = await assembleWhole(space, keepDirichlet, solution);
  return { system, solution: pick(solution, system.unknowns) };
}
