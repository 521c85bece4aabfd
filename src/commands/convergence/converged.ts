// Adds to a result what an infinitely fine mesh would give.
import { short } from '../../../base/format.js';
import { isRough } from '../../../stochastic/analysis/doubts.js';
import { underOtherLimits } from '../../../stochastic/analysis/other-limits.js';
import type { ModelPort } from '../../../stochastic/port.js';
import type { Analysis } from '../../../stochastic/types.js';
import { dofCount } from '../../../substructures/solid.js';
import { fitCorrection } from '../../estimation/convergence/correction.js';
import { tellingPoints } from '../../estimation/convergence/points.js';
import { convergedStatistics } from '../../estimation/convergence/statistics.js';
import type { Solution } from '../../estimation/mesh-error/solution.js';
import { isUnsolved, type Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';
import { isTensor } from '../../model/sensor.js';
import type { RunResult, SolveResult } from '../../output/results.js';
import type { MeshFinding, NoLimit } from '../../quantities/converged.js';
import { describeExtreme } from '../../quantities/extreme.js';
import { lifeOf } from '../../quantities/life/node-lives.js';
import type { Study } from '../../study/study.js';
import type { Variables } from '../../study/variables.js';
import type { Job } from '../job/job.js';
import type { PropagatedModel } from '../propagation/propagate.js';
import { converge, SETUP } from './richer-models.js';

/** A solve may spend this many times its own work on the richer models. */
const SOLVES = 6;

function warnOfNoLimit(job: Job, study: Study, name: string, { at, part, source, meshes }: NoLimit): void {
  const subject = source ? `It depends on "${source}", which` : 'It';
  const place = at ? ` at ${describeExtreme({ at, part, time: 0 }, (x) => short(x, 4), false)},` : '';
  job.warn(
    `${study.where('quantities', name)}: "${name}" has no limit as the mesh is refined: richer and richer models give ${meshes.map(({ value }) => short(value, 3)).join(', ')}. ` +
      `${subject} lies${place} on a singular point, such as a re-entrant corner, a sharp edge of a contact, the end of a support or a point load, so the mesh sets its value. ` +
      'Draw the real radius there, or use a mean over a small group, the value "at" a fixed distance from the point, a force, or at a crack a stress intensity.',
  );
}

/** An adjoint on the same mesh sees neither the distance from the integration points to a peak, nor the facets of a curve. */
const isLocalStress = ({ probe }: Model['quantities'][number]): boolean =>
  Boolean(probe && isTensor(probe) && (probe.reduce !== 'mean' || probe.recovered));

/** Gives `error` from richer models to the peaks that ask for it, and to whatever the adjoint problems have left without. */
export async function convergeSolution(
  job: Job,
  study: Study,
  variables: Variables,
  { model, snapshot }: Solution,
  result: SolveResult,
): Promise<void> {
  const quantities = model.quantities.flatMap((quantity, q) => {
    const { name } = quantity;
    return study.spec.quantities[name].error && (isLocalStress(quantity) || result.quantities[name].error === undefined)
      ? q
      : [];
  });
  if (quantities.length === 0) return;
  const [coarse, adapted] = [{ model, snapshots: [snapshot] }, result.command === 'adapt'];
  const work = SOLVES * dofCount(model.solid) * (SETUP + snapshot.iterations);
  const found = await converge(job, { study, variables, adapted, coarse, quantities, work });
  quantities.forEach((q, i) => {
    const solved = result.quantities[model.quantities[q].name];
    solved.error = undefined;
    if (!found) return;
    if (found[i].singular) {
      Object.assign(solved, { bounds: undefined, guaranteed: undefined, doubt: undefined });
      return warnOfNoLimit(job, study, model.quantities[q].name, (solved.singular = found[i].singular));
    }
    const [{ value, accuracy }] = found[i].limits;
    solved.error = value - solved.value;
    const end = (side: number): number =>
      model.quantities[q].life ? value * Math.exp((side * accuracy) / value) : value + side * accuracy;
    solved.converged = { value, interval: [end(-1), end(1)], meshes: found[i].meshes };
    // These were never guaranteed: they are those of a mean over the cells at the peak.
    if (solved.bounds)
      solved.bounds = [Math.min(solved.bounds[0], value - accuracy), Math.max(solved.bounds[1], value + accuracy)];
  });
}

/** Gives `converged` or `singular` to the quantities of a study's result. `findings` are in their order. */
export async function applyFindings(
  job: Job,
  study: Study,
  { inputs }: Variables,
  {
    analysis,
    result,
    port,
  }: { analysis: Analysis; result: RunResult; port: Pick<ModelPort, 'quantities' | 'fields' | 'inert'> },
  findings: readonly (MeshFinding | undefined)[],
): Promise<void> {
  const failureUnder = underOtherLimits(port, analysis, inputs, study.spec.analysis, { signal: job.options.signal });
  for (const [q, { name, failure }] of port.quantities.entries()) {
    const [computed, { converged: known, singular } = {}] = [result.quantities[name], findings[q]];
    if (singular) {
      warnOfNoLimit(job, study, name, singular);
      result.quantities[name] = { ...computed, singular };
    }
    if (!known || computed.cuts) continue;
    const samples = analysis.samples.values.map((row) => row[q]);
    const converged = await convergedStatistics(computed, samples, known, failure, (limits) => failureUnder(q, limits));
    result.quantities[name] = { ...computed, converged };
    const { probability = 0, interval: [low, high] = [0, 0] } = converged.failure ?? {};
    const advice =
      computed.failure?.probability && isRough(computed.failure)
        ? 'Narrow the interval on this mesh first.'
        : 'Refine the mesh, or raise error.effort.';
    if (probability > 0 && isRough(converged.failure!))
      job.warn(
        `The converged failure probability of ${name} is known only roughly: ${short(probability, 2)}, with an interval of ${short(low, 2)} to ${short(high, 2)}. ${advice}`,
      );
  }
}

function obstacleOf({ method, quantities }: Analysis): string | undefined {
  if (method === 'form') return 'with the method form. Use another, such as adaptive';
  if (Object.values(quantities).some(({ cuts }) => cuts))
    return 'with interval or fuzzy variables. Use "dovetail solve" at the ends of their ranges';
  return undefined;
}

/** Gives `converged` statistics to the quantities that have `error: estimate`. */
export async function convergeStudy(
  job: Job,
  study: Study,
  variables: Variables,
  propagated: PropagatedModel,
): Promise<void> {
  const { analysis, result, solver } = propagated;
  const { model } = solver;
  const asked = model.quantities.flatMap((quantity, q) =>
    study.spec.quantities[quantity.name].error === 'estimate' ? { ...quantity, q } : [],
  );
  if (asked.length === 0) return;
  const obstacle = obstacleOf(analysis);
  if (obstacle)
    return asked.forEach(({ where }) => job.warn(`${where}: there are no converged statistics ${obstacle}.`));
  job.report({ stage: 'refining' });
  const requests = tellingPoints(analysis.samples, asked).map((point) => ({ point }));
  const snapshots = (await solver.solve(requests, 'fields')).filter(
    (outcome): outcome is Snapshot => !isUnsolved(outcome),
  );
  if (snapshots.length === 0)
    return asked.forEach(({ where }) =>
      job.warn(`${where}: there are no converged statistics, since the points chosen for them have no solution.`),
    );
  const spent = snapshots.reduce((sum, { iterations }) => sum + iterations, 0);
  // The error in energy is estimated at four points, each at about half the cost of a factorisation.
  const setups = study.spec.error.estimator === 'none' ? 1 : 3;
  const found = await converge(job, {
    ...{ study, variables, adapted: Boolean(study.spec.adapt), coarse: { model, snapshots } },
    quantities: asked.map(({ q }) => q),
    work: dofCount(model.solid) * (setups * SETUP + result.iterations - spent),
  });
  const findings: MeshFinding[] = [];
  found?.forEach(({ limits, meshes, singular }, i) => {
    const { q } = asked[i];
    const computed = snapshots.map(({ values }) => values[q]);
    const samples = analysis.samples.values.map((row) => row[q]);
    findings[q] = singular
      ? { singular }
      : {
          converged: {
            correction: fitCorrection(computed, limits, samples, asked[i].life && lifeOf(-Infinity)),
            meshes,
          },
        };
  });
  await applyFindings(job, study, variables, propagated, findings);
}
