// Many cycles of wear from a few solved ones. A solved cycle wears as much as `repeats` cycles, and that number follows
// how fast the contact changes. See docs/theory/wear.md.
import { OPEN, splitVector } from '../../interfaces/laws/law.js';
import { addScaled } from '../../numerics/small.js';
import { interfacePoints } from '../model/interfaces/laws.js';
import type { Model } from '../model/model.js';
import type { Start } from './reduced-basis.js';
import type { StepFields } from './step.js';

/** The share by which the rate of wear, or the tractions, should change from one solved cycle to the next. */
const CHANGE = 0.05;
/** A jump that brings this many times that change is taken back. */
const REJECTED = 3;
const MAX_GROWTH = 4;
/** A rate that dies away, as in partial slip, is compared with this share of the mean rate so far. */
const RATE_FLOOR = 0.2;
/** The most depth for each length of slip, times the friction. At 1 the local stage would have two solutions. */
const MAX_DEPTH_PER_SLIP = 0.5;
/** Cycles at the end that stand for themselves alone, so that friction forgets the last jump. */
const PLAIN_AT_END = 2;

const MAX_SOLVED = 2000;

/** What became of a point's cycles. */
export interface CycleRecord {
  /** How many were solved, those that were taken back included. */
  readonly solved: number;
  /** The number of each that was kept; and for each of those, each interface's greatest depth and pressure. */
  readonly numbers: Float64Array;
  readonly depths: Float64Array;
  readonly pressures: Float64Array;
  /** For each interface, the share of the last cycle's slip that does not come back. */
  readonly drifts: Float64Array;
  /** The share by which the last cycle's tractions differ from those of the one before. */
  readonly unsettled: number;
}

interface SolvedCycle {
  readonly before?: StepFields;
  readonly steps: readonly StepFields[];
  readonly repeats: number;
  /** The depth that one cycle wears at each point. */
  readonly rate: Float64Array;
}

/** One point's way through its cycles. */
export class CycleJumps {
  /** How many cycles are behind, and how many the next solved one stands for. */
  done = 0;
  repeats = 1;
  private solved = 0;
  /** The last cycle that was kept, and the last that took part in choosing the jumps. */
  private last?: SolvedCycle;
  private compared?: SolvedCycle;
  /** The jump that waits behind a plain cycle. */
  private waiting?: number;
  private unsettled = 0;
  private readonly kept: { number: number; depths: number[]; pressures: number[] }[] = [];

  /** With `plainBetween`, each jump is followed by a cycle that stands for itself, whose stresses are those of a real one. */
  constructor(
    private readonly model: Model,
    private readonly plainBetween: boolean,
  ) {}

  get left(): number {
    return this.model.cycles!.count - this.done;
  }

  /** Why the cycles are given up, if they are. */
  get stalled(): string | undefined {
    if (this.solved < MAX_SOLVED) return undefined;
    return `the contact changes so much from cycle to cycle that ${MAX_SOLVED} solved ones have come no further. Check the units of the wear coefficient, or lower cycles.count.`;
  }

  /** A start for a step of the cycle: the state before it, and what that step added in the last cycle. */
  start(index: number, before: StepFields | undefined): Start | undefined {
    const [from, to] = [this.last?.steps[index - 1] ?? this.last?.before, this.last?.steps[index]];
    if (!to || !from || !before) return undefined;
    const [traction, W] = (['traction', 'W'] as const).map((key) => {
      const sum = before[key].slice();
      addScaled(sum, 1, to[key]);
      addScaled(sum, -1, from[key]);
      return sum;
    });
    return { traction, W };
  }

  /** Takes back a jump that had no solution, if it can be made shorter. */
  shorten(share = 1 / MAX_GROWTH): boolean {
    if (this.repeats === 1) return false;
    this.solved++;
    this.repeats = Math.max(1, Math.floor(share * this.repeats));
    return true;
  }

  /** Whether a solved cycle is kept. Either way, `repeats` is then that of the next. */
  accept(before: StepFields | undefined, steps: readonly StepFields[]): boolean {
    const { repeats, compared, waiting } = this;
    const depth = steps.at(-1)!.wear?.depth ?? new Float64Array(0);
    const rate = depth.map((value, j) => (value - (before?.wear?.depth[j] ?? 0)) / repeats);
    const cycle = { before, steps, repeats, rate };
    let next = waiting ?? 1;
    if (waiting === undefined && compared) {
      // The change builds up between the middles of the two jumps.
      const span = (repeats + compared.repeats) / 2;
      const change = Math.max(this.tractionChange(cycle, compared), this.rateChange(cycle, compared, depth));
      if (change > REJECTED * CHANGE && repeats > compared.repeats / MAX_GROWTH && this.shorten(CHANGE / change))
        return false;
      next = Math.min(MAX_GROWTH * repeats, (span * CHANGE) / change, this.longestJump(cycle));
    }
    this.solved++;
    this.done += repeats;
    this.unsettled = this.last ? this.tractionChange(cycle, this.last) : 0;
    this.last = cycle;
    if (waiting === undefined) this.compared = cycle;
    this.keep(steps, depth);
    this.waiting = this.plainBetween && repeats > 1 ? next : undefined;
    const room = this.left - PLAIN_AT_END;
    this.repeats = this.waiting ? 1 : Math.max(1, Math.round(room / Math.max(1, Math.ceil(room / next))));
    return true;
  }

