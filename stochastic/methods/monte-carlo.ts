import { rowsOf } from '../arrays.js';
import { describe } from '../statistics/describe.js';
import { drawSample } from '../statistics/sample.js';
import { Study } from '../study.js';
import { sparseChaos } from '../surrogates/sparse.js';
import type { Response } from '../surrogates/surrogate.js';
import type { Outcome } from './outcome.js';

/** The first solves of a model with fields are kept as snapshots, to start the others from. */
const WARM_STARTS = 32;
const FITTED_POINTS = 400;

/** Every sample is solved. */
export async function monteCarlo(study: Study): Promise<Outcome> {
  const { joint, model, settings } = study;
  const width = model.quantities.length;
  study.planned = settings.samples;
  // The first solves again, as a study of the quantities alone.
  const fitted = new Study({ quantities: model.quantities, solve: model.solve }, joint, settings, {});
  const solve: Response = async (flat, count) => {
    const points = rowsOf(flat, count, joint.dimension);
    const kept = model.fields ? Math.max(0, WARM_STARTS - study.solves) : 0;
    const solved = [
      ...(await study.solve(points.slice(0, kept))),
      ...(await study.solve(points.slice(kept), { keep: false })),
    ];
    const values = new Float64Array(count * width).fill(NaN);
    solved.forEach((row, i) => {
      if (!row) return;
      values.set(row, i * width);
      if (fitted.points.length === FITTED_POINTS) return;
      fitted.points.push(points[i]);
      fitted.values.push([...row]);
    });
    return values;
  };
  const sample = await drawSample(study, solve);
  let response = model.cheap && !sample.lost ? solve : undefined;
  const respond = async () => {
    if (response) return response;
    const { points } = fitted;
    study.warnings.push(
      `Sobol indices and cuts come from a polynomial chaos fitted to the first ${points.length} solves.`,
    );
    const basis = sparseChaos(
      joint,
      points,
      points.map(() => 1),
      await fitted.signatures(),
    );
    return (response = fitted.surrogate(basis).response);
  };
  return { stop: 'complete', description: await describe(study, sample, respond) };
}
