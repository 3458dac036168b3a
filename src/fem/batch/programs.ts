import type { Entry, Part } from '../form/equation.js';
import type { Order } from '../reference/basis.js';
import { type Product, type Program, toProgram } from './workspace.js';

/** What a pass does with a part's coefficients at each point. They are always the first operand. */
export interface PartPrograms {
  /** With the weighted map and the trial function: at (a, r), the factor of reference derivative r of test component a. */
  readonly tested: Program;
  /** With the weighted map and the map: at (a, b, r, s), the factor of two reference derivatives. */
  readonly metric: Program;
  /** With a function twice: its energy. */
  readonly energy: Program;
  /** With the normal and the trial function: the normal flux of each component. */
  readonly normalFlux: Program;
}

/** The pointwise arithmetic of a space, each piece written out when it is first needed. */
export class Programs {
  /** With reference derivatives and the map: the gradient of each component. */
  readonly gradient: Program;
  /** Each component times the first quantity of the next operand. */
  readonly scaled: Program;
  /** The product of the first quantities. */
  readonly product = toProgram(1, [[0, 0, 0, 0]]);
  private readonly parts = new WeakMap<Part, PartPrograms>();

  constructor(
    private readonly dimension: number,
    private readonly components: number,
  ) {
    const d = dimension;
    const products = range(components * d).flatMap((out) =>
      range(d).map((r): Product => [out, out - (out % d) + r, this.mapRow(1, r, out % d), 0]),
    );
    this.gradient = toProgram(components * d, products);
    this.scaled = toProgram(
      components,
      range(components).map((a) => [a, a, 0, 0]),
    );
  }

  of(part: Part): PartPrograms {
    let programs = this.parts.get(part);
    if (!programs) this.parts.set(part, (programs = this.write(part)));
    return programs;
  }

  private write({ test, trial = 0, entries }: Part): PartPrograms {
    const { components } = this;
    const [tests, trials] = [this.dimension ** test, this.dimension ** trial];
    const program = (count: number, of: (entry: Entry) => Product[]): Program => toProgram(count, entries.flatMap(of));
    // The longest by far, and only assembly needs it.
    let metric: Program | undefined;
    const writeMetric = (): Program =>
      program(components ** 2 * tests * trials, ({ a, i, b, j, row }) =>
        range(tests * trials).map((rs) => [
          (a * components + b) * tests * trials + rs,
          row,
          this.mapRow(test, Math.floor(rs / trials), i),
          this.mapRow(trial, rs % trials, j),
        ]),
      );
    return {
      tested: program(components * tests, ({ a, i, b, j, row }) =>
        range(tests).map((r) => [a * tests + r, row, this.mapRow(test, r, i), b * trials + j]),
      ),
      get metric() {
        return (metric ??= writeMetric());
      },
      energy: program(1, ({ a, i, b, j, row }) => [[0, row, a * tests + i, b * trials + j]]),
      normalFlux: program(components, ({ a, i, b, j, row }) => [[a, row, i, b * trials + j]]),
    };
  }

  /** Where a map has the share of reference derivative r in derivative k. */
  private mapRow(order: Order, r: number, k: number): number {
    return order * (1 + r * this.dimension + k);
  }
}

function range(count: number): number[] {
  return Array.from({ length: count }, (_, k) => k);
}
