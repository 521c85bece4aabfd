import { analyse } from '../../stochastic/analyse.js';
import type { Model as Port } from '../../stochastic/port.js';
import type { Analysis } from '../../stochastic/types.js';
import type { Solver } from '../latin/solver.js';
import { applyFormulas } from '../model/formulas.js';
import type { Model } from '../model/model.js';
import { motionWarnings } from '../model/motion.js';
import { checkLaws } from '../model/ranges.js';
import type { Study } from '../study/study.js';
import type { Variables } from '../study/variables.js';
import { ContactPort } from './contact-port.js';
import type { Job } from './job.js';
import type { Solutions } from './outputs.js';
import { byName, type RunResult } from './results.js';
import { studyError } from './study-error.js';

export interface Propagation {
  readonly analysis: Analysis;
  readonly result: RunResult;
  readonly solutions?: Solutions;
}

/** About how many points a study solves, which sets how much preparation pays. */
const EXPECTED_POINTS = 60;

async function propagate(job: Job, study: Study, variables: Variables, port: Port): Promise<Propagation> {
  const hooks = { signal: job.options.signal, onProgress: job.report.bind(job) };
  const analysis = await analyse(port, variables.inputs, study.spec.analysis, hooks);
  analysis.warnings.forEach(job.warn);
  const { method, solves, stop, quantities } = analysis;
  return {
    analysis,
    result: {
      ...job.header('run', study, variables),
      method,
      seed: study.spec.analysis.seed,
      solves,
      reused: 0,
      iterations: 0,
      stop,
      error: undefined,
      quantities,
    },
  };
}

/** The study of quantities that need no mesh. */
export function propagateFormulas(job: Job, study: Study, variables: Variables): Promise<Propagation> {
  const model = job.formulas(study, variables);
  const size = model.quantities.length;
  const solve = async (points: number[][]): Promise<Float64Array[]> => {
    const values = new Float64Array(points.length * size);
    applyFormulas(model, points.flat(), values);
    return points.map((_, i) => values.subarray(i * size, (i + 1) * size));
  };
  return propagate(job, study, variables, { quantities: model.quantities, cheap: true, solve });
}

/** The study of one model, with both parts of its error. */
export async function propagateModel(
  job: Job,
  study: Study,
  variables: Variables,
  model: Model,
): Promise<Required<Propagation> & { solver: Solver }> {
  checkLaws(model, variables.inputs);
  const solver = await job.factorise(model, variables.varying.length > 0 ? EXPECTED_POINTS : 1);
  const port = new ContactPort(solver, solver, study.spec.solver.unsolved === 'failure');
  const { analysis, result } = await propagate(job, study, variables, port);
  motionWarnings(model, port.motions).forEach(job.warn);
  job.report({ stage: 'estimating' });
  const { error, mesh } = await studyError(solver, port, analysis, study.spec.error.estimator);
  Object.assign(result, { iterations: port.iterations, error });
  if (model.fields.length > 0)
    result.randomFields = Object.fromEntries(
      model.fields.map(({ name, expansion }) => [
        name,
        { terms: expansion.eigenvalues.length, captured: expansion.captured },
      ]),
    );
  if (port.unsolved.length > 0)
    result.unsolved = port.unsolved.map(({ point, cause }) => ({ variables: byName(model.varying, point), cause }));
  return { analysis, result, solver, solutions: { model, snapshots: port.snapshots, errors: mesh } };
}
