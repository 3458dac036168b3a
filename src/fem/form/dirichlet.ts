import { withArena } from '../../kernels/arena.js';
import { subtractRows } from '../../kernels/generated/batch.js';
import { maskCorners } from '../../mesh/topology/patches.js';
import type { Batch } from '../batch/batch.js';
import { type Batches, withBatches } from '../batch/batches.js';
import type { CellValues } from '../batch/cell-values.js';
import type { Rows } from '../batch/workspace.js';
import type { DofMap } from '../space/dof-map.js';
import type { Space } from '../space/space.js';
import type { Field } from './equation.js';

/** Where interpolated Dirichlet data goes. */
export interface Target {
  readonly dofs: DofMap;
  /** `stride` numbers a dof, of which the first are its components. */
  readonly values: Float64Array;
  readonly stride: number;
  /** For each dof, it gains a bit for each prescribed component. */
  readonly prescribed: Int32Array;
}

/** Writes the Dirichlet values into `solution`. Returns, for each dof, a bit for each prescribed component. */
export function prescribe(space: Space, solution: Float64Array): Int32Array {
  const { dofs, components } = space;
  const target = { dofs, values: solution, stride: components, prescribed: new Int32Array(dofs.count) };
  withBatches(space, undefined, (batches) =>
    interpolateData(space, batches, target, (_, values, data) => values.sample(data)),
  );
  return target.prescribed;
}

/** Writes a field's interpolant into `solution`. */
export function interpolate(space: Space, value: Field, solution: Float64Array): void {
  const { cellCount } = space.mesh;
  const patch = {
    cells: new Int32Array(cellCount).map((_, leaf) => leaf),
    masks: new Uint8Array(cellCount).fill(space.references.whole),
  };
  prescribe(
    { ...space, conditions: [{ label: 'the initial value', patch, fixed: 2 ** space.components - 1, value }] },
    solution,
  );
}

/** Writes the bubbles that would mend the solution where it misses the Dirichlet data. The vertices stay as they are. */
export function prescribeBubbles(space: Space, batches: Batches, target: Target): void {
  interpolateData(space, batches, target, ({ workspace, group }, values, data) => {
    const { width } = workspace;
    const [given, solution] = [values.sample(data), values.solution(0)];
    const { count, points } = solution;
    const misses = workspace.rows(count, points);
    subtractRows(count, points, width, solution.data, given.data, given.points, misses.data);
    const vertices = maskCorners(group.mask).length;
    for (let a = 0; a < count; a++) misses.data.fill(0, a * points * width, (a * points + vertices) * width);
    return misses;
  });
}

/** Interpolates on each member of each Dirichlet patch. Where several have a dof, the first holds. */
function interpolateData(
  { conditions, components }: Space,
  batches: Batches,
  { dofs: map, values, stride, prescribed }: Target,
  sample: (batch: Batch, values: CellValues, data: Field) => Rows,
): void {
  withArena((arena) => {
    // By unknown: one more than the number of the member that wrote it.
    const writers = arena.i32(map.count * components);
    let firstMember = 1;
    for (const { patch, fixed, value } of conditions) {
      if (!value) continue;
      batches.ofPatch(patch, (batch) => {
        const { workspace, group } = batch;
        const dofs = batch.dofsIn(map);
        const { modes, points, weights } = dofs.reference.interpolant(group.mask);
        const samples = sample(batch, batch.at(points), value);
        const coefficients = interpolated(batch, samples, weights, modes.length);
        modes.forEach((mode, place) => {
          for (let c = 0; c < group.count && mode >= dofs.first; c++) {
            const dof = dofs.data[(mode - dofs.first) * workspace.width + c];
            if (dof < 0) continue;
            prescribed[dof] |= fixed;
            const member = firstMember + group.members[c];
            for (let a = 0, unknown = dof * components; a < components; a++, unknown++) {
              if (!(fixed & (1 << a)) || (writers[unknown] > 0 && writers[unknown] < member)) continue;
              writers[unknown] = member;
              values[dof * stride + a] = coefficients.data[(a * modes.length + place) * workspace.width + c];
            }
          }
        });
      });
      firstMember += patch.cells.length;
    }
  });
}

function interpolated({ workspace, group }: Batch, samples: Rows, weights: Float64Array, modes: number): Rows {
  const { width } = workspace;
  const out = workspace.zeros(samples.count * modes);
  if (samples.points === modes) {
    workspace.multiply(weights, 0, modes, modes, samples.count, samples, out);
    return out;
  }
  // A constant is the sum of the hat functions.
  const vertices = maskCorners(group.mask).length;
  for (let a = 0; a < samples.count; a++)
    out.data.fill(samples.data[a * width], a * modes * width, (a * modes + vertices) * width);
  return out;
}
