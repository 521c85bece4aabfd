import { analyse } from '../../../stochastic/analysis/analyse.js';
import type { ModelPort } from '../../../stochastic/port.js';
import { settingsOf } from '../../../stochastic/settings.js';
import type { Analysis, Hooks } from '../../../stochastic/types.js';
import type { Solutions } from '../../estimation/mesh-error/solution.js';
import { unsolvedError } from '../../execution/multiresolution.js';
import type { Unsolved } from '../../latin/point.js';
import type { Solver } from '../../latin/solver.js';
import { cycleStatistics } from '../../output/cycles.js';
import { checkLaws } from '../../model/instance/ranges.js';
import type { Model } from '../../model/model.js';
import { byName, type RunResult } from '../../output/results.js';
import { type SavedSurrogate, surrogateFile } from '../../output/surrogate.js';
import { withExtremes } from '../../quantities/study-extremes.js';
import type { Study } from '../../study/study.js';
import type { Variables } from '../../study/variables.js';
import { studyTimes } from '../forecast/forecast.js';
import { TimeLeft } from '../forecast/time-left.js';
import { type Executor, modelExecutor } from '../job/executor.js';
import type { Job } from '../job/job.js';
import { meshlessEvaluator } from '../job/meshless.js';
import { warnOfPoints } from '../job/point-warnings.js';
import { ContactPort } from './contact-port.js';
import { StudyError } from './study-error.js';

export interface PropagatedStudy {
  readonly analysis: Analysis;
  readonly result: RunResult;
  readonly solutions?: Solutions;
  /** About this mesh alone, so they are given only if it is the last. */
  readonly warnings?: readonly string[];
}

export interface PropagatedModel extends Required<PropagatedStudy> {
  readonly solver: Solver;
  readonly port: ModelPort;
}

/** About how many points a study solves, which sets how much preparation pays. */
const EXPECTED_POINTS = 60;
/** The share of `maxSolves` that points from other laws may take, so that some is left for the new law. */
const INHERITED = 0.75;
/** Samples of a direct Monte Carlo that go into one job array. */
const SLURM_BULK = 4096;

async function propagate(
  job: Job,
  study: Study,
  variables: Variables,
  port: ModelPort & { unsolved: readonly Unsolved[] },
  executor?: Executor,
  solver?: Solver,
): Promise<PropagatedStudy> {
  const settings = settingsOf(study.spec.analysis, port.quantities);
  const { method, maxSolves, seed } = settings;
  // The threads' times say nothing of a cluster's.
  const times = solver && job.options.executor !== 'slurm' ? studyTimes(study, settings, solver) : undefined;
  const shape = { settings, variables: variables.varying.length, quantities: port.quantities };
  const timeLeft = new TimeLeft(shape, () => executor?.reused() ?? 0, times);
  const hooks: Hooks = { signal: job.options.signal, onProgress: (progress) => job.report(timeLeft.addTo(progress)) };
  const known = ['adaptive', 'kriging'].includes(method)
    ? executor?.known(port.fields ? 'fields' : 'values', Math.floor(INHERITED * maxSolves))
    : undefined;
  if (job.options.executor === 'slurm') port.bulk = SLURM_BULK;
  const analysis = await analyse(port, variables.inputs, { ...study.spec.analysis, known }, hooks);
  analysis.warnings.forEach(job.warn);
  const { solves, stop, quantities } = analysis;
  const result: RunResult = {
    ...job.header('run', study, variables),
    ...{ method, seed, solves, reused: executor?.reused() ?? 0, iterations: 0, stop, error: undefined, quantities },
  };
  if (port.unsolved.length > 0)
    result.unsolved = port.unsolved.map(({ point, cause }) => ({ variables: byName(variables.varying, point), cause }));
  return { analysis, result };
}

/** Leaves the surrogate for `sample`. Where a command propagates several times, the last one stands. */
function save(job: Job, study: Study, { analysis, result }: PropagatedStudy, fields?: SavedSurrogate['fields']): void {
  const { basis, points, values, method, solves, stop, history } = analysis;
  job.lastOutput = () => {
    const { dofs, bonded, iterations, error, randomFields, unsolved } = result;
    return surrogateFile({
      study: study.spec,
      set: job.options.set ?? {},
      surrogate: { basis, points, values, unsolved: analysis.unsolved, method, solves, stop, history },
      result: { dofs, bonded, iterations, error, randomFields, unsolved },
      fields,
      meshErrors: Object.values(result.quantities).map(({ converged, singular }) => ({
        converged: converged && { correction: converged.correction, meshes: converged.meshes },
        singular,
      })),
    });
  };
}

/** The study of quantities that need no mesh: formulas, perhaps of an outside solver's outputs. */
export async function propagateFormulas(job: Job, study: Study, variables: Variables): Promise<PropagatedStudy> {
  const model = job.formulas(study, variables);
  const { evaluate, executor } = await meshlessEvaluator(job, study, model, variables.inputs);
  const unsolved: Unsolved[] = [];
  const solve: ModelPort['solve'] = async (points) => {
    const rows = (await evaluate(points)).map((row) =>
      row instanceof Float64Array ? row : (unsolved.push(row), null),
    );
    if (unsolved.length > 0 && study.spec.solver.unsolved !== 'failure')
      throw unsolvedError({ file: study.file, varying: variables.varying }, unsolved);
    return rows;
  };
  const port = { quantities: model.quantities, cheap: !executor, batch: study.spec.external?.batch, solve, unsolved };
  const propagation = await propagate(job, study, variables, port, executor);
  save(job, study, propagation);
  return propagation;
}

/** The study of one model, with both parts of its error. `onSampled` may start other work beside that on the mesh's error. */
export async function propagateModel(
  job: Job,
  study: Study,
  variables: Variables,
  model: Model,
  onSampled?: (analysis: Analysis, solutions: Solutions) => void,
): Promise<PropagatedModel> {
  checkLaws(model, variables.inputs);
  const expected = variables.varying.length > 0 ? EXPECTED_POINTS : 1;
  const solver = await job.factorise(model, expected);
  const executor = await modelExecutor(job, solver, expected, variables.inputs);
  const port = new ContactPort(solver, executor.solver, study.spec.solver.unsolved === 'failure');
  const errors = new StudyError(solver, port, study.spec.error.estimator);
  const { analysis, result } = await propagate(job, study, variables, port, executor, solver);
  const readings = port.studyReadings();
  const warnings = warnOfPoints(job, model, port.solved, port.snapshots);
  job.report({ stage: 'estimating' });
  onSampled?.(analysis, { model, snapshots: port.snapshots });
  const { error, mesh } = await errors.measure(analysis);
  const findings = port.solved.map((point) => point.findings!);
  Object.assign(result, { iterations: port.iterations, error, quantities: withExtremes(analysis, readings, findings) });
  if (model.cycles)
    result.cycles = cycleStatistics(
      model,
      port.snapshots.map(({ cycles }) => cycles!),
      analysis,
    );
  if (model.fields.length > 0)
    result.randomFields = Object.fromEntries(
      model.fields.map(({ name, expansion }) => [
        name,
        { terms: expansion.eigenvalues.length, captured: expansion.captured },
      ]),
    );
  save(job, study, { analysis, result }, analysis.basis && { ...readings, warnings, gram: await port.fields.gram() });
  return { analysis, result, solver, port, warnings, solutions: { model, snapshots: port.snapshots, errors: mesh } };
}
