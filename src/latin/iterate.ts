import type { InterfaceLaws } from '../../interfaces/laws/local-stage.js';
import { addScaled, dot } from '../../numerics/small.js';
import { mostMoved, movePointSides, type PointSideModes } from '../model/instance/rigid-motion.js';
import type { Model } from '../model/model.js';
import { Anderson } from './anderson.js';
import type { Balance, Imbalance } from './balance.js';
import type { Layout } from './layout.js';
import { largest, RigidBodies } from './rigid-bodies.js';

export interface Settings {
  readonly relaxation: number;
  readonly depth: number;
  /** The share of the first state below which a residual is nothing, if that is to be more than rounding. */
  readonly negligible?: number;
}

/**
 * A body that `drifts` was seen to move on with the residual settled. One that `escapes` is proved to have no
 * equilibrium. One that is `rounded` is so stiff, for how far it moves, that its strains are lost in rounding.
 * A substructure that `collapses` flows without end: that is either `proved`, or seen as a drift is.
 */
export type IterationStatus =
  | { readonly kind: 'converged' }
  | { readonly kind: 'exhausted'; readonly imbalance?: Imbalance }
  | { readonly kind: 'drifts' | 'escapes' | 'rounded'; readonly body: number }
  | { readonly kind: 'collapses'; readonly part: number; readonly proved: boolean };

/** A stall is this many iterations in which the residual does not fall by a tenth. */
const WINDOW = 12;
/** Successive stalls, each with a body running away and the same residual, that make a drift. */
const DRIFT_STALLS = 5;
/** When all tractions vanish, the residual is compared with this share of the first state instead. */
const ROUNDING = 1e-12;
/** An accelerated step may be this many plain ones long. Beyond that it only follows a drift. */
const LONGEST_STEP = 1e4;
/** The error that is left in z may be this many times the tolerance. */
const STATE_SLACK = 100;
/** The share of rounding that tractions may have, to show that there is no equilibrium. */
const SOUND = 1e-7;

/**
 * The state of one point in one time step, and the local half of its LATIN iteration. The state is z = F̂ + k Ŵ over the
 * point sides, followed by the materials' flows (see material-iterate.ts). Both are accelerated together.
 */
export class Iterate {
  z: Float64Array;
  flows: Float64Array = new Float64Array(0);
  /** For the materials' local stage to set before each `advance`: its residual, and the energy norm of its stresses. */
  flowResidual: Float64Array = new Float64Array(0);
  stressNorm = 0;
  /** What the materials say of a residual that has settled above zero. */
  stuck?: () => IterationStatus | undefined;
  /** The linear stage's answer to z, over point sides. */
  readonly W: Float64Array;
  readonly F: Float64Array;
  /** The local stage's answer, over points. */
  readonly traction: Float64Array;
  readonly state: Uint8Array;
  /** The relative residual of each iteration so far. */
  readonly history: number[] = [];
  /** The same, where those from before the materials' list of cells last changed count as no less than the first after. */
  readonly trend: number[] = [];
  status?: IterationStatus;
  /** A start that was chosen for its small residual needs a few iterations to show a slow motion. */
  leastIterations = 1;

  private readonly weights: Float64Array;
  private unknowns: Float64Array;
  private residual: Float64Array;
  private anderson: Anderson;
  private fresh = true;
  private floor = 0;
  private accelerated = false;
  /** The longest accelerated step of late, over its residual: how much more than the residual the error may be. */
  private amplification = 0;
  private last = Infinity;
  private best = Infinity;
  private bestBefore = Infinity;
  private stalled = false;
  private driftStalls = 0;
  /** The body that ran away when the bodies were last rebalanced. */
  private runaway?: number;
  private mechanismSought = false;
  /** A rigid motion longer than this has left the model behind. */
  private reach?: number;

  constructor(
    private readonly model: Model,
    layout: Layout,
    private readonly modes: PointSideModes,
    private readonly balance: Balance,
    private readonly settings: Settings,
    readonly law: InterfaceLaws,
    readonly k: Float64Array,
    z: Float64Array,
    private readonly cold: boolean,
  ) {
    this.unknowns = this.z = z;
    this.W = new Float64Array(z.length);
    this.F = new Float64Array(z.length);
    this.residual = new Float64Array(z.length);
    this.traction = new Float64Array(z.length / 2);
    this.state = new Uint8Array(layout.count);
    this.weights = k.map((value, pointSide) => Math.sqrt(layout.areas[pointSide >> 1] / value));
    this.anderson = new Anderson(z.length, settings.depth);
  }

