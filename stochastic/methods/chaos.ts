import { columnOf, flatten, tensor, total } from '../arrays.js';
import { refuseOption } from '../settings.js';
import { meanAndStd } from '../statistics/summary.js';
import type { Study } from '../study.js';
import type { PolynomialBasis } from '../surrogates/basis.js';
import { assess, drawPoints, withinTolerance } from '../surrogates/error.js';
import { gaussRule, lawPolynomials, leastSquares, termsUpTo } from '../surrogates/polynomials.js';
import { sparseChaos } from '../surrogates/sparse.js';
import { wideDesign } from './designs.js';
import type { Outcome } from './outcome.js';

/** The weight of each snapshot, from those of a design. Snapshots that are not in it get none. */
function weightsOf(study: Study, design: { points: number[][]; weights: number[] }): number[] {
  const weights = new Map(design.points.map((point, i) => [String(point), design.weights[i]]));
  return study.points.map((point) => weights.get(String(point)) ?? 0);
}

/** The worst error of an earlier fit on the snapshots solved since, over the quantity's standard deviation. */
async function errorOnNewPoints(study: Study, earlier: PolynomialBasis, weights: number[]): Promise<number> {
  const surrogate = study.surrogate(earlier);
  const [points, values, share] = [study.points, study.values, weights].map((all) => all.slice(earlier.snapshots)) as [
    number[][],
    number[][],
    number[],
  ];
  const width = study.model.quantities.length;
  const guesses = await surrogate.response(flatten(points), points.length);
  const spread = await surrogate.response(drawPoints(surrogate, 1024, 'moments'), 1024);
  const errors = study.model.quantities.map((_, q) => {
    const { mean, std } = meanAndStd(columnOf(spread, q, width));
    const square = total(values.map((row, i) => share[i] * (row[q] - guesses[i * width + q]) ** 2)) / total(share);
    return square === 0 ? 0 : Math.sqrt(square) / Math.max(std, 1e-10 * Math.abs(mean));
  });
  return Math.max(0, ...errors);
}

/** Fits ever larger designs until the error is within the tolerance. `next` gives nothing once the budget is spent. */
async function refine(
  study: Study,
  next: (round: number, last?: PolynomialBasis) => Promise<[PolynomialBasis, number[]] | undefined>,
) {
  const { model, settings } = study;
  let outcome: (Outcome & { basis: PolynomialBasis }) | undefined;
  for (let round = 0; outcome?.stop !== 'tolerance'; round++) {
    const fitted = await next(round, outcome?.basis);
    if (!fitted) break;
    const [basis, weights] = fitted;
    const assessment = await assess(study.surrogate(basis));
    study.history.push({ solves: study.solves, stochastic: assessment.stochastic, scatter: assessment.scatter });
    // Terms chosen to suit the points flatter cross-validation, so the fit before must also have foreseen the new ones.
    const foreseen =
      model.fields || (outcome && (await errorOnNewPoints(study, outcome.basis, weights)) <= settings.tolerance);
    outcome = {
      basis,
      assessment,
      stop: foreseen && withinTolerance(assessment, settings.tolerance) ? 'tolerance' : 'maxSolves',
    };
  }
  return outcome!;
}

async function regression(study: Study): Promise<Outcome> {
  const { joint, settings, points } = study;
  const { degree, maxSolves } = settings;
  const d = joint.dimension;
  if (degree !== undefined) {
    const terms = termsUpTo(d, degree, Math.min(1000, maxSolves / 1.5));
    const design = wideDesign(study, Math.min(maxSolves, terms ? 3 * terms.length : 2000));
    await study.solveDesign(design.points);
    const weights = weightsOf(study, design);
    if (terms && points.length > terms.length)
      return { stop: 'complete', basis: leastSquares(lawPolynomials(joint, degree), terms, points, weights) };
    study.warnings.push(
      `${points.length} solves are too few for every term of degree ${degree}; the main ones were kept.`,
    );
    return { stop: 'complete', basis: sparseChaos(joint, points, weights, await study.signatures(), degree) };
  }
  return refine(study, async (_, from) => {
    if (study.remaining <= 0) return undefined;
    const size = study.solves ? study.solves + Math.max(6, Math.round(study.solves / 5)) : 2 * d + 8;
    const design = wideDesign(study, Math.min(maxSolves, size));
    await study.solve(design.points.slice(study.solves), { from });
    study.requireSnapshots();
    const weights = weightsOf(study, design);
    return [sparseChaos(joint, points, weights, await study.signatures()), weights];
  });
}

async function projection(study: Study): Promise<Outcome> {
  const { joint, settings } = study;
  const d = joint.dimension;
  // In one variable, degree + 1 points would leave none over to check the fit.
  const nodes = (degree: number) => degree + (d > 1 && degree ? 1 : 2);
  const project = async (degree: number, from?: PolynomialBasis): Promise<[PolynomialBasis, number[]]> => {
    if (nodes(degree) ** d > study.remaining)
      refuseOption(
        'fit',
        `projection of degree ${degree} needs ${nodes(degree) ** d} solves, and maxSolves is ${settings.maxSolves}; ` +
          'raise it, lower the degree, or use regression',
      );
    const polynomials = lawPolynomials(joint, degree + 1);
    const rules = joint.laws.map((_, j) => gaussRule(polynomials, j, nodes(degree)));
    const products = tensor(rules.map(({ weights }) => weights)).map((row) => row.reduce((a, b) => a * b));
    const design = { points: tensor(rules.map(({ x }) => x)), weights: products };
    await study.solve(design.points, { from });
    study.requireSnapshots();
    const weights = weightsOf(study, design).fill(0, 0, from?.snapshots ?? 0);
    return [leastSquares(polynomials, termsUpTo(d, degree, Infinity)!, study.points, weights), weights];
  };
  if (settings.degree !== undefined) {
    study.planned = nodes(settings.degree) ** d;
    return { stop: 'complete', basis: (await project(settings.degree))[0] };
  }
  return refine(study, async (round, from) => {
    const degree = round ? 2 * round : 1;
    return round && (degree > 30 || nodes(degree) ** d > study.remaining) ? undefined : project(degree, from);
  });
}

export function chaos(study: Study): Promise<Outcome> {
  return study.settings.fit === 'projection' ? projection(study) : regression(study);
}
