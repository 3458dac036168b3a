import { ownedSum } from '../adapt/balance.js';
import { type Context, Interruption } from '../adapt/context.js';
import type { Estimated } from '../adapt/loop.js';
import { ComputationError } from '../base/errors.js';
import { amplifyAtCorners, followCorners, shareInNextDegree } from '../estimate/check/corners.js';
import { type Calibration, calibrationIn, type Evidence, extrapolatedError } from '../estimate/check/evidence.js';
import { DOUBTFUL, type Softness } from '../estimate/check/softness.js';
import { modeCount } from '../fem/reference/modes.js';
import { type Solved, bulkOf } from '../post/solved.js';
import type { Formulation } from './equations.js';
import { withNextDegree } from './next-degree.js';
import { addScaled, scale } from '../linalg/vectors.js';
import { weigh } from '../estimate/concentrated.js';

/** In entries of the matrix: a solve in the next degree that is over in a blink. */
const CHEAP = 100_000;
/** An estimate that is this many times its target is far from it. */
const FAR = 300;
/** The share of the estimate to which that solve is accurate, on sound cells. */
const ACCURACY = 0.15;
/** With no changes to go by, the error is taken to be as hard to see as that of r^0.1. */
const WORST_EXPONENT = 0.2;
/** A calibration is renewed if the changes show this many times its error. */
const DISAGREEMENT = 1.25;
/** Rounding errors in the solution have about this many times ε² of its diagonal energy. */
const NOISE = 16;

/** With mixed degrees one factor calibrates all elements, though the bubbles of the high degrees find less of their error. */
const MIXED_DEGREE_MARGIN = 1.05;

export interface CheckInput {
  readonly solved: Solved;
  /** By the estimator. Its indicators are used up. */
  readonly local: Estimated;
  /** Squared, by leaf: the errors that lie in the data, if there are any. */
  readonly unseen?: Float64Array;
  /** Of squared errors, by leaf. The other figures have them already. */
  readonly weights?: Float64Array;
  readonly change?: number;
  /** Of the earlier phases of this step. */
  readonly history: readonly Evidence[];
}

/**
 * Holds a local estimate against two global witnesses: a solve in the next degree, which sees stretched cells, locking and
 * pollution, and the changes from phase to phase, which see singularities. The first is dear, so it calibrates the estimator in
 * an earlier phase where it can. Every method that waits is collective.
 */
export class Check {
  constructor(
    private readonly formulation: Formulation,
    private readonly softness: Softness,
    private readonly context: Context,
  ) {}

  async estimate(input: CheckInput): Promise<Estimated> {
    const { comm, settings } = this.context;
    const { solved, local, unseen, change, history } = input;
    const { localMesh } = solved;
    const elements = bulkOf(solved);
    const known = history.at(-1)?.corners ?? [];
    const corners = await followCorners(localMesh, local.indicators, local.estimate ** 2, known, comm);
    const evidence = {
      elements,
      local: local.estimate,
      unseen: unseen ? await this.norm(solved, unseen) : 0,
      change,
      corners,
    };
    const target = settings.tolerance! * local.scale;

    const calibration = calibrationIn(history);
    if (calibration && (calibration.isSteady || !calibration.isBlind)) {
      const carried = await this.judge(input, evidence);
      if (!this.isDue(solved, calibration, carried, target)) return carried;
    }
    const witness = await this.witness(input, calibration);
    return this.judge(input, { ...evidence, witnessed: witness && (await this.norm(solved, witness)) }, witness);
  }

