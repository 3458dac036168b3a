import type { Communicator } from '../../comm/communicator.js';
import { InputError } from '../../base/errors.js';
import type { Field } from '../../fem/form/equation.js';
import { integrateDofs } from '../../fem/form/integrals.js';
import { inverse } from '../../fem/reference/dense.js';
import { motionAt } from '../../fem/space/rigid-motions.js';
import type { Space } from '../../fem/space/space.js';
import { atRoots, baseVertexOf } from '../../mesh/refine/base-part.js';
import { rootOfLeaf } from '../../mesh/topology/tree.js';
import type { NullSpace } from './null-space.js';
import { embedding } from '../../fem/space/dof-map.js';

/** Beyond this share of the load, an imbalance is no error of quadrature or of a polygon for a curve. */
export const MOST_IMBALANCE = 0.01;
const NOTABLE_IMBALANCE = 1e-4;

/** What a piece's load leaves over. */
export interface Imbalance {
  /** Of the load, in the mode that has most. */
  readonly share: number;
  readonly mode: number;
  /** The sum of the load, by component. */
  readonly net: number[];
}

/** The null space on one mesh. Vector j of a list has mode j of all pieces. Every method that waits is collective. */
export class FreeModes {
  /** By dof: its piece, or -1. */
  private readonly pieceOf: Int32Array;
  /** The coefficients of the modes, and the loads that they are as densities, at the owned dofs. */
  private readonly shapes: Float64Array[] = [];
  private readonly masses: Float64Array[] = [];
  private inverses?: Float64Array[][];

  constructor(
    private readonly nullSpace: NullSpace,
    private readonly space: Space,
    private readonly owners: Int32Array,
    private readonly comm: Communicator,
  ) {
    const { components, mesh, geometry } = space;
    const count = nullSpace.pieces.length > 0 ? space.dofs.count : 0;
    this.pieceOf = new Int32Array(count).fill(-1);
    if (count === 0) return;
    const most = nullSpace.pieces.reduce((modes, { pins }) => Math.max(modes, pins.length), 0);
    for (let j = 0; j < most; j++)
      for (const list of [this.shapes, this.masses]) list.push(new Float64Array(count * components));
    const ofRoot = atRoots(mesh.baseMesh, nullSpace.ofCell);
    const bodyAt = (leaf: number): number => ofRoot[rootOfLeaf(mesh, leaf)];
    const bodyOf = new Int32Array(count).fill(-1);
    // The integrals of the basis functions, and for rotations their moments.
    const integrals = Array.from({ length: components > 1 ? 1 + components : 1 }, (_, k) => {
      const sums = new Float64Array(count);
      const add = (dof: number, leaf: number, integral: number): void => {
        bodyOf[dof] = bodyAt(leaf);
        if (owners[dof] === comm.rank) sums[dof] += integral;
      };
      integrateDofs(space, (leaf) => bodyAt(leaf) >= 0, add, k > 0 ? coordinate(k - 1) : undefined);
      return sums;
    });
    const positions = geometry?.values ?? mesh.coordinates;
    const inShape = geometry && embedding(space.dofs, space.fullDofs, mesh.cellCount);
    bodyOf.forEach((body, dof) => {
      if (body < 0) return;
      const { piece, origin, modes } = nullSpace.bodies[body];
      this.pieceOf[dof] = piece;
      // The constant 1 is the sum of the vertices' basis functions.
      const [one, mass] = [Number(dof < mesh.vertexCount), integrals[0][dof]];
      const arm = (axis: number): number =>
        (positions[(inShape?.[dof] ?? dof) * components + axis] ?? 0) - one * origin[axis];
      const moment = (axis: number): number => integrals[1 + axis][dof] - mass * origin[axis];
      modes.forEach((mode, j) => {
        const [shapes, masses] = [this.shapes[j], this.masses[j]];
        mode.forEach((share, m) => {
          for (let a = 0; a < components; a++) {
            shapes[dof * components + a] += share * motionAt(m, a, components, arm) * (m < components ? one : 1);
            masses[dof * components + a] += share * motionAt(m, a, components, moment) * (m < components ? mass : 1);
          }
        });
      });
    });
  }

  /** Elastic and convective pieces are held at their pins. Returns the pins of the scalar ones, where a factorisation holds them. */
  pin(prescribed: Int32Array): number[] {
    return this.nullSpace.pieces.flatMap(({ pins, freedoms, convective }) =>
      pins.flatMap(({ vertex, component }) => {
        const dof = baseVertexOf(this.space.mesh.baseMesh, vertex);
        const leaders = this.space.mesh.twins?.leaders;
        const twins = leaders ? [...leaders.keys()].filter((other) => leaders[other] === leaders[dof]) : [dof];
        for (const twin of twins) if (dof >= 0 && (freedoms || convective)) prescribed[twin] |= 1 << component;
        return dof >= 0 && !freedoms ? [dof] : [];
      }),
    );
  }

