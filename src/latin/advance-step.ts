// One time step of some points. Where materials yield, a step that has no solution as a whole is cut into parts.
import { PartStep } from '../model/instance/part-step.js';
import { yields } from '../model/plasticity.js';
import { surfacePlasticity } from '../quantities/recovery.js';
import type { Engine } from './engine.js';
import { solveStep } from './solve-step.js';
import type { StepFields, StepInput, StepOutcome } from './step.js';

/** The shortest part of a step, which is also how closely a limit load is found. */
const SHORTEST = 1 / 128;

/** The end of a step or of a part, with the plastic state of the surfaces brought up to it. */
function endOf({ instance, before }: StepInput, step: number, fields: StepFields): NonNullable<StepInput['before']> {
  const state = instance.deform(step, before?.state, fields.displacement, fields.plastic);
  const plastic = surfacePlasticity({ instance, step, state, contact: fields });
  return { fields: { ...fields, plastic }, state: { ...state, plastic } };
}

const mayBeCut = ({ status }: StepOutcome): boolean => ['exhausted', 'drifts', 'collapses'].includes(status.kind);

/** Halves the part that fails, and doubles it after two that do not. A collapse that is proved is closed in on by bisection. */
function inParts(engine: Engine, input: StepInput, step: number, whole: StepOutcome): StepOutcome {
  const history = [...whole.history];
  let { before } = input;
  let [failed, done, length, successes] = [whole, 0, 1 / 2, 0];
  let limit = whole.status.kind === 'collapses' && whole.status.proved ? 1 : Infinity;
  while (limit - done > SHORTEST) {
    length = Math.min(length, 1 - done, (limit - done) / 2);
    const instance = new PartStep(input.instance, done + length);
    // Creep is replayed from the steps' ends alone. With it, a part gives the next one its start and nothing else.
    const part = engine.stage.model.creeps
      ? { ...input, instance, start: before?.fields }
      : { ...input, instance, start: undefined, before };
    const [outcome] = solveStep(engine, [{ ...part, nearCollapse: limit < Infinity }], step);
    for (const residual of outcome.history) history.push(residual);
    if (outcome.fields) {
      const { fields } = (before = endOf(part, step, outcome.fields()));
      if ((done += length) === 1) return { status: outcome.status, history, fields: () => fields };
      if (++successes > 1) length *= 2;
    } else if (outcome.status.kind === 'collapses' && outcome.status.proved) [failed, limit] = [outcome, done + length];
    else if (length > SHORTEST && mayBeCut(outcome)) [length, successes] = [length / 2, 0];
    else return { status: limit < Infinity ? failed.status : outcome.status, history, reached: done };
  }
  return { status: failed.status, history, reached: done };
}

/** Advances the points by one step. Take the fields of the outcomes before the engine's next step. */
export function advanceStep(engine: Engine, inputs: readonly StepInput[], step: number): StepOutcome[] {
  const outcomes = solveStep(engine, inputs, step);
  if (!yields(engine.stage.model)) return outcomes;
  // Cutting takes over the buffers, so the points that have converged are read first.
  const ends = outcomes.map(({ fields }, i) => fields && endOf(inputs[i], step, fields()).fields);
  return outcomes.map((outcome, i) => {
    if (ends[i]) return { ...outcome, fields: () => ends[i]! };
    return mayBeCut(outcome) ? inParts(engine, inputs[i], step, outcome) : outcome;
  });
}
