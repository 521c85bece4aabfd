// The pages and field files of a solve, a sweep and a check.
import type { Pool } from '../../base/workers/pool.js';
import type { Solution } from '../estimation/mesh-error/solution.js';
import type { Options } from '../execution/options.js';
import type { Snapshot } from '../latin/point.js';
import type { Model } from '../model/model.js';
import type { CheckResult, SolveResult, SweepResult } from '../output/results.js';
import { type Extras, type OutputFile, solutionFiles, stepData, type StepData } from '../output/vtu.js';
import type { Study } from '../study/study.js';
import { encodeBody } from './body.js';
import { commonData, residualsOf, sweepData } from './collect.js';
import type { ReportData, Scene } from './content/data.js';
import { DATA_FILE, reportFile } from './file.js';
import { pageAssets, reportHtml } from './html/document.js';
import { nearMissMarks } from './marks.js';
import { drawingOf, framesOf, mapsOf } from './scene.js';
import { type Extract, extractSkin } from './skin.js';

/** What the writers need of a running command. */
export interface ReportContext {
  readonly pool: Pool;
  readonly options: Options;
  readonly model?: Model;
}

export function reportFiles(data: ReportData): OutputFile[] {
  const body = encodeBody(data);
  return [
    [DATA_FILE, reportFile(body)],
    ['report.html', reportHtml(data, body)],
  ];
}

const drawing = (study: Study, model?: Model): Scene | undefined =>
  model && drawingOf(model, study.spec, extractSkin(model));

/** All of a solve's files that needs no error estimate. */
export interface ReportDraft {
  readonly extract: Extract;
  readonly scene: Scene;
  readonly fields: readonly StepData[];
}

/** What a solve's page needs that is known before the solve ends. */
export function prepareDrawing(model: Model): void {
  extractSkin(model);
  pageAssets();
}

export async function draftOf(
  job: ReportContext,
  study: Study,
  model: Model,
  { point, steps }: Snapshot,
): Promise<ReportDraft> {
  const drawn = async () => {
    const extract = extractSkin(model);
    return { extract, scene: drawingOf(model, study.spec, extract) };
  };
  const [stresses, { extract, scene }] = await Promise.all([
    job.pool.run('cellFields', model, { point, steps }),
    drawn(),
  ]);
  return {
    extract,
    scene: { ...scene, frames: framesOf(model, extract, steps, stresses) },
    fields: steps.map((fields, step) => stepData(model, fields, stresses[step])),
  };
}

export function* solveFiles(
  job: ReportContext,
  study: Study,
  result: SolveResult,
  solved?: Solution & ReportDraft & { extras: Extras },
): Generator<OutputFile> {
  const data = commonData(study, job.options, result);
  if (!solved) return yield* reportFiles(data);
  const { model, snapshot, extras, extract, scene, fields } = solved;
  yield* solutionFiles(model, fields, extras);
  yield* reportFiles({
    ...data,
    scene: { ...scene, maps: mapsOf(extract, extras) },
    residuals: residualsOf([snapshot]),
  });
}

export const sweepFiles = (job: ReportContext, study: Study, result: SweepResult): OutputFile[] =>
  reportFiles({ ...sweepData(commonData(study, job.options, result), result), scene: drawing(study, job.model) });

export function checkFile(job: ReportContext, study: Study, result: CheckResult, model?: Model): OutputFile {
  const scene = drawing(study, model);
  scene?.marks.push(...nearMissMarks(result, scene.skin));
  const data = { ...commonData(study, job.options, result), scene };
  return ['check.html', reportHtml(data, encodeBody(data))];
}
