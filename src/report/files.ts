// The pages and field files of a solve, a sweep and a check.
import type { Model } from '../model/model.js';
import { cellErrors, type CellFields } from '../output/fields.js';
import { type OutputFile, solutionFiles } from '../output/vtu.js';
import type { Job } from '../run/job.js';
import type { Solution } from '../run/outputs.js';
import type { CheckResult, SolveResult, SweepResult } from '../run/results.js';
import type { Study } from '../study/study.js';
import { encodeBody } from './body.js';
import { commonData, residualsOf, sweepData } from './collect.js';
import type { ReportData, Scene } from './data.js';
import { DATA_FILE, reportFile } from './file.js';
import { reportHtml } from './html/document.js';
import { drawingOf, framesOf, mapsOf } from './scene.js';
import { extractSkin } from './skin.js';

export function reportFiles(data: ReportData): OutputFile[] {
  const body = encodeBody(data);
  return [
    [DATA_FILE, reportFile(body)],
    ['report.html', reportHtml(data, body)],
  ];
}

const drawing = (study: Study, model?: Model): Scene | undefined =>
  model && drawingOf(model, study.spec, extractSkin(model));

/** What needs no stress is done while a worker finds the `stresses`. */
export async function solveFiles(
  job: Job,
  study: Study,
  result: SolveResult,
  solution?: Solution,
  stresses?: Promise<CellFields[]>,
): Promise<Iterable<OutputFile>> {
  const data = commonData(study, job.options, result);
  if (!solution) return reportFiles(data);
  const { model, snapshot, errors, dissipation, goalErrors } = solution;
  const extras = {
    title: study.spec.title,
    errors: errors && cellErrors(errors.cells),
    dissipation: dissipation && cellErrors(dissipation),
    goalErrors,
  };
  const extract = extractSkin(model);
  const scene = { ...drawingOf(model, study.spec, extract), maps: mapsOf(extract, extras) };
  const cells = await stresses!;
  scene.frames = framesOf(model, extract, snapshot.steps, cells);
  return (function* () {
    yield* solutionFiles(model, snapshot.steps, cells, extras);
    yield* reportFiles({ ...data, scene, residuals: residualsOf([snapshot]) });
  })();
}

export const sweepFiles = (job: Job, study: Study, result: SweepResult): OutputFile[] =>
  reportFiles({ ...sweepData(commonData(study, job.options, result), result), scene: drawing(study, job.model) });

export function checkFile(job: Job, study: Study, result: CheckResult, model?: Model): OutputFile {
  const data = { ...commonData(study, job.options, result), scene: drawing(study, model) };
  return ['check.html', reportHtml(data, encodeBody(data))];
}
