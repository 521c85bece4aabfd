import { setImmediate } from 'node:timers/promises';
import { SolveError } from '../../base/errors.js';
import { goalErrors } from '../estimation/goal/goal-errors.js';
import type { Solution } from '../estimation/mesh-error/solution.js';
import { expectedGeometricError, summariseError } from '../estimation/mesh-error/summary.js';
import type { Options, StudySource } from '../execution/options.js';
import { isUnsolved, type Snapshot } from '../latin/point.js';
import { ATTEMPTS, type Solver } from '../latin/solver.js';
import { materialsVaryInTime } from '../model/materials.js';
import type { Model } from '../model/model.js';
import { cycleSummary } from '../output/cycles.js';
import { yields } from '../model/plasticity.js';
import { byName, type SolvedQuantity, type SolveResult } from '../output/results.js';
import { extremesOf, placesOf } from '../quantities/places.js';
import type { Study } from '../study/study.js';
import { resolveVariables, type Variables } from '../study/variables.js';
import { richerModelsFor } from './convergence/request.js';
import { type Job, withJob } from './job/job.js';
import { meshlessEvaluator } from './job/meshless.js';
import { openStudy } from './job/open.js';
import {
  checkFieldsOption,
  draftSolveOutputs,
  fieldsOfSolution,
  prepareSolveOutputs,
  writeSolveOutputs,
} from './job/outputs.js';
import { warnOfPoints } from './job/point-warnings.js';

/** Solves a model at its reference point. */
async function solveReference(job: Job, solver: Solver): Promise<Snapshot> {
  const { model } = solver;
  job.report({ stage: 'solving' });
  const solving = solver.solve([{ point: model.reference }], 'fields');
  const [[outcome]] = await Promise.all([solving, setImmediate().then(() => prepareSolveOutputs(job, model))]);
  if (isUnsolved(outcome)) throw new SolveError(`${model.file}: ${outcome.cause}: ${outcome.message}`);
  return outcome;
}

/** Solves one model of a study, and estimates its errors. `onSolved` may start other work meanwhile. The `warnings` are for the last mesh. */
export async function solveModel(
  job: Job,
  study: Study,
  variables: Variables,
  model: Model,
  onSolved?: (snapshot: Snapshot) => unknown,
): Promise<{ result: SolveResult; solution: Solution; warnings: string[] }> {
  const { pool } = job;
  const solver = await job.factorise(model, 1);
  const snapshot = await solveReference(job, solver);
  const warnings = warnOfPoints(job, model, [snapshot], [snapshot]);
  const { estimator, adjointSteps } = study.spec.error;
  const { point, steps, values, series, iterations } = snapshot;
  const goals = model.quantities.flatMap(({ error }, quantity) =>
    error ? [{ quantity, bounds: error === 'bounds' }] : [],
  );
  const dissipates = model.creeps && estimator !== 'none' && !materialsVaryInTime(model) && !yields(model);
  if (model.creeps && estimator !== 'none' && !dissipates)
    job.warn(
      'There is no dissipation error with plasticity, nor for elastic constants or expansions that depend on t. Check the time steps by doubling time.steps.',
    );
  job.report({ stage: 'estimating' });
  onSolved?.(snapshot);
  const unloads = !!snapshot.findings!.plasticStrain && (job.options.out !== undefined || !!job.options.fields);
  const [errors, estimates, creep, residual] = await Promise.all([
    estimator === 'none' ? undefined : expectedGeometricError(pool, model, estimator, [snapshot], [1]),
    goalErrors(solver, snapshot, estimator, goals, adjointSteps),
    dissipates ? pool.run('creepErrors', model, estimator, { point, steps }) : undefined,
    unloads ? pool.run('residualStress', model, solver.operators, ATTEMPTS[0], { point, steps }) : undefined,
  ]);
  if (unloads && !residual)
    job.warn('The outputs have no residual stress, since the model has no solution once its loads are taken off.');
  const sought = study.spec.error.singularities;
  const located = sought ? (errors ?? (await expectedGeometricError(pool, model, 'cre', [snapshot], [1]))) : undefined;
  const singularities = located && (await pool.run('singularPoints', model, { point, steps }, located.cells));

  const extremes = extremesOf(placesOf(model), snapshot.findings!);
  const timed = steps.length > 1;
  const solution: Solution = {
    model,
    snapshot,
    errors,
    goalErrors: {},
    singularities,
    dissipation: creep?.cells,
    residual,
  };
  const quantities = model.quantities.map(({ name, where, error }, q): SolvedQuantity => {
    const { cells, ...estimate } = estimates[goals.findIndex(({ quantity }) => quantity === q)] ?? {};
    if (cells) solution.goalErrors[name] = cells;
    else if (error === 'bounds')
      job.warn(
        `${where}: it has no bounds, since its adjoint problem has no solution while the contact state is frozen: a sliding body is free to move.`,
      );
    return {
      value: values[q],
      extreme: extremes[q],
      ...estimate,
      history: timed && series.some((row) => !Number.isNaN(row[q])) ? series.map((row) => row[q]) : undefined,
    };
  });
  const result: SolveResult = {
    ...job.header('solve', study, variables),
    iterations,
    times: timed ? [...model.times] : undefined,
    quantities: byName(
      model.quantities.map(({ name }) => name),
      quantities,
    ),
    cycles: snapshot.cycles && cycleSummary(model, snapshot.cycles),
    error: errors && summariseError(model, estimator, errors),
    dissipation: creep?.dissipation,
    limitCycle: creep?.limitCycle,
    singularities: singularities?.map(({ at, order }) => ({ at, order })),
  };
  return { result, solution, warnings };
}

async function solveFormulas(job: Job, study: Study, variables: Variables): Promise<SolveResult> {
  const model = job.formulas(study, variables);
  const [values] = await (await meshlessEvaluator(job, study, model, 'solve')).evaluate([variables.reference]);
  if ('cause' in values) throw new SolveError(`${study.file}: ${values.cause}: ${values.message}`);
  const quantities = byName(
    model.quantities.map(({ name }) => name),
    Array.from(values, (value) => ({ value })),
  );
  return { ...job.header('solve', study, variables), iterations: 0, quantities };
}

/** One deterministic solve. Random variables that are not set take their means. */
export function solve(source: StudySource, options: Options = {}): Promise<SolveResult> {
  return withJob(options, async (job) => {
    const study = await openStudy(source, options, job.warn);
    const variables = resolveVariables(study, options.set ?? {}, []);
    checkFieldsOption(job, study);
    const model = study.spec.mesh ? job.build(study, variables) : undefined;
    job.claim('solve', study);
    const { result, solution, warnings } = model
      ? await solveModel(job, study, variables, model, (snapshot) => draftSolveOutputs(job, study, model, snapshot))
      : { result: await solveFormulas(job, study, variables) };
    warnings?.forEach(job.warn);
    if (solution) await (await richerModelsFor(study))?.convergeSolution(job, study, variables, solution, result);
    await writeSolveOutputs(job, study, result, solution);
    return { ...result, ...(await fieldsOfSolution(job, study, solution)) };
  });
}
