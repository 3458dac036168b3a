import {
  createRegion,
  type Enclosure,
  JUMP,
  KINK,
  type Region,
  SINGULAR,
  STEEP,
  type Switch,
} from '../../../fem/rough/region.js';
import { compile, type Evaluator } from '../compile.js';
import { isConstant, subterms, type Term } from '../terms.js';
import { Bound } from './bound.js';
import { setExtreme, setSelection, stepwiseFunctions } from './cases.js';
import { sampledBound } from './sampled.js';
import { LINEAR_POLE, POLE, power, setAngle, setHypot, smoothFunctions, type Unary } from './smooth.js';
import { hasStrongPole } from './poles.js';

/** Where terms may be evaluated. */
export interface Domain {
  /** A box around it. */
  readonly box: Region;
  /** Of the samples of a JavaScript function. */
  readonly spacing: number;
}

/** One operation on bounds. */
interface Step {
  readonly out: Bound;
  readonly args: readonly Bound[];
  /** Returns the level of the first argument at which the case may change, if there is one. */
  run(region: Region): number | undefined | void;
  /** That argument as terms: one, or two of which it is the difference or the ratio. */
  readonly sides?: readonly Term[];
  readonly isRatio: boolean;
  evaluateSides?: Evaluator;
  level?: number | void;
}

/** By dimension: how many samples of a JavaScript function lie along the longest side of the domain. */
const SAMPLES_ACROSS: Readonly<Record<number, number>> = { 2: 256, 3: 40 };

const POLES = POLE | LINEAR_POLE;
const TAME: Enclosure = { flaws: 0, width: 0, spacing: Infinity, switches: [] };

/** Bounds terms over simplices, and tells why a Gauss rule may fail there. */
export class Encloser {
  private readonly steps: Step[] = [];
  private readonly bounds = new Map<Term, Bound>();
  private readonly outputs: Bound[];
  /** Each argument of a smooth function, with its bound on the whole domain. */
  private readonly wholes = new Map<Bound, Bound>();
  /** The results of JavaScript functions, which must not be sampled outside the domain. */
  private readonly sampled = new Set<Bound>();
  private readonly isTameEverywhere: boolean;
  private evaluate?: Evaluator;

  /** With `resolvesPoles`, a strong pole is singular at a corner too. */
  constructor(
    private readonly values: readonly Term[],
    private readonly domain: Domain,
    private readonly resolvesPoles = false,
  ) {
    for (const term of subterms(values)) this.bounds.set(term, this.translate(term));
    this.outputs = values.map((term) => this.bounds.get(term)!);
    for (const step of this.steps) {
      this.wholes.get(step.args[0])?.setScaled(step.args[0], 1);
      if (this.sampled.has(step.out)) step.out.enclose(-Infinity, Infinity, Infinity, STEEP);
      else step.run(domain.box);
    }
    this.isTameEverywhere = this.outputs.every(({ flaws }) => (resolvesPoles ? flaws : flaws & ~POLES) === 0);
  }

  /** Without a region, on the whole domain. */
  enclose(region?: Region): Enclosure {
    if (this.isTameEverywhere) return TAME;
    if (!region) return { ...TAME, flaws: STEEP, width: Infinity };
    for (const step of this.steps) step.level = step.run(region);
    let [flaws, width] = [0, 0];
    for (const output of this.outputs) {
      flaws |= output.flaws;
      width = Math.max(width, output.width);
    }
    const mayHavePole = this.resolvesPoles && flaws & (region.corners === 2 ? POLES : POLE);
    flaws &= ~POLES;
    if (mayHavePole && hasStrongPole((this.evaluate ??= compile(this.values)), this.values.length, region))
      flaws |= SINGULAR;
    return flaws === 0 ? TAME : { flaws, width, spacing: this.domain.spacing, ...this.causes() };
  }

  /** Follows the flaws back from the outputs, which leaves out the branches that are not taken. */
  private causes(): Pick<Enclosure, 'switches' | 'steepAcross'> {
    const live = new Set(this.outputs);
    const switches: Switch[] = [];
    let steepAcross: Float64Array | undefined;
    for (let k = this.steps.length - 1; k >= 0; k--) {
      const step = this.steps[k];
      const { out, args, level } = step;
      if (out.flaws === 0 || !live.has(out)) continue;
      for (const arg of args) live.add(arg);
      if (typeof level === 'number') switches.unshift(switchOf(step, level));
      else if (out.flaws & ~(KINK | JUMP | POLES)) steepAcross = (args[0] ?? out).at;
    }
    return { switches, steepAcross: steepAcross?.slice() };
  }

  private add(
    args: Bound[],
    run: (out: Bound, region: Region) => ReturnType<Step['run']>,
    sides?: readonly Term[],
    isRatio = false,
  ): Bound {
    const out = new Bound();
    this.steps.push({
      out,
      args,
      run: (region) => run(out, region),
      sides,
      isRatio,
      evaluateSides: undefined,
      level: undefined,
    });
    return out;
  }

  private smooth(f: Unary, a: Bound): Bound {
    const whole = this.wholes.get(a) ?? new Bound();
    this.wholes.set(a, whole);
    return this.add([a], (out) => f(out, a, whole));
  }

