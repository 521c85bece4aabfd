import type { Team } from '../../../base/workers/team.js';
import type { Solid } from '../../../substructures/solid.js';
import { creEstimator, squaredCre } from './cre.js';
import type { Case, CellMeasure, EstimationProblem, Estimator, Visit } from './estimator.js';
import { estimateExplicit } from './explicit.js';
import { isStraightSimplex } from './geometry.js';
import { estimateHierarchical } from './hierarchical.js';
import type { EstimatorName } from './names.js';
import { estimateByAveraging, estimateByPatches } from './recovery.js';

const ESTIMATORS: Record<EstimatorName, Estimator> = {
  cre: creEstimator(false),
  'cre-sharp': creEstimator(true),
  zz1: estimateByAveraging,
  zz2: estimateByPatches,
  residual: estimateExplicit,
  hierarchical: estimateHierarchical,
};

/** Estimates the discretisation error of each case, cell by cell. The result is linear in the case. */
export function estimateErrors(
  name: EstimatorName,
  problem: EstimationProblem,
  cases: readonly Case[],
  visit: Visit,
): void {
  if (cases.length > 0) ESTIMATORS[name](problem, cases, visit);
}

/** Each cell's squared error over some cases. Only the constitutive relation error shares its work among a team. */
export function squaredErrors(
  name: EstimatorName,
  problem: EstimationProblem,
  cases: readonly Case[],
  sum: CellMeasure,
  team: Team,
): Float64Array {
  if (name === 'cre' || name === 'cre-sharp') return squaredCre(problem, cases, sum, name === 'cre-sharp', team);
  const squares = new Float64Array(problem.solid.part.length);
  estimateErrors(name, problem, cases, (cell, gaps, length) => (squares[cell] = sum.measure(cell, gaps, length)));
  return squares;
}

/** Whether the estimator's stress is exactly in equilibrium with loads that are polynomials of the elements' degree. */
export const guaranteed = (name: EstimatorName, solid: Solid): boolean =>
  (name === 'cre' || name === 'cre-sharp') && solid.part.every((_, cell) => isStraightSimplex(solid, cell));
