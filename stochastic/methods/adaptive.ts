// `adaptive` and `kriging`: solve where the error is worst, or where a failure probability is least sure.
// The tolerance and the budget only cut the sequence of points short, so a tighter study begins with the same ones.
import { argmax, clamp, flatten } from '../arrays.js';
import { goalsOf } from '../settings.js';
import type { Study } from '../study.js';
import type { Basis, KernelBasis } from '../surrogates/basis.js';
import { Delaunay } from '../surrogates/delaunay.js';
import { doubtOf } from '../surrogates/doubt.js';
import { assess, gaugeOf, relativeErrors, withinTolerance } from '../surrogates/error.js';
import { kernelBasis, plainShape, tuneShape } from '../surrogates/kernel.js';
import type { Surrogate } from '../surrogates/surrogate.js';
import { apart, centreOf, cornersOf, wideDesign } from './designs.js';
import { type LimitState, limitStateOf, limitStatePoints } from './limit-state.js';
import type { Outcome } from './outcome.js';
import { Probes } from './probes.js';

const MOST_MESHED_VARIABLES = 5;

function firstPoints(study: Study, meshed: boolean): number[][] {
  const { joint, model, settings } = study;
  const d = joint.dimension;
  const reach = meshed ? 0.5 : 1.5;
  const usable = (settings.known ?? []).filter(
    (point) => point.length === d && joint.unit(point).every((t) => Math.abs(t - 0.5) <= reach),
  );
  const corners = meshed || d <= 4 ? cornersOf(joint) : [];
  const first = meshed ? corners : [];
  const known = [...first, ...apart(joint, usable, first, 1e-3)];
  // Without fields nothing measures the error between the points, and a few symmetric ones can hide a whole wave.
  const filling = (corners.length ? 0 : 2 * d) + (model.fields ? 0 : Math.min(2 * d + 2, 10));
  const design = [centreOf(joint), ...corners, ...wideDesign(study, filling).points];
  return [...known, ...apart(joint, design, known, 0.08)];
}

/** Fits the snapshots so far. The kernel basis also serves to spread the next points when the basis is a mesh. */
function fitter(study: Study, meshed: boolean): () => Promise<{ basis: Basis; kernel: KernelBasis }> {
  const { joint, settings, points } = study;
  const mesh = meshed && new Delaunay(joint);
  let shape = plainShape(settings.method === 'kriging' ? 'matern' : 'cubic', joint.dimension);
  let tunedAt = 0;
  return async () => {
    if (!mesh && points.length >= 1.1 * tunedAt) {
      shape = tuneShape(joint, points, await study.signatures(), shape);
      tunedAt = points.length;
    }
    const kernel = kernelBasis(joint, points, shape);
    return { kernel, basis: mesh ? mesh.basis(joint.unit(flatten(points))) : kernel };
  };
}

/** A point just inside a side of the mesh would make a sliver, so it goes onto the side. */
function ontoMesh({ joint, points }: Study, chosen: number[][]): number[][] {
  const { low, high } = joint;
  return chosen.map((point) => {
    const unit = joint.unit(point);
    const snapped = point.map((x, j) => (unit[j] < 0.04 ? low[j] : unit[j] > 0.96 ? high[j] : x));
    return apart(joint, [snapped], points, 0.04)[0] ?? point.map((x, j) => clamp(x, low[j], high[j]));
  });
}

async function leastSettled(surrogate: Surrogate, goals: number[]): Promise<LimitState | undefined> {
  if (!goals.length) return undefined;
  const doubt = await doubtOf(surrogate);
  const states: LimitState[] = [];
  for (const q of goals) states.push(await limitStateOf(surrogate, doubt, q));
  return states[argmax(states.map(({ unsettled }) => unsettled))];
}

async function start(study: Study): Promise<boolean> {
  const { joint, settings } = study;
  const wanted = settings.method === 'adaptive' && settings.basis === 'piecewise';
  const possible = wanted && joint.dimension <= MOST_MESHED_VARIABLES;
  await study.solve(firstPoints(study, possible).slice(0, study.remaining));
  study.requireSnapshots();
  const meshed = possible && cornersOf(joint).every((corner, k) => String(corner) === String(study.points[k]));
  if (wanted && !meshed)
    study.warnings.push(
      `The piecewise basis needs at most ${MOST_MESHED_VARIABLES} variables and a solve at every corner of their ` +
        'range, so the radial basis was used.',
    );
  return meshed;
}

export async function adaptive(study: Study): Promise<Outcome> {
  const { joint, model, settings } = study;
  const { tolerance } = settings;
  const kriging = settings.method === 'kriging';
  const goals = kriging || settings.goal !== undefined ? goalsOf(model.quantities, settings.goal) : [];
  const meshed = await start(study);
  const fit = fitter(study, meshed);
  const probes = new Probes(study);
  // `bias` is the last measured error over its running estimate; `calm` counts the rounds in a row that could stop.
  let [bias, calm, steered, streak] = [1, 0, 0, 0];
  for (;;) {
    const { basis, kernel } = await fit();
    const surrogate = study.surrogate(basis);
    const gauge = await gaugeOf(surrogate, 512);
    await probes.update(gauge, kernel);
    const estimate = relativeErrors(gauge, probes.weighted);
    study.history.push({ solves: study.solves, ...estimate });
    const state = await leastSettled(surrogate, goals);

    const goalsOnly = kriging && state !== undefined;
    const accurate = goalsOnly || withinTolerance({ ...estimate, stochastic: bias * estimate.stochastic }, tolerance);
    calm = accurate && (!state || (tolerance > 0 && state.unsettled <= tolerance)) ? calm + 1 : 0;
    // Cross-validation can be lucky once; the error of fields is measured.
    const confirmed = state ? calm > 2 && (steered > 0 || !state.probability) : calm > (model.fields ? 0 : 1);
    if (confirmed || study.remaining <= 0) {
      const assessment = await assess(surrogate);
      const met = calm > 0 && (goalsOnly || withinTolerance(assessment, tolerance));
      if (met || study.remaining <= 0) return { basis, assessment, stop: met ? 'tolerance' : 'maxSolves' };
      bias = Math.max(bias, assessment.stochastic / estimate.stochastic || 1);
    }

    // The limit state gets up to three rounds in four, once the whole is roughly known and while it is the less sure.
    const count = Math.min(64, Math.max(model.batch ?? 1, Math.floor(study.points.length / 32)));
    const ratio = estimate.stochastic / estimate.scatter || 0;
    const known = study.points.length >= 4 * (joint.dimension + 1) || ratio < 0.01;
    const steer = state && known && streak < 3 && (goalsOnly || state.unsettled >= ratio || !steered);
    const placed = (points: number[][]) =>
      apart(joint, meshed ? ontoMesh(study, points) : points, [...study.points, ...study.unsolved], 1e-4);
    let next = steer ? placed(limitStatePoints(state, kernel, count)) : [];
    [steered, streak] = [steered + Number(steer ?? false), next.length ? streak + 1 : 0];
    for (let tries = 0; !next.length; tries++) {
      if (tries > 64) return { basis, stop: 'complete' };
      next = placed(settings.criterion === 'cells' && !tries ? probes.worstOfCells(basis) : probes.worst(count));
    }
    await study.solve(next.slice(0, study.remaining), { from: basis });
  }
}