  /** Takes from a residual the uniform source, or the inertia, that makes it do no work. A convective piece is pinned instead. */
  async balance(residual: Float64Array): Promise<void> {
    // Where the first pass leaves only rounding errors, those must sum to zero too, or no iteration can reduce them.
    for (let pass = 0; pass < 2; pass++) await this.remove(residual, this.shapes, this.masses, true);
  }

  /** Makes the mean of the solution zero, and its mean rotation. */
  centre(solution: Float64Array): Promise<void> {
    return this.remove(solution, this.masses, this.shapes, false);
  }

  /** For each piece, the share of the load that the solution leaves unbalanced. */
  async imbalances(reactions: Float64Array, load: Float64Array): Promise<Imbalance[]> {
    const { components, mesh } = this.space;
    if (this.nullSpace.pieces.length === 0) return [];
    const works = await this.products(this.shapes, this.space.model.rigid ? load : reactions);
    const ones = Array.from({ length: components }, (_, a) =>
      load.map((_, i) => Number(i % components === a && i < mesh.vertexCount * components)),
    );
    const [nets, sizes] = [await this.products(ones, load), await this.products(ones, load.map(Math.abs))];
    return works.map((own, piece) => {
      const shares = own.map((work) => Math.abs(work) / sizes[piece].reduce((sum, size) => sum + size) || 0);
      const share = Math.max(...shares);
      const net = nets[piece].map((sum) => (Math.abs(sum) > 1e-6 * Math.max(...sizes[piece]) ? sum : 0));
      return { share: Number.isFinite(share) ? share : 0, mode: shares.indexOf(share), net };
    });
  }

  private async remove(
    vector: Float64Array,
    tests: Float64Array[],
    parts: Float64Array[],
    isLoad: boolean,
  ): Promise<void> {
    const { pieces } = this.nullSpace;
    const { components } = this.space;
    if (pieces.length === 0) return;
    const inverses = (this.inverses ??= await this.invertMasses());
    const amounts = (await this.products(tests, vector)).map((sums, piece) =>
      inverses[piece].map((row) =>
        isLoad && pieces[piece].convective ? 0 : row.reduce((sum, x, k) => sum + x * sums[k], 0),
      ),
    );
    parts.forEach((part, j) => {
      for (let i = 0; i < part.length; i++)
        vector[i] -= part[i] && part[i] * amounts[this.pieceOf[Math.floor(i / components)]][j];
    });
  }

  private async invertMasses(): Promise<Float64Array[][]> {
    const rows: number[][][] = [];
    for (const masses of this.masses) rows.push(await this.products(this.shapes, masses));
    return this.nullSpace.pieces.map(({ pins }, piece) =>
      inverse(pins.map((_, j) => rows[j][piece].slice(0, pins.length))),
    );
  }

  /** By piece and then by vector of the list. */
  private async products(list: Float64Array[], vector: Float64Array): Promise<number[][]> {
    const { pieces } = this.nullSpace;
    const { components } = this.space;
    const local = new Float64Array(pieces.length * list.length);
    list.forEach((other, j) =>
      this.pieceOf.forEach((piece, dof) => {
        if (piece < 0 || this.owners[dof] !== this.comm.rank) return;
        for (let i = dof * components; i < (dof + 1) * components; i++)
          local[piece * list.length + j] += other[i] * vector[i];
      }),
    );
    const sums = await this.comm.reduce(local, 'sum');
    return pieces.map((_, piece) => [...sums.subarray(piece * list.length, (piece + 1) * list.length)]);
  }
}

function coordinate(axis: number): Field {
  return {
    size: 1,
    evaluate: (variables, out, count = 1) => out.set(variables.subarray(axis * count, (axis + 1) * count)),
  };
}

/** Refuses a load that has no steady state. With `warn`, tells of a smaller imbalance too. */
export function checkCompatible(nullSpace: NullSpace, imbalances: Imbalance[], warn?: (message: string) => void): void {
  nullSpace.pieces.forEach(({ name, freedoms }, piece) => {
    const { share, mode, net } = imbalances[piece];
    const percent = `${Number((100 * share).toPrecision(2))}% of the load`;
    const force = `The net force is (${net.map((sum) => Number(sum.toPrecision(4))).join(', ')})`;
    if (share > MOST_IMBALANCE) {
      throw new InputError(
        freedoms
          ? `The body is not held: ${name} is free to ${freedoms[mode]}, and its load drives it. ${force}${/rotate/.test(freedoms[mode]) ? ', and the moments do not cancel' : ''}. Balance the load, or fix more components with dirichlet rules.`
          : `The load is incompatible: ${name} has only Neumann conditions, so its source and boundary flux must cancel, ` +
              `but ${percent} is left over. Balance them, or add a dirichlet or robin rule.`,
      );
    }
    if (share > NOTABLE_IMBALANCE)
      warn?.(
        `The ${freedoms ? 'loads' : 'source and boundary flux'} on ${name} do not quite cancel: ${percent} was taken out.`,
      );
  });
}
