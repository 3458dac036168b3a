import { type Field, FIRST_UNKNOWN, TIME } from '../../fem/form/equation.js';
import type { Dimension, InitialMesh } from '../../mesh/initial.js';
import { type Check, compile, type Evaluator } from '../expression/compile.js';
import { extent } from '../../mesh/geometry/extent.js';
import { takeLimits } from '../expression/limit.js';
import { formatPoint, refuse } from '../messages.js';
import type { Scope, Symbols } from '../expression/scope.js';
import type { Formula, Quantity } from '../spec.js';
import {
  isConstant,
  type Term,
  type Terms,
  usesNormal,
  usesSolution,
  usesZ,
  subterms,
  usesClock,
} from '../expression/terms.js';
import { type Domain, domainOf, Encloser } from '../expression/bounds/enclose.js';

/** In sizes of the domain. */
export const ON_AXIS = 1e-10;

/** What a message calls a value, and where it was written. */
export type Origin = Pick<Quantity, 'key' | 'where'>;

/** Makes the formulas of a problem into terms and fields that fit a mesh. */
export class Fields {
  /** Of the fields made so far. */
  usesTime = false;

  readonly terms: Terms;
  readonly dimension: Dimension;
  /** The size of the domain. */
  readonly extent: number;
  private readonly domain: Domain;

  constructor(
    readonly scope: Scope,
    mesh: InitialMesh,
    isCurved = false,
    readonly axisymmetric = false,
  ) {
    this.domain = domainOf(mesh.coordinates, mesh.dimension, isCurved ? 0.25 : 0);
    this.terms = scope.terms;
    this.dimension = mesh.dimension;
    this.extent = extent(mesh.coordinates, mesh.dimension);
  }

  /** Only with `symbols`, which may be none, may it use the solution. */
  term(formula: Formula, onFacet = false, symbols?: Symbols): Term {
    const term = this.scope.term(formula, symbols);
    if (!symbols && term.uses & usesSolution)
      refuse(formula.where, 'only coefficients, sources, fluxes and quantities may use the solution.');
    if (this.dimension === 2 && term.uses & usesZ) refuse(formula.where, 'this uses z or nz, but the mesh is 2D.');
    if (!onFacet && term.uses & usesNormal) {
      refuse(formula.where, 'the normal (nx, ny, nz) is known only in fluxes, tractions and tests on the boundary.');
    }
    return term;
  }

  /** One entry a component. A lone word, or a lone zero, stands for all of them. */
  entries({ key, where, shape, entries }: Quantity, size: number): Quantity['entries'] {
    if (entries.length === size) return entries;
    const [first] = entries;
    if (shape.length === 0 && (first === 'derived' || first?.tree === 0)) return Array(size).fill(first);
    const expected = size === 1 ? 'one value' : `a list of ${size} values on a ${this.dimension}D mesh`;
    return refuse(where, `${key} needs ${expected}, but has ${entries.length}.`);
  }

  /** A free component is zero. `derive` gives all the components that the exact solution implies. */
  vector(quantity: Quantity, size: number, derive?: () => Term[], onFacet = false, symbols?: Symbols): Term[] {
    return this.entries(quantity, size).map((entry, k) => {
      if (entry === 'derived') return derive!()[k];
      return entry ? this.term(entry, onFacet, symbols) : this.terms.zero;
    });
  }

  numbers(quantity: Quantity, size: number): number[] {
    return this.entries(quantity, size).map((entry) => this.scope.number(entry as Formula, quantity.key));
  }

  predicate(formula: Formula, onFacet = false): (point: Float64Array) => boolean {
    if (this.term(formula, onFacet).uses & usesClock)
      refuse(formula.where, 'a test is made once, so it cannot use t. Put the condition in the value.');
    const { evaluate } = this.field([this.term(formula, onFacet)], { key: 'the test', where: formula.where });
    const out = new Float64Array(1);
    return (point) => {
      evaluate(point, out);
      return out[0] !== 0;
    };
  }

