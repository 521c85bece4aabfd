// What each command leaves in its output folder. Without `out`, nothing is written.
import { InputError } from '../../../base/errors.js';
import type { Analysis } from '../../../stochastic/types.js';
import type { Solution, Solutions } from '../../estimation/mesh-error/solution.js';
import type { Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';
import { csvText } from '../../output/csv.js';
import { cellErrors } from '../../output/fields.js';
import { solvedLifeMaps } from '../../output/life-maps.js';
import { type Fields, fieldsInMemory } from '../../output/memory.js';
import type { CheckResult, RunResult, SolveResult, SweepResult } from '../../output/results.js';
import { type Extras, stepData, withExtras } from '../../output/vtu.js';
import { resultFile, writeFiles } from '../../output/write.js';
import type { ReportDraft } from '../../report/files.js';
import type { StudyDraft } from '../../report/study-files.js';
import type { Study } from '../../study/study.js';
import type { Job } from './job.js';

/** Loaded only when there is something to write. */
const writers = () => import('../../report/files.js');

const drafts = new WeakMap<Snapshot, Promise<ReportDraft>>();

/** Uses this thread's wait for a solve. */
export async function prepareSolveOutputs(job: Job, model: Model): Promise<void> {
  if (job.options.out !== undefined) (await writers()).prepareDrawing(model);
}

/** Starts on a solve's outputs, so that they are nearly ready once its errors are estimated. */
export function draftSolveOutputs(
  job: Job,
  study: Study,
  model: Model,
  snapshot: Snapshot,
): Promise<ReportDraft> | undefined {
  if (job.options.out === undefined || drafts.has(snapshot)) return drafts.get(snapshot);
  const draft = writers().then(({ draftOf }) => draftOf(job, study, model, snapshot));
  // A failure is reported when the outputs are written, unless an earlier one ends the command.
  draft.catch(() => undefined);
  drafts.set(snapshot, draft);
  return draft;
}

const extrasOf = (study: Study, { model, snapshot, errors, dissipation, goalErrors, residual }: Solution): Extras => ({
  title: study.spec.title,
  errors: errors && cellErrors(errors.cells),
  dissipation: dissipation && cellErrors(dissipation),
  goalErrors,
  residual,
  lives: solvedLifeMaps(model, snapshot),
});

/** Refuses `options.fields` before any work, where there will be none. */
export function checkFieldsOption({ options }: Job, study: Study): void {
  if (options.fields && !study.spec.mesh)
    throw new InputError(`fields: ${study.file} has no "mesh", so it has no fields to return.`);
}

/** What the VTU files of a solved point hold, if the caller asked for it. */
export async function fieldsOfSolution(job: Job, study: Study, solution?: Solution): Promise<{ fields?: Fields }> {
  if (!job.options.fields || !solution) return {};
  const { model, snapshot } = solution;
  const { point, steps } = snapshot;
  const [stresses, extras] = [await job.pool.run('cellFields', model, { point, steps }), extrasOf(study, solution)];
  const data = steps.map((fields, step) => withExtras(model, stepData(model, fields, stresses[step]), extras));
  return { fields: fieldsInMemory(model, data) };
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
  const solved = solution && {
    ...solution,
    extras: extrasOf(study, solution),
    ...(await draftSolveOutputs(job, study, solution.model, solution.snapshot)!),
  };
  writeFiles(out, (await writers()).solveFiles(job, study, result, solved));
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
  writeFiles(out, [['results.csv', csvText([...Object.keys(result.points[0].variables), ...names, ...extra], rows)]]);
  writeFiles(out, [...(await writers()).sweepFiles(job, study, result), resultFile(result)]);
}

const studyWriters = () => import('../../report/study-files.js');

const studyDrafts = new WeakMap<Analysis, Promise<StudyDraft>>();

/** Starts on the statistics of a study's fields, so that they are nearly ready once the mesh's error is estimated. */
export function draftRunOutputs(job: Job, analysis: Analysis, solutions: Solutions): void {
  if (job.options.out === undefined) return;
  const draft = studyWriters().then(({ draftStudy }) => draftStudy(job, analysis, solutions));
  // A failure is reported when the outputs are written, unless an earlier one ends the command.
  draft.catch(() => undefined);
  studyDrafts.set(analysis, draft);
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
  const header = [...varying, ...Object.keys(analysis.quantities)];
  const table = ({ points, values }: Analysis['samples']): string =>
    csvText(
      header,
      points.map((point, i) => [...point, ...values[i]]),
    );
  // The figures of a long study are safe on the disk, whatever becomes of its fields.
  writeFiles(out, [['points.csv', table(analysis)], ['samples.csv', table(analysis.samples)], resultFile(result)]);
  const { draftStudy, studyFiles } = await studyWriters();
  const solved = solutions && {
    ...solutions,
    ...(await (studyDrafts.get(analysis) ?? draftStudy(job, analysis, solutions))),
  };
  writeFiles(out, await studyFiles(job, study, result, varying, analysis, solved));
}

/** A check replaces no result, so its files have names of their own. */
export async function writeCheckOutputs(job: Job, study: Study, result: CheckResult, model?: Model): Promise<void> {
  const { out } = job.options;
  if (out === undefined) return;
  writeFiles(out, [['check.json', resultFile(result)[1]], (await writers()).checkFile(job, study, result, model)]);
}