  private sum(a: Bound, b: Bound, sign: 1 | -1): Bound {
    return this.add([a, b], (out) => out.setSum(a, b, sign));
  }

  private product(a: Bound, b: Bound): Bound {
    return this.add([a, b], (out) => out.setProduct(a, b));
  }

  private quotient(a: Bound, b: Bound, divisor: Term): Bound {
    if (isConstant(divisor)) return this.add([a], (out) => out.setScaled(a, 1 / divisor.value));
    return this.product(a, this.smooth(power(-1), b));
  }

  private select(test: Bound, a: Bound, b: Bound): Bound {
    return this.add([test, a, b], (out) => setSelection(out, test, a, b));
  }

  private translate(term: Term): Bound {
    const { op, value } = term;
    const args = term.args.map((arg) => this.bounds.get(arg)!);
    const [a, b, c] = args;
    const stepwise = (name: string, of: Bound): Bound =>
      this.add([of], (out) => stepwiseFunctions[name](out, of), term.args, op === 'mod');
    const [no, yes] = [constant(0), constant(1)];
    if (term.clock) return constant(term.clock[-1 - value]);
    switch (op) {
      case 'constant':
        return constant(value);
      case 'variable':
        return this.add([], (out, { variables, slack }) => {
          for (let i = 0; i < 4; i++) out.at[i] = variables[4 * value + i];
          out.enclose(-Infinity, Infinity, slack[value], 0);
          // A box has a range, but no four corners.
          if (variables !== this.domain.box.variables) return;
          out.at.fill(NaN);
          out.slack = Infinity;
        });
      case 'call': {
        const out = this.add([], sampledBound(term.callee!, this.domain.spacing));
        this.sampled.add(out);
        return out;
      }
      case 'add':
      case 'subtract':
        return this.sum(a, b, op === 'add' ? 1 : -1);
      case 'negate':
        return this.add([a], (out) => out.setScaled(a, -1));
      case 'multiply':
      case 'scale':
        return this.product(a, b);
      case 'divide':
        return this.quotient(a, b, term.args[1]);
      case 'pow':
        if (isConstant(term.args[1])) return this.smooth(power(term.args[1].value), a);
        return this.smooth(smoothFunctions.exp, this.product(b, this.smooth(smoothFunctions.log, a)));
      case 'mod':
        return this.sum(a, this.product(b, stepwise('floor', this.quotient(a, b, term.args[1]))), -1);
      case 'hypot':
        return this.add(args, (out) => setHypot(out, args));
      case 'atan2': {
        const radius = this.add(args, (out) => setHypot(out, args));
        return this.add([a, b, radius], (out) => (setAngle(out, a, b, radius) ? 0 : undefined), [term.args[0]]);
      }
      case 'less':
      case 'atMost':
      case 'min':
      case 'max': {
        const difference = this.sum(a, b, -1);
        if (op === 'less' || op === 'atMost') return stepwise(op, difference);
        return this.add([difference], (out) => (setExtreme(out, op, a, b, difference) ? 0 : undefined), term.args);
      }
      case 'select':
        return this.select(a, b, c);
      case 'equal':
        return this.select(this.sum(a, b, -1), no, yes);
      case 'not':
        return this.select(a, no, yes);
      case 'and':
        return this.product(this.select(a, yes, no), this.select(b, yes, no));
      case 'or':
        return this.select(this.sum(this.select(a, yes, no), this.select(b, yes, no), 1), yes, no);
      case 'finite':
        return yes;
      default:
        return op in smoothFunctions ? this.smooth(smoothFunctions[op], a) : stepwise(op, a);
    }
  }
}

function constant(value: number): Bound {
  const bound = new Bound();
  bound.setConstant(value);
  return bound;
}

function switchOf(step: Step, level: number): Switch {
  const {
    args: [argument],
    sides,
    isRatio,
  } = step;
  return {
    key: `${sides!.map(({ id }) => id)} ${level}`,
    atCorners: argument.at.map((value) => value - level),
    slack: argument.slack,
    isCompound: (argument.flaws & (KINK | JUMP)) !== 0,
    evaluate(variables, out, count) {
      const both = new Float64Array(2 * count);
      (step.evaluateSides ??= compile(sides!))(variables, both, count);
      for (let q = 0; q < count; q++)
        out[q] = (isRatio ? both[q] / both[count + q] : both[q] - both[count + q]) - level;
    },
  };
}

/** The box around some points, with any normal, and a margin for boundaries that bulge. */
export function domainOf(coordinates: ArrayLike<number>, dimension: number, margin: number): Domain {
  const box = createRegion();
  box.slack.fill(1, 3);
  let longest = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis; i < coordinates.length; i += dimension) {
      low = Math.min(low, coordinates[i]);
      high = Math.max(high, coordinates[i]);
    }
    box.variables.fill(low, 4 * axis, 4 * axis + 4)[4 * axis] = high;
    longest = Math.max(longest, high - low);
  }
  box.slack.fill(margin * longest, 0, dimension);
  return { box, spacing: longest / SAMPLES_ACROSS[dimension] };
}
