import type { MaterialState } from '../../substructures/materials/law.js';
import { dofCount } from '../../substructures/solid.js';
import { Instance } from '../model/instance/instance.js';
import { measureMotion } from '../model/instance/motion.js';
import { drivenFreely } from '../model/instance/rigid-motion.js';
import { hasMemory, refactorsAt } from '../model/instance/variation.js';
import type { Model } from '../model/model.js';
import { type Findings, Recorder } from '../quantities/recorder.js';
import { advanceStep } from './advance-step.js';
import { CycleJumps, type CycleRecord } from './cycle-jumps.js';
import { type Engine, startEngine } from './engine.js';
import { explain } from './failure.js';
import type { Settings } from './iterate.js';
import type { StageBuffers } from './linear-stage.js';
import type { Operators } from './operators.js';
import type { ReducedBasis, Start } from './reduced-basis.js';
import type { StepFields, StepOutcome } from './solve-step.js';

export interface Request {
  readonly point: readonly number[];
  /** One for each time step. */
  readonly start?: readonly Start[];
  readonly basis?: ReducedBasis;
}

/** What to bring back beside the quantities: nothing, what a later solve starts from, or all the fields. */
export type Keep = 'values' | 'start' | 'fields';

/** A solved point. It depends on its request alone: not on the other points of its batch, nor on the threads. */
export interface Snapshot {
  readonly point: readonly number[];
  readonly iterations: number;
  readonly values: Float64Array;
  /** An outside solver has none. */
  readonly findings?: Findings;
  /** See `measureMotion`. */
  readonly motion: Float64Array;
  readonly cycles?: CycleRecord;
  /** By time step. With `start` the displacements are empty, and with `values` there are no steps. */
  readonly steps: readonly StepFields[];
  /** With `fields`: what each quantity is computed from, its value at each step, and the residual of each iteration. */
  readonly readings: readonly Float64Array[];
  readonly series: readonly Float64Array[];
  readonly residuals: readonly number[];
}

export interface Unsolved {
  readonly point: readonly number[];
  readonly iterations: number;
  readonly cause: 'no equilibrium' | 'no convergence' | 'outside solver failed';
  readonly message: string;
  /** Whether other settings of the iteration might still find a solution. */
  readonly inconclusive?: boolean;
}

export const isUnsolved = (outcome: Snapshot | Unsolved): outcome is Unsolved => 'cause' in outcome;

/** One point on its way through the time steps. */
class PointHistory {
  readonly instance: Instance;
  readonly recorder: Recorder;
  readonly steps: StepFields[] = [];
  readonly residuals: number[] = [];
  motion: Float64Array;
  before?: { fields: StepFields; state: MaterialState };
  readonly jumps?: CycleJumps;
  /** The start of the cycle that is being solved, then its steps; and whether it has been given up. */
  private readonly cycle: PointHistory['before'][] = [];
  takenBack = false;
  failure?: Pick<Unsolved, 'cause' | 'message' | 'inconclusive'>;

  constructor(
    model: Model,
    readonly request: Request,
    private readonly keep: Keep,
  ) {
    this.instance = new Instance(model, request.point);
    this.motion = new Float64Array(model.interfaces.length + 1);
    this.recorder = new Recorder(this.instance, keep === 'fields', keep !== 'values');
    this.jumps =
      model.cycles &&
      new CycleJumps(
        model,
        model.quantities.some(({ life }) => life),
      );
  }

  take(step: number, outcome: StepOutcome, room?: Float64Array): void {
    const { history, fields: solved } = outcome;
    const fields = solved?.(room);
    const { model } = this.instance;
    for (const residual of history) this.residuals.push(residual);
    if (fields) {
      const { jump, wear } = this.before?.fields ?? {};
      const resumed = step === model.cycles?.first && jump && { resumed: { jump, wear } };
      const state = this.instance.deform(step, this.before?.state, fields.displacement, fields.plastic);
      this.recorder.record(step, state, fields, this.before?.fields.jump);
      this.motion = measureMotion(this.instance, step, fields, this.motion);
      if (step === model.cycles?.first) this.cycle.splice(0, Infinity, this.before);
      this.before = { fields, state };
      if (this.cycle.length > 0) this.cycle.push(this.before);
      if (this.jumps && step + 1 === model.times.length) this.closeCycle();
      if (this.keep !== 'values')
        this.steps.push({
          ...fields,
          ...resumed,
          ...(this.keep === 'start' && { displacement: new Float64Array(0), plastic: undefined }),
        });
      return;
    }
    this.failure = explain(this.instance, outcome, step);
  }

