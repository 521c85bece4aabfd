// What each command leaves in its output folder. Without `out`, nothing is written.
import type { Analysis } from '../../stochastic/types.js';
import type { GeometricError, Singularity } from '../error/geometric.js';
import type { Snapshot } from '../latin/solve-points.js';
import type { Model } from '../model/model.js';
import { csvText } from '../output/csv.js';
import { solutionFiles } from '../output/vtu.js';
import type { Study } from '../study/study.js';
import type { Job } from './job.js';
import type { CheckResult, RunResult, SolveResult, SweepResult } from './results.js';
import { resultFile, writeFiles } from './write.js';

/** One solved point of a model. */
export interface Solution {
  readonly model: Model;
  readonly snapshot: Snapshot;
  readonly errors?: GeometricError;
  /** By quantity, each cell's signed share of its error. */
  readonly goalErrors: Record<string, Float64Array>;
  readonly singularities?: readonly Singularity[];
  /** With creep, each cell's squared dissipation error. */
  readonly dissipation?: Float64Array;
}

/** The solved points of a study on a mesh, in the order of the analysis's. */
export interface Solutions {
  readonly model: Model;
  readonly snapshots: readonly Snapshot[];
  /** Expected over the variables. */
  readonly errors?: GeometricError;
}

export async function writeSolveOutputs(
  job: Job,
  study: Study,
  result: SolveResult,
  solution?: Solution,
): Promise<void> {
  const { out } = job.options;
  if (out === undefined) return;
  job.report({ stage: 'writing' });
  if (solution) {
    const { model, snapshot, errors } = solution;
    const stresses = await job.pool.run('cellFields', model, { point: snapshot.point, steps: snapshot.steps });
    writeFiles(out, solutionFiles(model, snapshot.steps, stresses, errors?.cells, study.spec.title));
  }
  writeFiles(out, [resultFile(result)]);
}

export async function writeSweepOutputs(job: Job, study: Study, result: SweepResult): Promise<void> {
  const { out } = job.options;
  if (out === undefined) return;
  const names = Object.keys(study.spec.quantities);
  const extra = result.points.some(({ cause }) => cause) ? ['unsolved'] : [];
  const rows = result.points.map(({ variables, quantities, cause }) => [
    ...Object.values(variables),
    ...names.map((name) => quantities?.[name]),
    ...extra.map(() => cause),
  ]);
  writeFiles(out, [
    ['results.csv', csvText([...Object.keys(result.points[0].variables), ...names, ...extra], rows)],
    resultFile(result),
  ]);
}

export async function writeRunOutputs(
  job: Job,
  study: Study,
  result: RunResult,
  varying: readonly string[],
  analysis: Analysis,
  solutions?: Solutions,
): Promise<void> {
  const { out } = job.options;
  if (out === undefined) return;
  job.report({ stage: 'writing' });
  void [study, solutions];
  const header = [...varying, ...Object.keys(analysis.quantities)];
  const table = ({ points, values }: Analysis['samples']): string =>
    csvText(
      header,
      points.map((point, i) => [...point, ...values[i]]),
    );
  writeFiles(out, [['points.csv', table(analysis)], ['samples.csv', table(analysis.samples)], resultFile(result)]);
}

export async function writeCheckOutputs(job: Job, study: Study, result: CheckResult, model?: Model): Promise<void> {
  void [study, model];
  if (job.options.out !== undefined) writeFiles(job.options.out, [['check.json', resultFile(result)[1]]]);
}
