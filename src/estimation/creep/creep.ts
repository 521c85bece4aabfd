// The dissipation error of a creep history, and its limit cycle. These run in a worker.
import { dot } from '../../../numerics/small.js';
import { lawfulInstant } from '../../../substructures/materials/creep.js';
import type { Snapshot } from '../../latin/point.js';
import { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import { estimateErrors } from '../energy/index.js';
import type { EstimatorName } from '../energy/names.js';
import { casesOf, problemOf } from '../mesh-error/cases.js';
import { differences, forEachStress } from './stress-steps.js';

/** How far admissible fields that are linear between the steps are from the creep law. Squares add up. */
export interface DissipationError {
  absolute: number;
  /** These are over the root of the energy dissipated. */
  relative: number;
  space: number;
  time: number;
  /** By time step, the first being the elastic one at time zero. */
  steps: { space: number; time: number }[];
}

export interface LimitCycle {
  period: number;
  /** The time from which each cycle's stresses repeat those of the one before. Absent if they never do. */
  from?: number;
  /** The most that the last cycle's stresses differ from those of the one before, over the largest stress. */
  change: number;
}

/** Stresses that differ by less than this, in the energy norm, repeat. */
const REPEATS = 1e-3;

/** The least number of steps after which the loads repeat, if they vary and do so at least twice. */
function periodOf(instance: Instance): number | undefined {
  // Any fixed irregular weights tell two different vectors apart.
  const signature = (vector?: Float64Array): number =>
    vector?.reduce((sum, value, i) => sum + value * Math.sin(i * i + 1), 0) ?? 0;
  const steps = [...instance.model.times.keys()];
  const signals = (['forces', 'prescribed', 'temperature'] as const).map((kind) =>
    steps.map((step) => signature(instance[kind](step))),
  );
  const sizes = signals.map((signal) => signal.reduce((most, value) => Math.max(most, Math.abs(value)), 0));
  const repeats = (period: number): boolean =>
    signals.every((signal, s) =>
      signal.every((value, n) => n < period || Math.abs(value - signal[n - period]) <= 1e-8 * sizes[s]),
    );
  // The steps must repeat as well, in their lengths and in how much they creep.
  const { times, materials } = instance.model;
  const paces = steps.map((n) => [
    times[n] - times[n - 1],
    ...materials.map((_, m) => instance.materialLaw(n, m).gain),
  ]);
  const inStep = (period: number): boolean =>
    paces.every(
      (pace, n) => n <= period || pace.every((value, k) => Math.abs(value - paces[n - period][k]) <= 1e-8 * value),
    );
  return repeats(1) ? undefined : steps.find((p) => p > 1 && 2 * p < steps.length && repeats(p) && inStep(p));
}

/** `squares` are the stress's squared norms by step, and `lagged` those of its change over a period. */
function limitCycleOf(
  times: readonly number[],
  period: number,
  squares: Float64Array,
  lagged: Float64Array,
): LimitCycle {
  const largest = squares.reduce((a, b) => Math.max(a, b));
  const changes = lagged.map((square) => Math.sqrt(square / largest) || 0);
  const settled = Math.max(period, changes.findLastIndex((change) => change > REPEATS) + 1);
  const change = changes.slice(-period).reduce((a, b) => Math.max(a, b));
  return { period: times[period], from: change <= REPEATS ? times[settled - period] : undefined, change };
}

/** e² = ∫∫ τ/2 ‖σ̂' + σ̂/τ − K ε'‖² over the creeping cells. `cells` holds each one's share of it. */
export function creepErrors(
  model: Model,
  estimator: EstimatorName,
  { point, steps }: Pick<Snapshot, 'point' | 'steps'>,
): { dissipation: DissipationError; cells: Float64Array; limitCycle?: LimitCycle } {
  const { solid, parts, times } = model;
  const instance = new Instance(model, point);
  const cases = casesOf(instance, steps);
  const ratios = parts.map(({ material }) =>
    times.map((time, n) => n && (time - times[n - 1]) / instance.relaxationTime(material, n)),
  );
  const cells = new Float64Array(solid.part.length);
  const [space, time, squares, lagged] = [0, 1, 2, 3].map(() => new Float64Array(steps.length));
  const period = periodOf(instance);
  let dissipated = 0;

  estimateErrors(estimator === 'cre-sharp' ? estimator : 'cre', problemOf(instance), cases, (cell, gaps, length) => {
    for (let n = 1; n < gaps.length; n++) {
      const ratio = ratios[solid.part[cell]][n];
      if (ratio === 0) break;
      let sum = 0;
      for (let i = 0; i < length; i++) {
        const change = gaps[n][i] - gaps[n - 1][i];
        sum += (change + (ratio * (gaps[n][i] + gaps[n - 1][i])) / 2) ** 2 + (ratio * change) ** 2 / 12;
      }
      space[n] += sum / (2 * ratio);
      cells[cell] += sum / (2 * ratio);
    }
  });
  forEachStress(instance, cases, (cell, stresses, length) => {
    const own = ratios[solid.part[cell]];
    stresses.forEach((stress, n) => {
      const ratio = own[n];
      const square = dot(stress, stress);
      squares[n] += square;
      if (n > 0)
        dissipated += (ratio * (square + dot(stress, stresses[n - 1]) + dot(stresses[n - 1], stresses[n - 1]))) / 3;
      if (period && n >= period)
        for (let i = 0; i < length; i++) lagged[n] += (stress[i] - stresses[n - period][i]) ** 2;
    });
    differences(stresses, length).forEach((change, n) => {
      const error = (own[n] / 2) * (1 / 12 + (lawfulInstant(own[n]) - 0.5) ** 2) * dot(change, change);
      time[n] += error;
      cells[cell] += error;
    });
  });

  const total = (values: Float64Array): number => values.reduce((a, b) => a + b);
  const relative = (square: number): number => (dissipated > 0 ? Math.sqrt(square / dissipated) : 0);
  const dissipation = {
    absolute: Math.sqrt(total(cells)),
    relative: relative(total(cells)),
    space: relative(total(space)),
    time: relative(total(time)),
    steps: times.map((_, n) => ({ space: relative(space[n]), time: relative(time[n]) })),
  };
  return { dissipation, cells, limitCycle: period ? limitCycleOf(times, period, squares, lagged) : undefined };
}
