import type { Communicator } from '../comm/communicator.js';
import { InputError } from '../errors.js';
import type { Floating } from '../fem/supports.js';
import type { Share } from '../fudop/share.js';
import { Simplex } from '../mesh/simplex.js';

/** Beyond this share of the load, an imbalance is no error of quadrature or of a polygon for a curve. */
const MOST_IMBALANCE = 0.01;
const NOTABLE_IMBALANCE = 1e-4;

/** Pure Neumann problems on one mesh: sums over each floating piece. Every method is collective. */
export class FloatingPieces {
  /** By vertex: its piece or -1, and the integral of its basis function if this rank owns it. */
  private readonly pieceOf: Int32Array;
  private readonly masses: Float64Array;

  constructor(
    private readonly floating: Floating,
    { mesh, vertexOwners, rank }: Share,
    private readonly comm: Communicator,
  ) {
    const count = floating.pieces.length > 0 ? mesh.vertexCount : 0;
    this.pieceOf = new Int32Array(count).fill(-1);
    this.masses = new Float64Array(count);
    const simplex = new Simplex(mesh.dimension);
    floating.ofCell.forEach((piece, root) => {
      if (piece < 0) return;
      for (let leaf = mesh.rootStart[root]; leaf < mesh.rootStart[root + 1]; leaf++) {
        simplex.load(mesh, leaf);
        for (let i = leaf * simplex.corners; i < (leaf + 1) * simplex.corners; i++) {
          this.pieceOf[mesh.cells[i]] = piece;
          if (vertexOwners[mesh.cells[i]] === rank) this.masses[mesh.cells[i]] += simplex.measure / simplex.corners;
        }
      }
    });
  }

  /** Takes from a residual the uniform source that makes it sum to zero. A convective piece is pinned instead. */
  async balance(residual: Float64Array): Promise<void> {
    // Where the first pass leaves only rounding errors, those must sum to zero too, or no iteration can reduce them.
    await this.removeUniformSource(residual);
    await this.removeUniformSource(residual);
  }

  private async removeUniformSource(residual: Float64Array): Promise<void> {
    const sources = await this.ratios(
      (v) => residual[v],
      (v) => this.masses[v],
    );
    this.pieceOf.forEach((piece, v) => {
      if (piece >= 0 && !this.floating.pieces[piece].convective) residual[v] -= sources[piece] * this.masses[v];
    });
  }

  /** Makes the mean of the solution zero. */
  async centre(solution: Float64Array): Promise<void> {
    const means = await this.ratios(
      (v) => solution[v] * this.masses[v],
      (v) => this.masses[v],
    );
    this.pieceOf.forEach((piece, v) => (solution[v] -= piece < 0 ? 0 : means[piece]));
  }

  /** For each piece, the share of the load that the solution leaves unbalanced. */
  async imbalances(reactions: Float64Array, load: Float64Array): Promise<number[]> {
    const shares = await this.ratios(
      (v) => reactions[v],
      (v) => Math.abs(load[v]),
    );
    return shares.map((share) => (Number.isFinite(share) ? Math.abs(share) : 0));
  }

  private async ratios(above: (vertex: number) => number, below: (vertex: number) => number): Promise<number[]> {
    const { pieces } = this.floating;
    if (pieces.length === 0) return [];
    const local = new Float64Array(2 * pieces.length);
    this.pieceOf.forEach((piece, v) => {
      if (this.masses[v] === 0) return;
      local[2 * piece] += above(v);
      local[2 * piece + 1] += below(v);
    });
    const sums = await this.comm.reduce(local, 'sum');
    return pieces.map((_, piece) => sums[2 * piece] / sums[2 * piece + 1]);
  }
}

/** Refuses a load that has no steady state. With `warn`, tells of a smaller imbalance too. */
export function checkCompatible(floating: Floating, imbalances: number[], warn?: (message: string) => void): void {
  floating.pieces.forEach(({ name }, piece) => {
    const percent = `${Number((100 * imbalances[piece]).toPrecision(2))}% of the load`;
    if (imbalances[piece] > MOST_IMBALANCE) {
      throw new InputError(
        `The load is incompatible: ${name} has only Neumann conditions, so its source and boundary flux must cancel, ` +
          `but ${percent} is left over. Balance them, or add a dirichlet or robin rule.`,
      );
    }
    if (imbalances[piece] > NOTABLE_IMBALANCE) {
      warn?.(`The source and boundary flux on ${name} do not quite cancel: ${percent} was taken out.`);
    }
  });
}
