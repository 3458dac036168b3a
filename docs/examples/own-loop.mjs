// Solve, estimate, mark, refine: an adaptive loop with an estimator and a marking of its own.
import { solve } from 'treefem';

/** The squared jumps of the normal flux, times the squared length of their edges. It suits -div(A grad u) = 0. */
function fluxJumps({ cellCount, cells, coordinates, neighbours, sample }) {
  const across = neighbours();
  const fluxes = Array.from({ length: cellCount }, (_, cell) => sample(cell).flux);
  return fluxes.map((flux, cell) => {
    let sum = 0;
    for (let k = 0; k < 3; k++) {
      const other = fluxes[across[3 * cell + k]];
      if (!other) continue;
      const [a, b] = [cells[3 * cell + ((k + 1) % 3)], cells[3 * cell + ((k + 2) % 3)]];
      const normal = [coordinates[2 * b + 1] - coordinates[2 * a + 1], coordinates[2 * a] - coordinates[2 * b]];
      sum += ((flux[0] - other[0]) * normal[0] + (flux[1] - other[1]) * normal[1]) ** 2 / 2;
    }
    return sum;
  });
}

/** One bisection for each cell whose indicator is at least half of the largest. */
function mark({ data }) {
  const largest = data.reduce((a, b) => Math.max(a, b));
  return data.map((indicator) => (indicator >= largest / 2 ? 1 : 0));
}

let mesh;
do {
  const { phases, solution } = await solve('l-domain', { mesh, maxPhases: 1, estimator: { estimate: fluxJumps } });
  const [{ vertices, estimate, energyError }] = phases;
  console.log(vertices, estimate, energyError);
  mesh = solution.mesh.refine(mark(solution.indicators));
} while (mesh.vertexCount < 1000);
