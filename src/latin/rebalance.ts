import { inSeries, type InterfaceLaw, localStage, onBothSides, SLIP, STICK } from '../../interfaces/law.js';
import { addScaled, dot, factorSmall, solveSmall, subtract } from '../../numerics/small.js';
import { interfacePoints } from '../model/interface-law.js';
import type { Model } from '../model/model.js';
import { addModeForces, modeMatrix, moveSlots, type SlotModes } from '../model/rigid-motion.js';

export interface Balance {
  /** How far each rigid mode should move. */
  readonly amplitudes: Float64Array;
  /** Whether the bodies went on moving past `reach` with the loads still winning. */
  readonly runsAway: boolean;
}

/** The stiffness that a direction nothing resists is given, as a share of the stuck one. */
const SLACK = 1e-6;
const STEPS = 40;

/**
 * Moves the floating bodies rigidly until the tractions of the local stage balance their loads. A rigid motion leaves
 * the linear stage's F alone, so this costs local stages only. It carries a body across a gap at once, where the
 * iteration would creep by one elastic length a step. Newton's method, with a search for the root along each direction.
 */
export function rebalance(
  model: Model,
  modes: SlotModes,
  law: InterfaceLaw,
  k: Float64Array,
  W: Float64Array,
  F: Float64Array,
  reach: number,
): Balance {
  const d = law.dimension;
  const n = model.rigidModes.length;
  const { areas } = interfacePoints(model);
  const slots = 2 * d * areas.length;
  const [springs, ownW, ownF] = [k.subarray(0, 2 * areas.length), W.subarray(0, slots), F.subarray(0, slots)];
  const [moved, traction, state] = [new Float64Array(slots), new Float64Array(slots / 2), new Uint8Array(areas.length)];
  const [amplitudes, trial, excess] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];

  /** Sets `excess` to the net force on each mode at `trial`. */
  const evaluate = (): Float64Array => {
    moveSlots(modes, d, trial, moved);
    addScaled(moved, 1, ownW);
    localStage(law, springs, moved, ownF, traction, state);
    addModeForces(modes, d, areas, subtract(onBothSides(d, traction, moved), ownF, moved), excess.fill(0));
    return excess;
  };
  const stiffness = (stuck: (j: number) => number, normal: (j: number) => number): Float64Array => {
    const matrix = modeMatrix(model, modes, (j, spring) => {
      for (let c = 0; c < 3; c++) spring[c] = law.normals[3 * j + c];
      spring[3] = areas[j] * inSeries(k, j) * stuck(j);
      spring[4] = areas[j] * inSeries(k, j) * normal(j);
    });
    factorSmall(matrix, n);
    return matrix;
  };
  const solved = (factor: Float64Array): Float64Array => {
    const x = excess.slice();
    solveSmall(factor, n, x);
    return x;
  };

  const metric = stiffness(
    () => 1,
    () => 0,
  );
  const imbalance = (): number => dot(excess, solved(metric));
  evaluate();
  const first = imbalance();
  const noise =
    1e-18 * ownF.reduce((sum, f, at) => sum + (f * f * areas[Math.floor(at / (2 * d))]) / k[Math.floor(at / d)], 0);
  let best = { imbalance: first, amplitudes: amplitudes.slice() };
  for (let step = 0; step < STEPS && best.imbalance > Math.max(1e-8 * first, noise); step++) {
    const direction = solved(
      stiffness(
        (j) => (state[j] === STICK ? 1 : SLACK),
        (j) => +(state[j] === SLIP),
      ),
    );
    const start = dot(direction, excess);
    const longest = Math.max(...direction.map(Math.abs));
    let [low, high] = [0, Infinity];
    for (
      let t = Math.min(1, reach / longest), tries = 0;
      tries < 100;
      tries++, t = high < Infinity ? (low + high) / 2 : 4 * t
    ) {
      trial.set(amplitudes);
      addScaled(trial, t, direction);
      const work = dot(direction, evaluate());
      if (Math.abs(work) <= 0.1 * start) break;
      if (work < 0) high = t;
      else if ((low = t) * longest >= reach) return { amplitudes: trial, runsAway: true };
    }
    amplitudes.set(trial);
    if (amplitudes.some((amplitude) => Math.abs(amplitude) > 2 * reach)) return { amplitudes, runsAway: true };
    if (imbalance() < best.imbalance) best = { imbalance: imbalance(), amplitudes: amplitudes.slice() };
  }
  return { amplitudes: best.amplitudes, runsAway: false };
}
