import type { Batch } from '../fem/batch/batch.js';
import { withBatches } from '../fem/batch/batches.js';
import type { DofRows } from '../fem/batch/cells.js';
import type { Rows } from '../fem/batch/workspace.js';
import { forEachForm } from '../fem/form/assembly.js';
import { prescribeBubbles } from '../fem/form/dirichlet.js';
import { addTested } from '../fem/form/element-arrays.js';
import type { Form, TangentPart } from '../fem/form/equation.js';
import { DofMap } from '../fem/space/dof-map.js';
import { withArena } from '../kernels/arena.js';
import { subtractRows } from '../kernels/generated/batch.js';
import { scatter, sumToLeaves } from '../kernels/generated/dofs.js';
import { bubbleSize, shareErrors } from './bubble-errors.js';
import type { Estimator } from './estimator.js';
import { streamlineMetric, streamlinesOf } from '../fem/form/streamlines.js';
import type { Order } from '../fem/reference/basis.js';
import { modeCount } from '../fem/reference/modes.js';
import { addToLeaders, copyFromLeaders } from '../fem/space/ties.js';

/**
 * The hierarchical-basis estimator. A bubble b is a mode of the next degree, and its squared error is the residual tested
 * with b, squared, over a(b, b). Where the value is prescribed, it is the energy of the bubble that corrects the data. A
 * bubble shares its error equally among those of its leaves that have the least degree.
 */
export const bubbleEstimator: Estimator = {
  name: 'bubble',
  description: 'The residual tested with the bubbles of the next degree',
  estimate: (space, solution) =>
    withArena((arena) => {
      const dofs = new DofMap(space.topology, space.degrees, 'bubbles');
      const stride = bubbleSize(space.components);
      const bubbles = { dofs, stride, values: arena.f64(dofs.count * stride), prescribed: arena.i32(dofs.count) };
      withBatches(space, solution, (batches) => {
        forEachForm(space, batches, (batch, form) => addForm(batch, form, batch.dofsIn(dofs), bubbles.values));
        addToLeaders(dofs.ties, bubbles.values, stride);
        copyFromLeaders(dofs.ties, bubbles.values, stride);
        prescribeBubbles(space, batches, bubbles);
      });
      shareErrors(bubbles, space.components);
      const indicators = arena.f64(space.mesh.cellCount);
      withBatches(space, undefined, (batches) =>
        batches.ofLeaves((batch) => {
          const { rows } = batch.gather(batch.dofsIn(dofs), bubbles.values, 1, stride);
          rows.data.fill(0, 0, foreignModes(batch, dofs.firstMode) * batch.workspace.width);
          sumToLeaves(rows.count, batch.group.count, batch.workspace.width, batch.group.leaves, rows.data, indicators);
        }),
      );
      return indicators.slice();
    }),
};

/** How many of a leaf's bubbles, from mode `first` on, are there only because a neighbour's degree is lower. */
function foreignModes({ space, group }: Batch, first: number): number {
  return modeCount(space.mesh.dimension, group.degree) - first;
}

function addForm(batch: Batch, { tangent, load }: Form, dofs: DofRows, bubbles: Float64Array): void {
  const { workspace, space, group, isOnFace } = batch;
  const { width } = workspace;
  const size = bubbleSize(space.components);
  const residuals = space.components * dofs.modes;
  const local = workspace.zeros(size * dofs.modes);
  for (const part of tangent) addTested(batch, part, dofs, local);

  if (load.length > 0) {
    const loads = workspace.zeros(residuals);
    for (const part of load) addTested(batch, part, dofs, loads);

    subtractRows(residuals, 1, width, local.data, loads.data, 1, local.data);
  }
  const energies = { ...local, data: local.data.subarray(residuals * width) };
  for (const part of tangent) {
    if (part.test === part.trial)
      addEnergies(batch, part.test ? (batch.equation.bubbleStiffness ?? part) : part, dofs, energies);
  }
  // Without the energy along streamlines, the estimate of an unresolved layer would grow with the Péclet number.
  const streamlines = streamlinesOf(batch);
  if (streamlines) addSquares(batch, 1, streamlineMetric(batch, streamlines), dofs, energies);
  if (!isOnFace)
    local.data.fill(1, ((size - 1) * dofs.modes + foreignModes(batch, dofs.first)) * width, size * dofs.modes * width);
  scatter(dofs.modes, group.count, width, size, dofs.data, local.data, bubbles);
}

/** With the mean of the coefficients on each leaf. A reaction or a spring counts only where it is positive. */
function addEnergies(batch: Batch, part: TangentPart, dofs: DofRows, out: Rows): void {
  const { workspace, programs, space } = batch.pass;
  const { components } = space;
  const values = batch.forData();
  const coefficients = values.mean(values.sample(part.field));
  const metric = values.mean(workspace.products(programs.of(part).metric, coefficients, values.weighted, values.map));
  for (let k = 0; k < metric.count && part.test === 0; k++) {
    const isDiagonal = k % (components + 1) === 0;
    for (let at = k * workspace.width; at < (k + 1) * workspace.width; at++) {
      if (!isDiagonal || metric.data[at] < 0) metric.data[at] = 0;
    }
  }
  addSquares(batch, part.test, metric, dofs, out);
}

function addSquares(batch: Batch, order: Order, metric: Rows, { first, modes, reference }: DofRows, out: Rows): void {
  const { workspace, space } = batch;
  const blocks = space.components ** 2;
  workspace.multiply(
    reference.diagonal(order, batch.group.mask),
    first,
    modes,
    metric.count / blocks,
    blocks,
    metric,
    out,
    true,
  );
}
