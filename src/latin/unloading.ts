// The residual stress of a solved point: one more step, which takes no time and takes the loads off. It runs in a worker.
import type { Load } from '../../substructures/loads.js';
import { Instance } from '../model/instance/instance.js';
import type { Model } from '../model/model.js';
import { ModelRecovery } from '../quantities/recovery.js';
import { advanceStep } from './advance-step.js';
import { startEngine } from './engine.js';
import type { Settings } from './iterate.js';
import type { Operators } from './operators.js';
import type { Snapshot } from './point.js';

/** Enough for a map. The tractions often vanish, and need not be followed down to rounding. */
const [TOLERANCE, NEGLIGIBLE] = [1e-4, 1e-6];

/** Its last step has no forces and no temperature changes. Supports, fits and preloads stay as they are. */
class Unloaded extends Instance {
  private isLast(step: number): boolean {
    return step === this.model.times.length - 1;
  }

  override forces(step: number): Float64Array {
    return this.isLast(step) ? super.forces(step).fill(0) : super.forces(step);
  }

  override loads(step: number): Load[] {
    return this.isLast(step) ? [] : super.loads(step);
  }

  override temperature(step: number): Float64Array | undefined {
    return this.isLast(step) ? super.temperature(step)?.fill(0) : super.temperature(step);
  }
}

/** The recovered stress at each site; undefined if the step has no solution. */
export function residualStress(
  model: Model,
  operators: Operators,
  settings: Settings,
  { point, steps }: Pick<Snapshot, 'point' | 'steps'>,
): Float32Array | undefined {
  const solver = { ...model.solver, tolerance: Math.max(model.solver.tolerance, TOLERANCE) };
  const extended = { ...model, times: [...model.times, model.times.at(-1)!], solver };
  const [instance, step] = [new Unloaded(extended, point), steps.length];
  const before = { fields: steps[step - 1], state: instance.history(steps)[step - 1] };
  const engine = startEngine(extended, operators, { ...settings, negligible: NEGLIGIBLE }, 0, point, step);
  const contact = advanceStep(engine, [{ instance, before }], step)[0].fields?.();
  if (!contact) return undefined;
  const state = instance.deform(step, before.state, contact.displacement, contact.plastic);
  return new Float32Array(new ModelRecovery(model).at({ instance, step, state, contact }));
}
