import type { Communicator } from '../comm/communicator.js';
import { createSpace } from '../fem/space.js';
import { leafStresses } from '../fem/stress.js';
import { migrate } from '../fudop/migration.js';
import type { Mesh } from '../mesh/mesh.js';
import { Simplex } from '../mesh/simplex.js';
import { leafLevels } from '../mesh/tree.js';
import type { Solution } from './results.js';
import type { Solved } from './solve-phase.js';

/** Collective. Brings the whole mesh to rank 0 for output. The other ranks get nothing. */
export async function gatherSolution(
  { share, space: { model }, solution }: Solved,
  squaredIndicators: Float64Array,
  comm: Communicator,
): Promise<Solution | undefined> {
  const { cellCount } = share.mesh;
  const cargo = new Float64Array(2 * cellCount).map((_, i) => (i & 1 ? comm.rank : squaredIndicators[i >> 1]));
  const whole = await migrate({ share, vertexValues: solution, cellValues: cargo }, new Int32Array(cellCount), comm);
  if (comm.rank !== 0) return undefined;
  const { mesh } = whole.share;
  const { vertexValues: values, cellValues } = whole;
  return {
    dimension: mesh.dimension,
    components: model.components,
    coordinates: mesh.coordinates,
    cells: orientedCells(mesh),
    values,
    ranks: new Int32Array(mesh.cellCount).map((_, leaf) => cellValues[2 * leaf + 1]),
    levels: leafLevels(mesh),
    regions: leafRegions(mesh),
    indicators: new Float64Array(mesh.cellCount).map((_, leaf) => Math.sqrt(cellValues[2 * leaf])),
    ...(model.components > 1 && leafStresses(createSpace(model, mesh, mesh.cellCount), values)),
  };
}

function orientedCells(mesh: Mesh): Int32Array {
  const cells = mesh.cells.slice();
  const simplex = new Simplex(mesh.dimension);
  for (let leaf = 0, first = 0; leaf < mesh.cellCount; leaf++, first += simplex.corners) {
    simplex.load(mesh, leaf);
    if (simplex.orientation > 0) continue;
    cells[first] = mesh.cells[first + 1];
    cells[first + 1] = mesh.cells[first];
  }
  return cells;
}

function leafRegions({ roots, rootStart, cellCount, dimension }: Mesh): Int32Array {
  const regions = new Int32Array(cellCount);
  for (const group of roots.initial.groups.toReversed()) {
    if (group.dimension !== dimension) continue;
    for (const root of group.members) regions.fill(group.number, rootStart[root], rootStart[root + 1]);
  }
  return regions;
}