  record(): CycleRecord {
    const { solved, kept, unsettled } = this;
    return {
      solved,
      numbers: Float64Array.from(kept, ({ number }) => number),
      depths: Float64Array.from(kept.flatMap(({ depths }) => depths)),
      pressures: Float64Array.from(kept.flatMap(({ pressures }) => pressures)),
      drifts: this.drifts(this.last!),
      unsettled,
    };
  }

  private keep(steps: readonly StepFields[], depth: Float64Array): void {
    const greatest = (value: (j: number) => number): number[] =>
      this.model.interfaces.map(({ first, coupling }) => {
        let most = 0;
        for (let j = first; j < first + coupling.count; j++) most = Math.max(most, value(j));
        return most;
      });
    const pressures = greatest((j) => Math.max(...steps.map((step) => this.pressure(step, j))));
    this.kept.push({ number: this.done, depths: greatest((j) => depth[j] ?? 0), pressures });
  }

  private pressure({ traction }: StepFields, j: number): number {
    return splitVector(this.model.solid.dimension, interfacePoints(this.model).normals, traction, j, tangential);
  }

  /** The length of the tangential change of the jump at point j. */
  private slip(from: StepFields | undefined, to: StepFields, j: number): number {
    const d = this.model.solid.dimension;
    const { normals } = interfacePoints(this.model);
    splitVector(d, normals, to.jump, j, tangential);
    if (from) splitVector(d, normals, from.jump, j, tangential, 3);
    let squared = 0;
    for (let k = 0; k < d; k++) squared += (tangential[k] - (from ? tangential[3 + k] : 0)) ** 2;
    return Math.sqrt(squared);
  }

  /** The greatest, over the contacts, of ∫ difference / ∫ size. */
  private share(difference: (j: number) => number, size: (j: number) => number): number {
    return Math.max(0, ...this.shares(difference, size));
  }

  private shares(difference: (j: number) => number, size: (j: number) => number): number[] {
    return this.model.interfaces.map(({ law, first, coupling: { areas } }) => {
      const integral = (value: (j: number) => number): number =>
        areas.reduce((sum, area, i) => sum + area * value(first + i), 0);
      const whole = law === 'contact' ? integral(size) : 0;
      return whole > 0 ? integral(difference) / whole : 0;
    });
  }

  private tractionChange(a: SolvedCycle, b: SolvedCycle): number {
    const d = this.model.solid.dimension;
    const length = (j: number, sign: number): number =>
      a.steps.reduce((sum, { traction }, step) => {
        let squared = 0;
        for (let at = d * j; at < d * j + d; at++) squared += (traction[at] + sign * b.steps[step].traction[at]) ** 2;
        return sum + Math.sqrt(squared);
      }, 0);
    return this.share(
      (j) => length(j, -1),
      (j) => length(j, 1) / 2,
    );
  }

  private rateChange(a: SolvedCycle, b: SolvedCycle, depth: Float64Array): number {
    if (depth.length === 0) return 0;
    const worn = this.sliding(a);
    return this.share(
      (j) => (worn[j] ? Math.abs(a.rate[j] - b.rate[j]) : 0),
      (j) => (a.rate[j] + b.rate[j]) / 2 + (RATE_FLOOR * depth[j]) / (this.done + a.repeats),
    );
  }

  /** How far each point slips in the cycle while it is closed. A slip within the solver's tolerance counts as none. */
  private sliding({ before, steps }: SolvedCycle): Float64Array {
    const { pointCount, solver } = this.model;
    const moved = steps.reduce((most, { W }) => W.reduce((a, b) => Math.max(a, Math.abs(b)), most), 0);
    return new Float64Array(pointCount).map((_, j) => {
      const path = steps.reduce(
        (sum, step, n) => sum + (step.state[j] === OPEN ? 0 : this.slip(steps[n - 1] ?? before, step, j)),
        0,
      );
      return path > 100 * solver.tolerance * moved ? path : 0;
    });
  }

  private longestJump(cycle: SolvedCycle): number {
    const { steps, rate } = cycle;
    const sliding = this.sliding(cycle);
    let most = 0;
    for (let j = 0; j < rate.length; j++)
      for (const step of sliding[j] > 0 ? steps : []) {
        const pressure = this.pressure(step, j);
        const shear = Math.hypot(tangential[0], tangential[1], this.model.solid.dimension > 2 ? tangential[2] : 0);
        if (pressure > 0) most = Math.max(most, ((shear / pressure) * rate[j]) / sliding[j]);
      }
    return MAX_DEPTH_PER_SLIP / most;
  }

  private drifts(cycle: SolvedCycle): Float64Array {
    const sliding = this.sliding(cycle);
    const end = cycle.steps.at(-1)!;
    const closed = (j: number): boolean => sliding[j] > 0 && cycle.steps.every(({ state }) => state[j] !== OPEN);
    return Float64Array.from(
      this.shares(
        (j) => (closed(j) ? this.slip(cycle.before, end, j) : 0),
        (j) => sliding[j],
      ),
    );
  }
}

const tangential = new Float64Array(6);
