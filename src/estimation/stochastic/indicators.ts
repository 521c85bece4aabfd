// Cheap signs of the stochastic error, which need no linear solve. Each is zero at a solved point. They run in the workers.
import type { InterfaceHistory } from '../../../interfaces/laws/law.js';
import { lawfulJumps, onBothSides } from '../../../interfaces/laws/local-stage.js';
import { mixRows } from '../../../numerics/dense.js';
import { dot } from '../../../numerics/small.js';
import type { Layout } from '../../latin/layout.js';
import { pieceScales, searchDirections } from '../../latin/piece-vectors.js';
import { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import { historyAt } from './resumed.js';
import type { Snapshots } from './trial.js';

/** Points whose fields are interpolated together. */
const CHUNK = 32;

type Points = readonly (readonly number[])[];

/** What the bodies see of a point in one step: each piece's stiffness, and each load's factor. */
interface Coefficients {
  readonly scales: Float64Array;
  readonly loads: readonly number[];
}

function coefficientsOf(layout: Layout, instance: Instance, step: number): Coefficients {
  const scope = instance.scope(step);
  const loads = instance.model.loads.map(({ factor }) => scope.value(factor));
  return { scales: pieceScales(layout, instance, step), loads };
}

/** Multiplies a vector over point sides by a factor for each piece. */
function scaleByPiece({ pieceOfPointSide }: Layout, factors: Float64Array, F: Float64Array): Float64Array {
  const d = F.length / pieceOfPointSide.length;
  for (let side = 0, at = 0; at < F.length; side++)
    for (const end = at + d; at < end; at++) F[at] *= factors[pieceOfPointSide[side]];
  return F;
}

/** Σ A |F̂ − F|² / k, where F̂ is the lawful traction. */
function lawMisfit({ areas }: Layout, d: number, k: Float64Array, F: Float64Array, traction: Float64Array): number {
  let sum = 0;
  for (let j = 0, at = 0; at < traction.length; j++)
    for (const end = at + d; at < end; at++)
      sum +=
        areas[j] *
        ((traction[at] + F[at + d * j]) ** 2 / k[2 * j] + (traction[at] - F[at + d * j + d]) ** 2 / k[2 * j + 1]);
  return sum;
}

/** The squared error in each load over each piece's stiffness, relative to the largest that the snapshots have. */
function loadMisfit(known: readonly Coefficients[], own: Coefficients, weights: Float64Array): number {
  let sum = 0;
  own.loads.forEach((_, l) =>
    own.scales.forEach((_, piece) => {
      const effect = ({ loads, scales }: Coefficients): number => loads[l] / scales[piece];
      const largest = known.reduce((most, one) => Math.max(most, Math.abs(effect(one))), Math.abs(effect(own)));
      const miss = known.reduce((rest, one, s) => rest - weights[s] * effect(one), effect(own));
      if (largest > 0) sum += (miss / largest) ** 2;
    }),
  );
  return sum;
}

/**
 * The variance of the error in a smooth random function of the variables, of Matérn covariance. It stands for whatever
 * the other indicators do not see, such as a temperature or a Poisson ratio.
 */
function smoothMisfit(solved: Points): (point: readonly number[], weights: Float64Array) => number {
  const ranges = solved[0].map((first, j) => solved.reduce((most, own) => Math.max(most, Math.abs(own[j] - first)), 0));
  const covariances = (point: readonly number[]): Float64Array =>
    Float64Array.from(solved, (own) => {
      const squared = own.reduce((sum, x, j) => sum + ((x - point[j]) / (ranges[j] || x - point[j] || 1)) ** 2, 0);
      const r = Math.sqrt(squared / own.length);
      return (1 + r + (r * r) / 3) * Math.exp(-r);
    });
  const among = solved.map(covariances);
  return (point, weights) =>
    Math.max(
      0,
      among.reduce((sum, row, s) => sum + weights[s] * dot(row, weights), 1 - 2 * dot(covariances(point), weights)),
    );
}

/** For each point, the misfits of the interface laws, of the loads, and of a smooth function. `solved` has the snapshots' points. */
export function errorIndicators(
  model: Model,
  layout: Layout,
  snapshots: Snapshots,
  solved: Points,
  points: number[][],
  weights: Float64Array[],
): number[][] {
  const d = model.solid.dimension;
  const instances = solved.map((point) => new Instance(model, point));
  const smooth = smoothMisfit(solved);
  const trials = points.map((point, i) => ({
    instance: new Instance(model, point),
    history: undefined as InterfaceHistory | undefined,
    indicators: [0, 0, smooth(point, weights[i])],
  }));
  const room = (): Float64Array[] => points.slice(0, CHUNK).map(() => new Float64Array(2 * d * layout.count));
  const [mixedF, mixedW] = [room(), room()];
  const [traction, state] = [new Float64Array(d * layout.count), new Uint8Array(layout.count)];
  for (let step = 0; step < model.times.length; step++) {
    const known = instances.map((instance) => coefficientsOf(layout, instance, step));
    // The tractions that balance the interpolated displacement are each snapshot's, scaled to the point's stiffness.
    const unitF = snapshots.map((own, s) =>
      scaleByPiece(
        layout,
        known[s].scales.map((scale) => 1 / scale),
        onBothSides(d, own[step].traction),
      ),
    );
    const knownW = snapshots.map((own) => own[step].W);
    trials.forEach((trial, i) => {
      if (i % CHUNK === 0) {
        const chunk = weights.slice(i, i + CHUNK);
        const matrix = Float64Array.from(chunk.flatMap((row) => [...row]));
        mixRows(matrix, unitF, mixedF.slice(0, chunk.length));
        mixRows(matrix, knownW, mixedW.slice(0, chunk.length));
      }
      const { instance, indicators } = trial;
      const own = coefficientsOf(layout, instance, step);
      const k = searchDirections(layout, own.scales, 1);
      const [F, W] = [scaleByPiece(layout, own.scales, mixedF[i % CHUNK]), mixedW[i % CHUNK]];
      const law = instance
        .interfaceLaws(step, layout.count)
        .after(historyAt(instance, snapshots, weights[i], step, trial.history));
      law.localStage(k, W, F, traction, state);
      if (step + 1 < model.times.length)
        trial.history = law.history(traction, lawfulJumps(d, k, W, F, traction), false);
      indicators[0] += lawMisfit(layout, d, k, F, traction);
      indicators[1] += loadMisfit(known, own, weights[i]);
    });
  }
  return trials.map(({ indicators }) => indicators);
}
