import { SolveError } from '../../base/errors.js';
import { expectedGeometricError, summariseError } from '../error/summary.js';
import { isUnsolved, type Snapshot } from '../latin/solve-points.js';
import type { Solver } from '../latin/solver.js';
import { applyFormulas } from '../model/formulas.js';
import type { Model } from '../model/model.js';
import { motionWarnings } from '../model/motion.js';
import type { Study } from '../study/study.js';
import { resolveVariables, type Variables } from '../study/variables.js';
import { type Job, withJob } from './job.js';
import { openStudy } from './open.js';
import type { Options, StudySource } from './options.js';
import { type Solution, writeSolveOutputs } from './outputs.js';
import { byName, type SolveResult } from './results.js';

/** Solves a model at its reference point. */
async function solveReference(job: Job, solver: Solver): Promise<Snapshot> {
  const { model } = solver;
  job.report({ stage: 'solving' });
  const [outcome] = await solver.solve([{ point: model.reference }], 'fields');
  if (isUnsolved(outcome)) throw new SolveError(`${model.file}: ${outcome.cause}: ${outcome.message}`);
  motionWarnings(model, [outcome.motion]).forEach(job.warn);
  return outcome;
}

/** Solves one model of a study, and estimates its errors. */
export async function solveModel(
  job: Job,
  study: Study,
  variables: Variables,
  model: Model,
): Promise<{ result: SolveResult; solution: Solution }> {
  const snapshot = await solveReference(job, await job.factorise(model, 1));
  const { estimator } = study.spec.error;
  const { steps, values, series, iterations } = snapshot;
  job.report({ stage: 'estimating' });
  const errors =
    estimator === 'none' ? undefined : await expectedGeometricError(job.pool, model, estimator, [snapshot], [1]);
  const timed = steps.length > 1;
  const quantities = model.quantities.map((_, q) => ({
    value: values[q],
    history: timed ? series.map((row) => row[q]) : undefined,
  }));
  const result: SolveResult = {
    ...job.header('solve', study, variables),
    iterations,
    times: timed ? [...model.times] : undefined,
    quantities: byName(
      model.quantities.map(({ name }) => name),
      quantities,
    ),
    error: errors && summariseError(model, estimator, errors),
  };
  return { result, solution: { model, snapshot, errors, goalErrors: {} } };
}

function solveFormulas(job: Job, study: Study, variables: Variables): SolveResult {
  const model = job.formulas(study, variables);
  const values = new Float64Array(model.quantities.length);
  applyFormulas(model, variables.reference, values);
  const quantities = byName(
    model.quantities.map(({ name }) => name),
    Array.from(values, (value) => ({ value })),
  );
  return { ...job.header('solve', study, variables), iterations: 0, quantities };
}

/** One deterministic solve. Random variables that are not set take their means. */
export function solve(source: StudySource, options: Options = {}): Promise<SolveResult> {
  return withJob(options, async (job) => {
    const study = await openStudy(source, options);
    const variables = resolveVariables(study, options.set ?? {}, []);
    const model = study.spec.mesh ? job.build(study, variables) : undefined;
    job.claim('solve', study);
    const { result, solution } = model
      ? await solveModel(job, study, variables, model)
      : { result: solveFormulas(job, study, variables) };
    await writeSolveOutputs(job, study, result, solution);
    return result;
  });
}
