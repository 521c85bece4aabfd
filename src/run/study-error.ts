import type { Analysis } from '../../stochastic/types.js';
import type { EstimatorChoice, GeometricError } from '../error/geometric.js';
import { expectedGeometricError, summariseError } from '../error/summary.js';
import type { Solver } from '../latin/solver.js';
import type { ContactPort } from './contact-port.js';
import type { RunResult } from './results.js';
import { inverseRanges, squaredDistance } from './starts.js';

/** The mesh's error changes slowly with the variables, so it is taken at this many of the solved points. */
const REPRESENTATIVES = 4;

/** Points that stand for the others, each with the probability of those nearest to it. Greedy weighted k-medoids. */
export function representatives(
  points: readonly (readonly number[])[],
  shares: readonly number[],
): { chosen: number[]; weights: number[] } {
  const scale = inverseRanges(points);
  const distance = (i: number, j: number): number => squaredDistance(points[i], points[j], scale);
  const chosen: number[] = [];
  let nearest = points.map(() => Infinity);
  const candidates = [...points.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, 200);
  while (chosen.length < Math.min(REPRESENTATIVES, points.length)) {
    const costs = candidates.map((c) =>
      chosen.includes(c)
        ? Infinity
        : nearest.reduce((sum, known, i) => sum + shares[i] * Math.min(known, distance(i, c)), 0),
    );
    const best = candidates[costs.indexOf(Math.min(...costs))];
    chosen.push(best);
    nearest = nearest.map((known, i) => Math.min(known, distance(i, best)));
  }
  const weights = chosen.map(() => 0);
  nearest.forEach((least, i) => (weights[chosen.findIndex((c) => distance(i, c) === least)] += shares[i]));
  return { chosen, weights };
}

/** Both parts of a study's error, and the expected squared error of each cell. */
export async function studyError(
  solver: Solver,
  port: ContactPort,
  analysis: Analysis,
  estimator: EstimatorChoice,
): Promise<{ error?: RunResult['error']; mesh?: GeometricError }> {
  const { pool, model } = solver;
  const solved = analysis.error
    ? port.snapshots
    : [...port.snapshots, ...port.direct.anchors].filter(
        ({ readings, steps }) => readings.length > 0 || steps[0].displacement.length > 0,
      );
  if (solved.length === 0) return {};
  const { chosen, weights } = representatives(
    solved.map(({ point }) => point),
    analysis.shares ?? solved.map(() => 1 / solved.length),
  );
  const mesh = await expectedGeometricError(
    pool,
    model,
    estimator,
    chosen.map((k) => solved[k]),
    weights,
  );
  let [stochastic, scatter] = [0, 0];
  if (analysis.error) {
    // The analysis measures displacements, which heat and creep move without any stress. Its errors go over the stresses' norm.
    const gram = await port.fields.gram();
    const moved = chosen.reduce((sum, k, i) => sum + weights[i] * gram[k * (solved.length + 1)], 0);
    const ratio = (model.creeps || model.temperatures.length > 0) && mesh.norm > 0 ? Math.sqrt(moved / mesh.norm) : 1;
    [stochastic, scatter] = [ratio * analysis.error.stochastic, ratio * analysis.error.scatter];
  }
  if (estimator === 'none') return { error: { total: stochastic, stochastic, scatter } };
  const { relative: geometric, parts } = summariseError(model, estimator, mesh);
  return { error: { total: Math.hypot(geometric, stochastic), geometric, stochastic, scatter, parts }, mesh };
}
