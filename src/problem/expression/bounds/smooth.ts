// Bounds of the smooth functions, and when each is tame: its argument stays within the scale on which it changes.
// That depends on no amplitude, so neither units nor an added constant matter.

import { BEHIND_JUMP, JUMP, SINGULAR, STEEP } from '../../../fem/rough/region.js';
import type { Bound } from './bound.js';

/** Sets `out` from an argument, of which `whole` is the bound on the whole domain. */
export type Unary = (out: Bound, a: Bound, whole: Bound) => void;

/** The logarithm of the factor by which a tail is below its peak, where it no longer counts. */
const NEGLIGIBLE = 21;
/** The logarithm of the factor by which a power may vary. */
const MOST_POWER_RANGE = 2.1;
const ZERO = [0];
/** Flaws among bounds alone: a negative power of what vanishes at a corner, as a distance does or as a linear function. */
export const [POLE, LINEAR_POLE] = [64, 128];

function blame(out: Bound, flaw: number): void {
  out.flaws |= out.flaws & JUMP ? BEHIND_JUMP : flaw;
}

/** A singularity at a corner looks the same on every scale, so it hides nothing from a rule. */
function touchesAtCorner(a: Bound, point: number): boolean {
  const margin = a.slack === 0 ? 1e-9 * a.width : 0;
  const { at } = a;
  const [least, most] = [Math.min(at[0], at[1], at[2], at[3]) - point, Math.max(at[0], at[1], at[2], at[3]) - point];
  return Math.abs(least) <= margin || Math.abs(most) <= margin;
}

/** For a function that goes like a power of the distance of its argument from a point. */
function judgePower(out: Bound, a: Bound, point: number, exponent: number): void {
  const near = a.distanceTo(point);
  if (Math.log1p(a.width / near) * Math.max(Math.abs(exponent), 1) <= MOST_POWER_RANGE || a.width === 0) return;
  if (!touchesAtCorner(a, point)) blame(out, near > 1e-9 * a.width ? STEEP : SINGULAR);
  else if (exponent < 0) out.flaws |= a.slack > 0 ? POLE : LINEAR_POLE;
}

/** A function on [from, to] that is singular at some points. */
function rootLike(f: (t: number) => number, from: number, to: number, points: number[], exponent = 1): Unary {
  return (out, a) => {
    out.setFunction(f, a, Math.min(Math.max(a.low, from), to), Math.max(Math.min(a.high, to), from), ZERO);
    for (const point of points) judgePower(out, a, point, exponent);
  };
}

function steepUnless(f: (t: number) => number, isTame: (a: Bound, whole: Bound) => boolean): Unary {
  return (out, a, whole) => {
    out.setFunction(f, a, a.low, a.high, ZERO);
    if (!isTame(a, whole)) blame(out, STEEP);
  };
}

function isTameExponent(a: Bound, whole: Bound): boolean {
  const depth = Math.min(whole.high, 0) - a.high;
  return depth > NEGLIGIBLE || a.width <= 3 + Math.max(depth, 0);
}

function wave(f: (t: number) => number): Unary {
  return (out, a) => {
    if (a.width < 2 * Math.PI) {
      const first = Math.ceil(a.low / (Math.PI / 2));
      const breaks = [0, 1, 2, 3].map((k) => (first + k) * (Math.PI / 2));
      out.setFunction(f, a, a.low, a.high, breaks);
    } else {
      for (let i = 0; i < 4; i++) out.at[i] = f(a.at[i]);
      out.enclose(-1, 1, Infinity, a.flaws);
    }
    if (!(a.width <= 3.2)) blame(out, STEEP);
  };
}

const tangent: Unary = (out, a) => {
  const pole = Math.PI * (Math.floor((a.low + a.high) / (2 * Math.PI)) + 0.5);
  out.setFunction(Math.tan, a, a.low, a.high, [pole - Math.PI / 2, pole + Math.PI / 2]);
  if (!(a.distanceTo(pole) > 0)) out.enclose(-Infinity, Infinity, Infinity, a.flaws);
  judgePower(out, a, pole, 1);
};

export function power(exponent: number): Unary {
  const f =
    exponent === -1 ? (t: number) => 1 / t : exponent === 2 ? (t: number) => t * t : (t: number) => t ** exponent;
  if (!Number.isInteger(exponent) && exponent < 6) return rootLike(f, 0, Infinity, ZERO, exponent);
  if (exponent > 0) {
    return steepUnless(f, (a, whole) => {
      const depth = exponent * Math.log(Math.min(whole.far, 1) / a.far);
      return exponent <= 6 || depth > NEGLIGIBLE || exponent * a.width <= (6 + Math.max(depth, 0)) * a.far;
    });
  }
  return (out, a, whole) => {
    // The sign of a zero tells the side of the pole.
    out.setFunction(f, a, a.low || 0, a.high || -0, ZERO);
    if (a.low < 0 && a.high > 0) out.enclose(-Infinity, Infinity, Infinity, a.flaws);
    const least = whole.distanceTo(0);
    // The tail of a front such as 1 / (1 + exp(t)).
    if (a.flaws & STEEP && least > 0 && Math.log(a.distanceTo(0) / least) > NEGLIGIBLE) out.flaws = 0;
    else judgePower(out, a, 0, exponent);
  };
}