  /** Goes on with other flows, which may be more or fewer. */
  restart(flows: Float64Array): void {
    const { length } = this.z;
    this.unknowns = new Float64Array(length + flows.length);
    this.unknowns.set(this.z);
    this.unknowns.set(flows, length);
    this.residual = new Float64Array(this.unknowns.length);
    [this.z, this.flows] = [this.unknowns.subarray(0, length), this.unknowns.subarray(length)];
    this.flowResidual = this.residual.subarray(length);
    this.anderson = new Anderson(this.unknowns.length, this.settings.depth);
    [this.accelerated, this.fresh, this.driftStalls] = [false, true, 0];
    this.last = this.best = this.bestBefore = Infinity;
  }

  /** Takes the linear stage's answers to the loads and to z, and sets W and F = z − k W. */
  followSearchDirection(toLoads: Float64Array, toZ: Float64Array): void {
    const { z, k, W, F } = this;
    const d = this.law.dimension;
    for (let pointSide = 0, at = 0; pointSide < k.length; pointSide++)
      for (const end = at + d; at < end; at++) F[at] = z[at] - k[pointSide] * (W[at] = toLoads[at] + toZ[at]);
  }

  /** Runs the local stage on (W, F), and then either gives a status or moves z on. */
  advance(): void {
    const { model, history, trend, z } = this;
    // A body out of balance leaves the residual flat over a long way, where acceleration loses itself.
    if (history.length === 0 ? this.cold : this.stalled) this.rebalance();
    this.law.localStage(this.k, this.W, this.F, this.traction, this.state);
    const size = this.measure();
    // The measure is the tractions', never z's, which a drifting body inflates without end.
    const scale = Math.hypot(this.norm(this.F), this.stressNorm);
    if (this.fresh)
      this.floor = Math.max(
        this.floor,
        ((this.settings.negligible ?? ROUNDING) / model.solver.tolerance) * Math.max(this.norm(z), scale, size),
      );
    const relative = size && size / Math.max(scale, this.floor);
    for (let i = 0; this.fresh && i < trend.length; i++) trend[i] = Math.max(trend[i], relative);
    this.fresh = false;
    history.push(relative);
    trend.push(relative);
    if (this.status) return;
    const agrees = relative <= model.solver.tolerance && history.length >= this.leastIterations;
    if (agrees && this.isSettled(size, scale)) this.status = { kind: 'converged' };
    else if (history.length >= model.solver.maxIterations || !Number.isFinite(size))
      this.status = { kind: 'exhausted', imbalance: this.imbalance() };
    else if (this.accelerated && size > 2 * this.last) this.retreat();
    else this.step(size);
    this.review(size);
  }

  /** Takes back a status, for the next iteration to confirm. */
  reopen(): void {
    this.status = undefined;
    this.mechanismSought = false;
  }

  imbalance(): Imbalance | undefined {
    return this.balance.ofTractions(this.traction, this.F);
  }

  /** A small residual may hide a body out of balance, or a soft motion that has far to go. */
  private isSettled(size: number, scale: number): boolean {
    // Tractions that are nothing but residual have vanished, and leave nothing to balance.
    if (size >= 0.1 * scale && scale <= this.floor) return true;
    const allowed =
      STATE_SLACK * this.model.solver.tolerance * Math.max(this.norm(this.z), this.stressNorm, this.floor);
    // So have those that are nothing beside the stresses that flow has left.
    const vanished = this.stressNorm > 0 && this.norm(this.F) <= this.model.solver.tolerance * this.stressNorm;
    return this.amplification * size <= allowed && (vanished || !this.imbalance());
  }

  private norm(vector: Float64Array): number {
    const { weights } = this;
    const d = this.law.dimension;
    let sum = 0;
    for (let pointSide = 0; pointSide < weights.length; pointSide++)
      for (let at = d * pointSide; at < d * pointSide + d; at++) {
        const value = weights[pointSide] * vector[at];
        sum += value * value;
      }
    return Math.sqrt(sum);
  }