  /** Takes a step of a cycle before the last, which leaves nothing but the state that the next one starts from. */
  passThrough(step: number, outcome: StepOutcome): void {
    const { history, fields: solved } = outcome;
    const { instance, jumps, cycle } = this;
    for (const residual of history) this.residuals.push(residual);
    const fields = solved?.();
    if (step === instance.model.cycles!.first) cycle.splice(0, Infinity, this.before);
    if (fields)
      cycle.push(
        (this.before = {
          fields,
          state: instance.deform(step, this.before?.state, fields.displacement, fields.plastic),
        }),
      );
    if (fields && step + 1 < instance.model.times.length) return;
    const plain = jumps!.repeats === 1;
    if (fields && this.closeCycle()) {
      if (plain) this.recorder.recordCycle(jumps!.done, cycle.slice(1) as NonNullable<PointHistory['before']>[]);
      return;
    }
    if (fields || jumps!.shorten()) [this.before, this.takenBack] = [cycle[0], true];
    else this.failure = explain(instance, outcome, step);
  }

  /** Whether the cycle that has just been solved is kept. */
  private closeCycle(): boolean {
    const [start, ...steps] = this.cycle.map((one) => one?.fields);
    return this.jumps!.accept(start, steps as StepFields[]);
  }

  /** Whether the step is to be solved: not after a failure, nor when its loads drive a motion that nothing holds. */
  goesOn(step: number): boolean {
    const driven = !this.failure && drivenFreely(this.instance, step);
    if (driven) this.failure = { cause: 'no equilibrium', message: driven };
    const stalled = !this.failure && this.jumps?.stalled;
    if (stalled) this.failure = { cause: 'no convergence', message: stalled };
    return !this.failure;
  }

  outcome(): Snapshot | Unsolved {
    const common = { point: this.request.point, iterations: this.residuals.length };
    const { failure, jumps } = this;
    if (failure && jumps?.done)
      return { ...common, ...failure, message: `in cycle ${jumps.done + 1}, ${failure.message}` };
    if (failure) return { ...common, ...failure };
    return {
      ...common,
      ...this.recorder.result(),
      motion: this.motion,
      ...(jumps && { cycles: jumps.record() }),
      steps: this.steps,
      residuals: this.keep === 'fields' ? this.residuals : [],
    };
  }
}

/** Solves up to `operators.width` points in a workspace, or on shared buffers. Where each needs factors of its own, it takes one point. */
export function solvePoints(
  model: Model,
  operators: Operators,
  settings: Settings,
  place: number | StageBuffers,
  requests: readonly Request[],
  keep: Keep,
): (Snapshot | Unsolved)[] {
  const engineAt = (step: number): Engine => startEngine(model, operators, settings, place, requests[0].point, step);
  let engine = engineAt(0);
  const points = requests.map((request) => new PointHistory(model, request, keep));
  // A displacement that is neither kept nor remembered by a material needs no array of its own.
  const room = keep === 'fields' || hasMemory(model) ? undefined : new Float64Array(dofCount(model.solid));
  const { times, cycles } = model;
  const first = cycles?.first ?? times.length;
  let factorised = 0;
  const advance = (
    some: PointHistory[],
    step: number,
    take: (point: PointHistory, outcome: StepOutcome) => void,
  ): void => {
    const going = some.filter((point) => point.goesOn(step));
    if (going.length === 0) return;
    const inputs = going.map(({ instance, before, request, jumps }) => ({
      instance,
      before,
      start: step < first ? request.start?.[step] : jumps!.start(step - first, before?.fields),
      basis: step < first ? request.basis : undefined,
      repeats: jumps?.repeats,
    }));
    if (refactorsAt(model, Math.max(step, factorised))) engine = engineAt(step);
    factorised = step;
    advanceStep(engine, inputs, step).forEach((outcome, i) => take(going[i], outcome));
  };
  const keepSteps = (from: number, to: number): void => {
    for (let step = from; step < to; step++) advance(points, step, (point, outcome) => point.take(step, outcome, room));
  };
  keepSteps(0, first);
  for (
    let going = points;
    (going = going.filter(({ failure, jumps }) => !failure && jumps && jumps.left > 1)).length > 0;
  ) {
    for (const point of going) point.takenBack = false;
    for (let step = first; step < times.length; step++)
      advance(
        going.filter(({ takenBack }) => !takenBack),
        step,
        (point, outcome) => point.passThrough(step, outcome),
      );
  }
  keepSteps(first, times.length);
  return points.map((point) => point.outcome());
}
