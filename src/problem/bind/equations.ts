import { type Equation, type Field, FIRST_UNKNOWN, SHIFT, TIME } from '../../fem/form/equation.js';
import type { Physics, Statement } from '../../physics/physics.js';
import { derivative, gradient } from '../expression/derivative.js';
import { subterms, type Term, usesSolution } from '../expression/terms.js';
import type { Coefficients, Quantity } from '../spec.js';
import { CoefficientReader, type Jet, atJet } from './coefficients.js';
import type { Fields } from './fields.js';
import { givenLoad, linearise, type Linearised, type Residual } from './linearise.js';
import { unknownJet } from '../expression/unknowns.js';

export interface BoundEquation extends Equation, Linearised {
  /** The weight as a term, which may be 1. */
  readonly factor: Term;
  /** Without the weight. */
  stateAt(jet: Jet): Statement<Term>;
  /** Of the exact solution: a row for each component. */
  exactFlux(): Statement<Term>['flux'];
}

export interface EquationContext {
  readonly fields: Fields;
  /** Empty where the problem has no exact solution. */
  readonly exact: readonly Term[];
  /** Only in time and for modes. */
  readonly dynamics?: { readonly initial?: Quantity };
  /** Of the equation. */
  readonly where: string;
  warn(message: string): void;
}

/** States a kind of equation with the coefficients of one material, and derives all that the core needs from that. */
export function bindEquation(
  physics: Physics,
  given: Coefficients,
  { fields, exact, where, warn, dynamics }: EquationContext,
): BoundEquation {
  const { terms, dimension } = fields;
  const components = physics.components(dimension);
  const reader = new CoefficientReader(physics, given, fields, where, warn);
  const unknown = unknownJet(terms, components, dimension);
  const statement = physics.state(reader.pointAt(unknown, true));
  const stateAt = (jet: Jet): Statement<Term> => physics.state(reader.pointAt(jet));
  const fieldOf = (values: readonly Term[]): Field => {
    const used = new Set(subterms(values));
    const checks = reader.requirements
      .filter(({ about }) => about.some((term) => used.has(term)))
      .map(({ check }) => check);
    return fields.checkedField(values, checks);
  };
  const factor = fields.axisymmetric
    ? terms.apply('multiply', 2 * Math.PI, terms.variable(0))
    : (statement.thickness ?? terms.one);
  const weighted = (values: readonly Term[]): Term[] => values.map((term) => terms.apply('multiply', factor, term));
  const residualOf = ({ flux, source }: Statement<Term>): Residual => [
    flux.map((_, a) => weighted([source?.[a] ?? terms.zero])),
    flux.map(weighted),
  ];
  // A load that uses the solution is part of the equation.
  const quantities = [physics.load].flat().map((key) => given.values[key] as Quantity | undefined);
  const size = components / quantities.length;
  const isDerived = quantities.flatMap((quantity) =>
    (quantity ? fields.entries(quantity, size) : Array(size).fill(null)).map((entry) => entry === 'derived'),
  );
  const zeros = Array<Term>(size).fill(terms.zero);
  const written = quantities.flatMap((quantity) =>
    quantity ? fields.vector(quantity, size, () => zeros, false, {}) : zeros,
  );
  const share = (ofSolution: boolean): Term[] =>
    written.map((term) => (Boolean(term.uses & usesSolution) === ofSolution ? term : terms.zero));
  const massAt = (jet: Jet): Term[] => weighted((jet === unknown ? statement : stateAt(jet)).mass!());
  const past = unknown.u.map((_, a) => terms.variable(FIRST_UNKNOWN + components * (1 + dimension) + a));
  const shifted = (values: Term[]): Term[] => values.map((term) => terms.apply('multiply', terms.reading(SHIFT), term));
  const steadyAt = (jet: Jet): Residual => {
    const [[source, flux], loads] = [residualOf(stateAt(jet)), weighted(atJet(terms, share(true), jet))];
    return [source.map(([term], a) => [terms.apply('subtract', term, loads[a])]), flux];
  };
  const withInertia = (jet: Jet): Residual => {
    const [[source, flux], masses] = [steadyAt(jet), shifted(massAt(jet))];
    return [
      source.map(([term], a) => [
        terms.apply('add', term, terms.apply('multiply', masses[a], terms.apply('subtract', jet.u[a], past[a]))),
      ]),
      flux,
    ];
  };
  if (dynamics) massAt(unknown);
  const form = linearise(terms, unknown, dynamics ? withInertia : steadyAt, fieldOf);
  const forBubbles =
    statement.bubbleFlux && linearise(terms, unknown, (jet) => residualOf({ flux: stateAt(jet).bubbleFlux! }), fieldOf);

  const jetOf = (u: readonly Term[]): Jet => ({ u, gradient: u.map((term) => gradient(terms, term, dimension)) });
  const manufacture = (a: number): Term => {
    const [source, flux] = steadyAt(jetOf(exact));
    const inertia = dynamics
      ? terms.apply('multiply', massAt(jetOf(exact))[a], derivative(terms, exact[a], terms.reading(TIME).value))
      : 0;
    return terms.apply(
      'subtract',
      terms.apply('add', source[a][0], inertia),
      terms.sum(flux[a].map((term, k) => derivative(terms, term, k))),
    );
  };
  const origin = quantities.find(Boolean);
  const loads = weighted(share(false)).map((term, a) => (isDerived[a] ? manufacture(a) : term));
  const load = origin && fields.optionalField(loads, origin, isDerived.includes(true));
  const startingLoad = (initial: Quantity): Field | undefined => {
    const values = fields.vector(initial, components, () => [...exact]);
    const masses = shifted(massAt({ ...unknown, u: values }));
    return fields.optionalField(
      values.map((value, a) => terms.apply('multiply', masses[a], value)),
      initial,
    );
  };

  return {
    ...form,
    // Its products may be written in different orders.
    symmetric: form.symmetric || Boolean(statement.isEnergy),
    load: [...givenLoad(load), ...form.load],
    start: givenLoad(dynamics?.initial && startingLoad(dynamics.initial)),
    mass: dynamics && {
      test: 0,
      trial: 0,
      field: fieldOf(massAt(unknown)),
      entries: unknown.u.map((_, a) => ({ a, i: 0, b: a, j: 0, row: a })),
    },
    givenLoad: load,
    ownLoad: share(true).some((term) => term !== terms.zero) ? fieldOf(weighted(share(true))) : undefined,
    flux: fieldOf(weighted(statement.flux.flat())),
    isEnergy: statement.isEnergy,
    factor,
    weight: factor === terms.one ? undefined : fieldOf([factor]),
    stateAt,
    bubbleStiffness: forBubbles?.tangent.find(({ trial }) => trial === 1),
    outputs: Object.fromEntries(
      Object.entries(statement.outputs ?? {}).map(([name, values]) => [name, fieldOf(values)]),
    ),
    poissonRatio: statement.poissonRatio && fieldOf([statement.poissonRatio]),
    exactFlux: () => stateAt(jetOf(exact)).flux,
  };
}
