import type { Snapshot } from '../../latin/point.js';
import { ATTEMPTS, type Solver } from '../../latin/solver.js';
import type { EstimatorChoice } from '../mesh-error/geometric.js';
import type { Goal, GoalError } from './estimate.js';

/** The mesh's error in some quantities of a solved point. An entry is undefined when its adjoint problem has no solution. */
export async function goalErrors(
  solver: Solver,
  snapshot: Snapshot,
  estimator: EstimatorChoice,
  goals: readonly Goal[],
  adjointSteps = 1,
): Promise<(GoalError | undefined)[]> {
  if (goals.length === 0) return [];
  const { point, steps, values, series } = snapshot;
  return solver.pool.run(
    'estimateGoals',
    solver.model,
    solver.operators,
    ATTEMPTS[0],
    { point, steps, values, series },
    estimator === 'none' ? 'cre' : estimator,
    goals,
    adjointSteps,
  );
}
