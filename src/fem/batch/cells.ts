import { invertTetrahedra, invertTriangles } from '../../kernels/generated/batch.js';
import { gather, listDofs, listEntities } from '../../kernels/generated/dofs.js';
import type { Order } from '../reference/basis.js';
import { modeCount } from '../reference/modes.js';
import type { Rule } from '../reference/quadrature.js';
import type { ReferenceElement } from '../reference/reference-element.js';
import type { DofMap } from '../space/dof-map.js';
import type { Space } from '../space/space.js';
import type { Programs } from './programs.js';
import type { Rows, Workspace } from './workspace.js';
import type { Form } from '../form/equation.js';

/** Up to here, a kernel call for each mode costs more than it gains. */
const FEW_CELLS = 16;

/** What the batches of one pass over a space share. */
export interface Pass {
  readonly space: Space;
  readonly workspace: Workspace;
  readonly programs: Programs;
  /** What the fields see as the solution. */
  readonly solution?: Float64Array;
}

/** Leaves that are alike, and one face of them or the whole. */
export interface Group {
  readonly material: number;
  readonly degree: number;
  readonly isCurved: boolean;
  readonly mask: number;
  /** The form whose data is rough on these, if it is. */
  readonly rough?: Form;
  /** The last one is repeated up to the workspace's width. */
  readonly leaves: Int32Array;
  /** In a patch: the index of each. */
  readonly members: Int32Array;
  count: number;
}

/** A row for each of `modes` modes from `first` on, with -1 where a leaf lacks one. */
export interface DofRows {
  readonly data: Int32Array;
  readonly first: number;
  readonly modes: number;
  /** The element that has those modes. */
  readonly reference: ReferenceElement;
}

/** A function on the leaves of a batch: by component, a row for each mode. */
export interface Coefficients {
  readonly rows: Rows;
  readonly components: number;
  readonly reference: ReferenceElement;
}

/** The number 1 and then ∂ξ_i/∂x_k, at 1 + d i + k. In `weighted`, each is times the measure. */
export interface Mapping {
  readonly map: Rows;
  readonly weighted: Rows;
}

/** The dofs, the coefficients and the shape of a group's leaves. Each is gathered when it is first asked for. */
export class Cells {
  readonly space: Space;
  readonly workspace: Workspace;
  private ownDofs?: DofRows;
  private ownShape?: Coefficients;
  private ownSolution?: Coefficients;
  private affine?: Mapping;

  constructor(
    readonly pass: Pass,
    readonly group: Group,
  ) {
    this.space = pass.space;
    this.workspace = pass.workspace;
  }

  get dofs(): DofRows {
    return (this.ownDofs ??= this.dofsIn(this.space.dofs));
  }

  get solution(): Coefficients {
    const { solution, space } = this.pass;
    if (!solution) throw new Error('This pass has no solution to evaluate.');
    return (this.ownSolution ??= this.gather(this.dofs, solution, space.components));
  }

  /** The position, as a function. */
  get shape(): Coefficients {
    if (this.ownShape) return this.ownShape;
    const { mesh, geometry, references } = this.space;
    const dofs = this.group.isCurved
      ? this.dofsIn(geometry!.dofs, geometry!.reference.basis.degree)
      : { data: this.dofs.data, first: 0, modes: mesh.dimension + 1, reference: references.of(1) };
    return (this.ownShape = this.gather(
      dofs,
      this.group.isCurved ? geometry!.values : mesh.coordinates,
      mesh.dimension,
    ));
  }

  dofsIn(map: DofMap, degree = this.group.degree + map.lift): DofRows {
    const { workspace, space, group } = this;
    const { width } = workspace;
    const modes = modeCount(space.mesh.dimension, degree) - map.firstMode;
    const data = workspace.indices(modes);
    if (map.sameAs) listEntities(width, group.leaves, workspace.heldWhole(map.sameAs.ofCells), modes, data);
    else if (width <= FEW_CELLS) {
      for (let m = 0; m < modes; m++) for (let c = 0; c < width; c++) data[m * width + c] = map.at(group.leaves[c], m);
    } else
      for (let m = 0; m < modes; m++) {
        const { entities, place, start, siblings, offsets } = map.modes[m];
        const [list, held] = [workspace.heldWhole(entities.ofCells), workspace.heldWhole(offsets)];
        listDofs(
          width,
          group.leaves,
          list,
          entities.perCell,
          place,
          start,
          siblings,
          offsets.length > 0,
          held,
          data,
          m * width,
        );
      }
    return { data, first: map.firstMode, modes, reference: space.references.of(degree) };
  }

  /** The first `components` of the `stride` values of each dof. */
  gather(
    { data, modes, reference }: DofRows,
    values: Float64Array,
    components: number,
    stride = components,
  ): Coefficients {
    const { workspace } = this;
    const rows = workspace.rows(components * modes);
    gather(modes * workspace.width, components, stride, data, workspace.heldWhole(values), rows.data);
    return { rows, components, reference };
  }

  /** A function's values, or its derivatives on the reference element, by component. */
  evaluate({ rows, components, reference }: Coefficients, points: Rule, order: Order, out?: Rows): Rows {
    const { dimension, degree, count } = reference.basis;
    const rule = degree === order ? this.space.references.rule(0) : points;
    out ??= this.workspace.rows(components * dimension ** order, rule.count);
    this.workspace.multiplyTransposed(reference.table(rule, order).values, count, components, rows, out);
    return out;
  }

  mappingAt(points: Rule): Mapping {
    if (this.affine) return this.affine;
    const { workspace } = this;
    const jacobian = this.evaluate(this.shape, points, 1);
    const map = workspace.rows(1 + jacobian.count, jacobian.points);
    const weighted = workspace.rows(map.count, map.points);
    const invert = this.space.mesh.dimension === 2 ? invertTriangles : invertTetrahedra;
    invert(map.points * workspace.width, jacobian.data, map.data, weighted.data);
    if (!this.group.isCurved) this.affine = { map, weighted };
    return { map, weighted };
  }
}
