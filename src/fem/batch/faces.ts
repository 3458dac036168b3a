import { nudge } from '../../kernels/generated/batch.js';
import { maskCorners } from '../../mesh/topology/patches.js';
import type { Cells, Mapping } from './cells.js';
import type { Rows } from './workspace.js';

/** A facet, an edge or a vertex of each leaf. */
export interface FaceGeometry {
  /** 1 for a vertex. On a curved facet, as if all of it were stretched as at each point. */
  readonly measure: Rows;
  /** Outward. It is zero but on facets. */
  readonly normal: Rows;
}

export function faceGeometry(cells: Cells, { map, weighted }: Mapping): FaceGeometry {
  const { workspace, group } = cells;
  const { dimension } = cells.space.mesh;
  const corners = maskCorners(group.mask);
  if (corners.length < dimension) {
    return {
      measure: corners.length === 1 ? workspace.ones : edgeLengths(cells, corners),
      normal: workspace.zeros(dimension),
    };
  }
  const [opposite] = maskCorners(~group.mask);
  const size = map.points * workspace.width;
  const [measure, normal] = [workspace.rows(1, map.points), workspace.rows(dimension, map.points)];
  for (let at = 0; at < size; at++) {
    // The normal is against the gradient of the opposite corner's coordinate. That of corner 0 is minus the others' sum.
    let square = 0;
    for (let k = 0; k < dimension; k++) {
      let slope = opposite === 0 ? 0 : -map.data[(1 + (opposite - 1) * dimension + k) * size + at];
      for (let i = 0; opposite === 0 && i < dimension; i++) slope += map.data[(1 + i * dimension + k) * size + at];
      normal.data[k * size + at] = slope;
      square += slope * slope;
    }
    const steepness = Math.sqrt(square);
    measure.data[at] = dimension * weighted.data[at] * steepness;
    for (let k = 0; k < dimension; k++) normal.data[k * size + at] /= steepness;
  }
  return { measure, normal };
}

function edgeLengths({ workspace, shape }: Cells, [i, j]: readonly number[]): Rows {
  const { width } = workspace;
  const { data } = shape.rows;
  const modes = shape.reference.basis.count;
  const lengths = workspace.rows(1);
  for (let c = 0; c < width; c++) {
    lengths.data[c] = Math.hypot(
      ...[0, 1, 2].map((k) => data[(k * modes + i) * width + c] - data[(k * modes + j) * width + c]),
    );
  }
  return lengths;
}

/** Moves points a rounding error into their leaves, so that data which jumps across a slit is read on the right face. */
export function nudgeInwards({ workspace: { width }, shape }: Cells, { data, points }: Rows): void {
  const { dimension, count: modes } = shape.reference.basis;
  nudge(dimension, modes, points, width, shape.rows.data, data);
}
