import type { MaterialState } from '../../substructures/materials/law.js';
import { Instance } from '../model/instance/instance.js';
import { measureMotion } from '../model/instance/motion.js';
import { drivenFreely } from '../model/instance/rigid-motion.js';
import type { Model } from '../model/model.js';
import { Recorder } from '../quantities/recorder.js';
import { CycleJumps } from './cycle-jumps.js';
import { explain } from './failure.js';
import type { Keep, Request, Snapshot, Unsolved } from './point.js';
import type { StepFields, StepOutcome } from './step.js';

/** One point on its way through the time steps. */
export class PointHistory {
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
      this.moveOn(step, { fields, state });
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
    this.moveOn(
      step,
      fields && { fields, state: instance.deform(step, this.before?.state, fields.displacement, fields.plastic) },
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

  /** Goes on from the end of a step, if it has one. The first step of a cycle begins the list of that cycle's steps. */
  private moveOn(step: number, end: PointHistory['before']): void {
    if (step === this.instance.model.cycles?.first) this.cycle.splice(0, Infinity, this.before);
    if (!end) return;
    this.before = end;
    if (this.cycle.length > 0) this.cycle.push(end);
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