  /** A check that names the value, the point and `rule` when it fails. */
  require(holds: Term, subject: Term, { key, where }: Origin, rule: string): Check {
    const at = (point?: Float64Array): string => (point ? ` at ${formatPoint(point, this.dimension)}` : '');
    return { holds, subject, failed: (value, point) => refuse(where, `${key} is ${value}${at(point)}; ${rule}.`) };
  }

  finite(term: Term, origin: Origin): Check {
    return this.require(this.terms.apply('finite', term), term, origin, 'it must be finite');
  }

  /** A field that refuses values that are not finite. */
  field(values: readonly Term[], origin: Origin, checks: readonly Check[] = []): Field {
    return this.checkedField(values, [...values.map((term) => this.finite(term, origin)), ...checks]);
  }

  /** The field of a term of the equation: absent if it is zero. */
  optionalField(values: readonly Term[], origin: Origin, derived = false): Field | undefined {
    if (values.every((term) => isConstant(term, 0))) return undefined;
    const field = derived ? this.derivativeField(values, origin) : this.field(values, origin);
    // In the plane, what a rule misses of a source at its pole acts as a point load, whose error no bubble shows.
    return this.dimension === 2 && field.enclose
      ? Object.assign(field, { enclose: this.encloser(values, true) })
      : field;
  }

  /** A field made by differentiation. With no `origin`, it may have values that are not finite. */
  derivativeField(values: readonly Term[], origin?: Origin): Field {
    const total = this.terms.sum(values);
    const checks = origin ? values.map((term) => this.finite(term, origin)) : [];
    let unchecked: Evaluator | undefined;
    const failed: Check['failed'] = (_, point, out = Float64Array.from(values, (term) => term.value)) => {
      if (point) takeLimits((unchecked ??= compile(values)), values.length, 1e-6 * this.extent, point, out);
      checks.forEach((check, k) => Number.isFinite(out[k]) || check.failed(out[k], point));
    };
    return this.checkedField(values, [{ holds: this.terms.apply('finite', total), subject: total, failed }]);
  }

  /** Checks of constants are made at once, and the others at each evaluation. */
  checkedField(values: readonly Term[], checks: readonly Check[]): Field {
    for (const check of checks) if (isConstant(check.holds, 0)) check.failed(check.subject.value);
    this.usesTime ||=
      values.some(({ uses }) => uses & usesClock) && subterms(values).includes(this.terms.reading(TIME));
    const remaining = checks.filter((check) => !isConstant(check.holds));
    let compiled: Evaluator | undefined;
    const evaluate: Evaluator = (variables, out, count) =>
      (compiled ??= compile(values, remaining))(variables, out, count);
    const field = { size: values.length, usesSolution: values.some((term) => term.uses & usesSolution), evaluate };
    if (field.usesSolution || subterms(values).some(({ callee }) => callee?.isResolved ?? callee?.of)) return field;
    const uses = values.reduce((bits, term) => bits | term.uses, 0);
    if (uses === usesClock) {
      const [nowhere, constant] = [new Float64Array(FIRST_UNKNOWN), new Float64Array(values.length)];
      return {
        ...field,
        get constant() {
          evaluate(nowhere, constant);
          return constant;
        },
      };
    }
    const enclose = this.encloser(values);
    if (remaining.length > 0 || !values.every((term) => isConstant(term))) return { ...field, enclose };
    return { ...field, constant: Float64Array.from(values, (term) => term.value) };
  }

  private encloser(values: readonly Term[], resolvesPoles = false): Field['enclose'] {
    const isTimed = values.some(({ uses }) => uses & usesClock);
    let [encloser, setting]: [Encloser | undefined, string] = [undefined, ''];
    return (region) => {
      // Every survey starts on the whole domain.
      if (isTimed && !region && setting !== (setting = this.terms.clock.join())) encloser = undefined;
      return (encloser ??= new Encloser(values, this.domain, resolvesPoles)).enclose(region);
    };
  }
}