  private async judge(
    input: CheckInput,
    evidence: Evidence,
    witness?: Float64Array,
  ): Promise<Estimated & { figure: number }> {
    const { solved, local, unseen } = input;
    const { mesh } = solved.localMesh;
    const { degree } = solved.space;
    const history = [
      ...input.history.map((old) => ({ ...old, corners: old === input.history.at(-1) ? old.corners : [] })),
      evidence,
    ];
    const calibration = calibrationIn(history);
    const indicators = local.indicators.slice();
    if (witness && calibration!.isBlind) addScaled(indicators, 1 - calibration!.factor ** -2, witness);
    else if (calibration && calibration.factor < Infinity) scale(indicators, calibration.factor ** 2);
    if (this.context.settings.strategy) scale(indicators, MIXED_DEGREE_MARGIN ** 2);
    amplifyAtCorners(mesh, indicators, evidence.corners, solved.space.degrees);
    if (unseen) addScaled(indicators, 1, unseen);

    const figure = await this.norm(solved, indicators);
    const noise = Number.EPSILON * Math.sqrt(NOISE * Math.abs(solved.diagonalEnergy));
    const extrapolated = figure > noise ? extrapolatedError(history) : figure;
    // The solution is a constant or a rigid motion, to all its digits.
    const isExact = Math.max(figure, local.scale) <= noise;
    const estimate = isExact ? 0 : Math.max(figure, extrapolated ?? 0);
    if (figure > 0) scale(indicators, (estimate / figure) ** 2);

    const hasMargin =
      estimate <= this.context.settings.tolerance! * local.scale * Math.sqrt(shareInNextDegree(WORST_EXPONENT, degree));
    const isCalibrated = witness !== undefined || (calibration !== undefined && this.carries(solved, calibration));
    const checked = isCalibrated && (extrapolated !== undefined || hasMargin);
    return { ...local, indicators, estimate, checked, noise, figure, evidence: history };
  }

  private carries(solved: Solved, { isSteady, elements }: Calibration): boolean {
    // What soft cells hide grows as the bubbles' own errors are refined away.
    const isSoft = Math.max(this.softness.stretch, this.softness.locking) >= DOUBTFUL;
    return (
      isSteady &&
      !isSoft &&
      !this.context.settings.strategy &&
      solved.statistics.elements <= 3 * costOfNextDegree(solved) * elements
    );
  }

  /** All solves in the next degree together are to cost less than the rest of the run, which costs twice its last phase. */
  private isDue(
    solved: Solved,
    calibration: Calibration,
    carried: Estimated & { figure: number },
    target: number,
  ): boolean {
    const { space, statistics, unknowns } = solved;
    const { maxVertices = Infinity, maxUnknowns = Infinity } = this.context.settings;
    const { dimension } = space.mesh;
    const cost = costOfNextDegree(solved);
    // Mixed degrees take many small phases, and the last is always witnessed.
    const isEarly = this.context.settings.strategy && !calibration.isBlind && carried.estimate > FAR * target;
    if (cost * unknowns * space.components * modeCount(dimension, space.degree) <= CHEAP) return !isEarly;
    if (carried.estimate <= target)
      return !this.carries(solved, calibration) || carried.estimate > DISAGREEMENT * carried.figure;
    if (calibration.isBlind || this.context.settings.strategy) return calibration.isBlind;
    const toCome = Math.min(
      (carried.figure / target) ** (dimension / space.degree),
      maxVertices / statistics.vertices,
      maxUnknowns / unknowns,
    );
    const since = statistics.elements / calibration.elements;
    if (toCome < cost || since < 1.7) return false;
    return toCome < 2.2 * cost || (since > 16 && toCome > 4.4 * cost) || !calibration.isSteady;
  }

  /** Nothing, if that solve fails, as it may near a resonance. */
  private async witness(
    { solved, local, weights }: CheckInput,
    calibration?: Calibration,
  ): Promise<Float64Array | undefined> {
    const { stretch, locking } = this.softness;
    // Relaxation is as blind as the bubbles are, so the iteration must go on for as much longer.
    const accuracy =
      (ACCURACY * local.estimate * Math.min(calibration?.factor ?? 1, 1)) / Math.max(stretch, locking) ** 2;
    try {
      const goal = { accuracy, reduction: 1e-10 };
      return await withNextDegree(solved, this.formulation, goal, this.context, async (raised) =>
        weigh(raised.distances(), weights),
      );
    } catch (error) {
      if (!(error instanceof ComputationError) || error instanceof Interruption) throw error;
      this.context.warn('The solve in the next degree failed in a phase, whose estimate is therefore unchecked.');
      return undefined;
    }
  }

  private async norm({ localMesh }: Solved, squares: Float64Array): Promise<number> {
    return Math.sqrt((await this.context.comm.reduce([ownedSum(localMesh, squares)], 'sum'))[0]);
  }
}

/** Over that of a phase on the same mesh: the ratio of the entries of the element matrices. */
function costOfNextDegree({ space: { mesh, degree } }: Solved): number {
  return (modeCount(mesh.dimension, degree + 1) / modeCount(mesh.dimension, degree)) ** 2;
}
