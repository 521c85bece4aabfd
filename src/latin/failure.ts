import { InputError } from '../../base/errors.js';
import type { Instance } from '../model/instance/instance.js';
import { timeWithin } from '../model/instance/part-step.js';
import { describeLoad } from '../model/loads/stated.js';
import { bodyName } from '../model/model.js';
import type { StepOutcome } from './step.js';

const short = (value: number): number => +value.toPrecision(2);

/** The last load that had a solution, in a step that was cut. */
function lastCarried(instance: Instance, step: number, share: number): string {
  const { times, statedLoads = [] } = instance.model;
  const from = step > 0 ? instance.scope(step - 1) : undefined;
  const loads = statedLoads.map((load) => describeLoad(load, from, instance.scope(step), share)).join(', ');
  const when =
    step > 0
      ? `t = ${+timeWithin(times, step, share).toPrecision(4)}`
      : `${+(100 * share).toPrecision(3)} % of the ${times.length > 1 ? "first step's " : ''}load`;
  return ` The load that it last carried was ${loads ? `${loads}, at ` : step > 0 ? 'that at ' : ''}${when}.`;
}

/** Why a step has no solution, and whether other settings of the iteration might still find one. Throws where the input is at fault. */
export function explain(
  instance: Instance,
  { status, history, reached }: StepOutcome,
  step: number,
): { cause: 'no equilibrium' | 'no convergence'; message: string; inconclusive: boolean } {
  const { model } = instance;
  const carried = reached === undefined ? '' : lastCarried(instance, step, reached);
  const when = model.times.length > 1 ? ` at t = ${+model.times[step].toPrecision(6)}` : '';
  if (status.kind === 'rounded')
    throw new InputError(
      `${model.file}: ${bodyName(model, status.body)} is so much stiffer than what holds it that its stresses are lost in rounding${when}. Lower its Young's modulus: a million times that of its neighbours is as good as rigid.`,
    );
  if (status.kind === 'collapses')
    return {
      cause: 'no equilibrium',
      inconclusive: false,
      message: `"${model.parts[status.part].name}" is past its limit load${when}, and flows without end.${carried} Lower the load, or give the material its hardening.`,
    };
  if ('body' in status)
    return {
      cause: 'no equilibrium',
      inconclusive: status.kind === 'drifts',
      message: `${bodyName(model, status.body)} slides or lifts off without end${when}: contact and friction cannot carry its load.${carried} Check the loads and the friction, or add a support.`,
    };
  const imbalance = status.kind === 'exhausted' ? status.imbalance : undefined;
  const forces = imbalance
    ? `, and the forces on ${bodyName(model, imbalance.body)} are out of balance by ${short(imbalance.net)} in ${short(imbalance.acting)}`
    : '';
  return {
    cause: 'no convergence',
    inconclusive: true,
    message: `the residual is still ${history.at(-1)!.toPrecision(2)} after ${history.length} iterations${when}${forces}.${carried} Raise solver.maxIterations, or look for supports that an interface contradicts.`,
  };
}