  /** Sets the weighted residual F̂ − F, and returns its length. */
  private measure(): number {
    const { weights, residual, traction, F } = this;
    const d = this.law.dimension;
    let sum = 0;
    for (let pointSide = 0; pointSide < weights.length; pointSide++) {
      const sign = pointSide & 1 ? 1 : -1;
      for (let c = 0, at = d * pointSide; c < d; c++, at++) {
        residual[at] = weights[pointSide] * (sign * traction[d * (pointSide >> 1) + c] - F[at]);
        sum += residual[at] * residual[at];
      }
    }
    return Math.sqrt(sum + dot(this.flowResidual, this.flowResidual));
  }

  /** z' − z = 2 (F̂ − F), relaxed, then accelerated. */
  private step(size: number): void {
    const { unknowns: z, weights, residual, anderson } = this;
    const d = this.law.dimension;
    for (let pointSide = 0; pointSide < weights.length; pointSide++) {
      const factor = (2 * this.settings.relaxation) / weights[pointSide];
      for (let at = d * pointSide; at < d * pointSide + d; at++) z[at] += factor * residual[at];
    }
    addScaled(this.flows, 2 * this.settings.relaxation, this.flowResidual);
    this.last = size;
    this.accelerated = anderson.accelerate(z, residual);
    if (!this.accelerated) return;
    // The map is nearly monotone, so the solution lies ahead along the residual. A step backwards is no progress.
    let ahead = 2 * this.settings.relaxation * size * size;
    let squared = 0;
    for (let pointSide = 0; pointSide < weights.length; pointSide++)
      for (let at = d * pointSide; at < d * pointSide + d; at++) {
        const extra = weights[pointSide] * (z[at] - anderson.lastImage[at]);
        ahead += extra * residual[at];
        squared += extra * extra;
      }
    for (let at = this.z.length; at < z.length; at++) {
      const extra = z[at] - anderson.lastImage[at];
      ahead += extra * residual[at];
      squared += extra * extra;
    }
    if (!(ahead > 0 && Math.sqrt(squared) <= LONGEST_STEP * size)) this.retreat();
    else this.amplification = Math.max(0.9 * this.amplification, Math.sqrt(squared) / size);
  }

  /** Back to the plain step from the last iterate. */
  private retreat(): void {
    this.unknowns.set(this.anderson.lastImage);
    this.anderson.reset();
    this.accelerated = false;
  }

  private review(size: number): void {
    this.best = Math.min(this.best, size);
    if (this.history.length % WINDOW > 0 || this.status) return;
    const progress = this.best / this.bestBefore;
    this.bestBefore = this.best;
    this.best = Infinity;
    this.stalled ||= progress > 0.9;
    const loose = this.runaway !== undefined || this.flows.length > 0;
    this.driftStalls = loose && Math.abs(progress - 1) < 0.02 ? this.driftStalls + 1 : 0;
    if (this.driftStalls < DRIFT_STALLS) return;
    this.status = this.runaway !== undefined ? { kind: 'drifts', body: this.runaway } : this.stuck?.();
  }

  /** Moves the floating bodies to where they balance, unless one runs away. */
  private rebalance(): void {
    const { model, modes, law, k, z, W, F } = this;
    const motion = this.residual.subarray(0, z.length);
    if (model.rigidModes.length === 0) return;
    const bodies = new RigidBodies(model, modes, law, k, F);
    this.reach ??= bodies.reach(W);
    const { amplitudes, runsAway } = bodies.settle(W, this.reach);
    this.runaway = runsAway ? mostMoved(model, amplitudes) : undefined;
    // F = z − k W proves nothing once it is a small difference of large numbers.
    const sound = Number.EPSILON * largest(z) <= SOUND * largest(F);
    if (!this.mechanismSought && sound && (runsAway || this.stalled)) {
      this.mechanismSought = true;
      const mechanism = bodies.mechanism();
      if (mechanism) this.status = { kind: 'escapes', body: mostMoved(model, mechanism) };
    }
    if (runsAway) return;
    movePointSides(modes, law.dimension, amplitudes, motion);
    for (let at = 0; at < z.length; at++) {
      W[at] += motion[at];
      z[at] += k[Math.floor(at / law.dimension)] * motion[at];
    }
  }
}
