// The points of a study with no mesh: formulas, of the variables and of what an outside solver gives.
import { isUnsolved, type Unsolved } from '../../latin/point.js';
import { applyFormulas } from '../../quantities/formulas.js';
import type { Study } from '../../study/study.js';
import { type Executor, externalExecutor } from './executor.js';
import type { Job, MeshlessModel } from './job.js';

interface Evaluator {
  /** Undefined for formulas alone, which cost nothing and are not stored. */
  readonly executor?: Executor;
  evaluate(points: readonly (readonly number[])[], onSolved?: () => void): Promise<(Float64Array | Unsolved)[]>;
}

/** `laws` is what the points are chosen under. */
export async function meshlessEvaluator(
  job: Job,
  study: Study,
  model: MeshlessModel,
  laws: unknown,
): Promise<Evaluator> {
  const { external } = model;
  const size = model.quantities.length;
  const stride = size + (external?.outputs.length ?? 0);
  const quantities = (points: readonly (readonly number[])[], outputs: Float64Array[] = []): Float64Array[] => {
    const values = new Float64Array(points.length * stride);
    outputs.forEach((row, i) => values.set(row, i * stride + size));
    applyFormulas(model, points.flat(), values, true, stride);
    return points.map((_, i) => values.subarray(i * stride, i * stride + size));
  };
  if (!external) return { evaluate: async (points) => quantities(points) };
  const executor = await externalExecutor(job, study, external, laws);
  return {
    executor,
    async evaluate(points, onSolved) {
      const requests = points.map((point) => ({ point }));
      const outcomes = await executor.solver.solve(requests, 'values', onSolved);
      return outcomes.map((outcome) =>
        isUnsolved(outcome) ? outcome : quantities([outcome.point], [outcome.values])[0],
      );
    },
  };
}