const logarithm = (f: (t: number) => number): Unary => rootLike(f, 0, Infinity, ZERO);
const isTameArc = (a: Bound): boolean => a.width <= 1.5 + 3 * a.distanceTo(0);

export const smoothFunctions: Readonly<Record<string, Unary>> = {
  sin: wave(Math.sin),
  cos: wave(Math.cos),
  tan: tangent,
  exp: steepUnless(Math.exp, isTameExponent),
  expm1: steepUnless(Math.expm1, isTameExponent),
  sinh: steepUnless(Math.sinh, (a) => a.width <= 3),
  cosh: steepUnless(Math.cosh, (a) => a.width <= 3),
  tanh: steepUnless(Math.tanh, (a) => 2 * a.distanceTo(0) > NEGLIGIBLE || a.width <= 1.5 + a.distanceTo(0)),
  atan: steepUnless(Math.atan, isTameArc),
  asinh: steepUnless(Math.asinh, isTameArc),
  asin: rootLike(Math.asin, -1, 1, [-1, 1]),
  acos: rootLike(Math.acos, -1, 1, [-1, 1]),
  atanh: rootLike(Math.atanh, -1, 1, [-1, 1]),
  acosh: rootLike(Math.acosh, 1, Infinity, [1]),
  log: logarithm(Math.log),
  log2: logarithm(Math.log2),
  log10: logarithm(Math.log10),
  log1p: rootLike(Math.log1p, -1, Infinity, [-1]),
  sqrt: rootLike(Math.sqrt, 0, Infinity, ZERO),
  cbrt: rootLike(Math.cbrt, -Infinity, Infinity, ZERO),
};

export function setHypot(out: Bound, args: readonly Bound[]): void {
  let [near, far, slack, flaws, edge] = [0, 0, 0, 0, 0];
  for (const a of args) {
    near += a.distanceTo(0) ** 2;
    far += a.far ** 2;
    slack += a.slack;
    flaws |= a.flaws;
  }
  for (let j = 0; j < 4; j++) {
    for (let i = 0; i <= j; i++) {
      let square = 0;
      for (const { at } of args) square += (i === j ? at[j] : at[i] - at[j]) ** 2;
      if (i === j) out.at[j] = Math.sqrt(square);
      else edge = Math.max(edge, square);
    }
  }
  // Its curvature is at most 1 over its value. It is convex, so it is largest at a corner.
  const most = Math.max(out.at[0], out.at[1], out.at[2], out.at[3]) + slack;
  const high = most < Math.sqrt(far) ? most : Math.sqrt(far);
  out.enclose(Math.sqrt(near), high, slack + (edge && (0.1875 * edge) / Math.sqrt(near)), flaws);
  judgePower(out, out, 0, 1.3);
}

/** Returns whether the angle may jump, on the negative x axis. `radius` is the bound of hypot(y, x). */
export function setAngle(out: Bound, y: Bound, x: Bound, radius: Bound): boolean {
  const { flaws } = radius;
  const isCut = x.low < 0 && y.crosses(0);
  // On the axis itself, the angle is that of the side on which the simplex lies.
  const side = y.low + y.high < 0 ? -1 : 1;
  const angle = (v: number, u: number): number =>
    isCut || u >= 0 ? Math.atan2(v, u) : side * Math.atan2(Math.abs(v), u);
  for (let i = 0; i < 4; i++) out.at[i] = radius.at[i] === 0 ? NaN : angle(y.at[i], x.at[i]);
  const extremes =
    x.slack + y.slack === 0
      ? [...out.at].filter((value) => !Number.isNaN(value))
      : [angle(y.low, x.low), angle(y.low, x.high), angle(y.high, x.low), angle(y.high, x.high)];
  const slack = (0.1875 * (x.width ** 2 + y.width ** 2)) / radius.low ** 2 + (x.slack + y.slack) / radius.low;
  if (isCut || extremes.length === 0) out.enclose(-Math.PI, Math.PI, Infinity, flaws | (isCut ? JUMP : 0));
  else out.enclose(Math.min(...extremes), Math.max(...extremes), slack, flaws);
  return isCut;
}
