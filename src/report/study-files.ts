// The page and the field file of a study.
import { argmax } from '../../stochastic/arrays.js';
import type { Analysis } from '../../stochastic/types.js';
import type { Solutions } from '../estimation/mesh-error/solution.js';
import { inverseRanges, squaredDistance } from '../execution/starts.js';
import type { Snapshot } from '../latin/point.js';
import { cellErrors } from '../output/fields.js';
import { type LifeMap, solvedLifeMaps, studiedLifeMaps } from '../output/life-maps.js';
import { type Fields, fieldsInMemory } from '../output/memory.js';
import { byName, type RunResult } from '../output/results.js';
import { type FieldStatistics, fieldStatistics, weightLaw } from '../output/statistics.js';
import { gridBytes, type OutputFile, statisticsData, withExtras } from '../output/vtu.js';
import type { Study } from '../study/study.js';
import { commonData, residualsOf } from './collect.js';
import type { ReportContext } from './files.js';
import { reportFiles } from './files.js';
import { drawingOf, framesOf, mapsOf } from './scene.js';
import { extractSkin } from './skin.js';
import { quantityViews, studyFrame, studyView } from './surrogate.js';

/** The solved point with the most probability about it; or, if that is not known, the one nearest to the means. */
function likeliest({ shares }: Analysis, { model, snapshots }: Solutions): Snapshot | undefined {
  if (snapshots.length === 0) return undefined;
  const scale = inverseRanges(snapshots.map(({ point }) => point));
  return snapshots[argmax(shares ?? snapshots.map(({ point }) => -squaredDistance(point, model.reference, scale)))];
}

/** With no surrogate, those of the solved point that is shown. */
function lifeMaps(analysis: Analysis, solutions: Solutions): LifeMap[] {
  const { model, snapshots } = solutions;
  const shown = !analysis.basis && likeliest(analysis, solutions);
  return shown ? solvedLifeMaps(model, shown) : studiedLifeMaps(model, snapshots, analysis);
}

/** What `statistics.vtu` holds, in memory. */
export async function studyFields(job: ReportContext, analysis: Analysis, solutions: Solutions): Promise<Fields> {
  const { model, errors } = solutions;
  const [law, snapshots] = [weightLaw(analysis), solutions.snapshots.slice(0, analysis.basis?.snapshots)];
  const [statistics] = law ? await fieldStatistics(job.pool, model, snapshots, law, new Int32Array(0), () => 0) : [];
  const data = statisticsData(model, statistics, likeliest(analysis, solutions)?.steps.at(-1)!.state);
  return fieldsInMemory(model, [
    withExtras(model, data, { errors: errors && cellErrors(errors.cells), lives: lifeMaps(analysis, solutions) }),
  ]);
}

/** What the outputs of a study need beside its errors. With no surrogate of the fields, that is the skin alone. */
export interface StudyDraft {
  readonly extract: ReturnType<typeof extractSkin>;
  readonly statistics?: FieldStatistics;
  readonly quantities?: ReturnType<typeof quantityViews>;
}

export async function draftStudy(job: ReportContext, analysis: Analysis, solutions: Solutions): Promise<StudyDraft> {
  const { model } = solutions;
  const snapshots = solutions.snapshots.slice(0, analysis.basis?.snapshots);
  const [law, extract] = [weightLaw(analysis), extractSkin(model)];
  const [statistics, quantities] = law
    ? await fieldStatistics(job.pool, model, snapshots, law, extract.sites, () =>
        quantityViews(analysis, { model, snapshots, law }),
      )
    : [];
  return { extract, statistics, quantities };
}

export async function studyFiles(
  job: ReportContext,
  study: Study,
  result: RunResult,
  varying: readonly string[],
  analysis: Analysis,
  solutions?: Solutions & StudyDraft,
): Promise<OutputFile[]> {
  const data = commonData(study, job.options, result);
  if (!solutions)
    return reportFiles({ ...data, study: studyView(varying, analysis, analysis.basis && quantityViews(analysis)) });
  const { model, errors, extract, statistics, quantities } = solutions;
  const snapshots = solutions.snapshots.slice(0, analysis.basis?.snapshots);
  const likely = likeliest(analysis, solutions);
  const extras = {
    title: study.spec.title,
    errors: errors && cellErrors(errors.cells),
    lives: lifeMaps(analysis, solutions),
  };
  const state = likely?.steps.at(-1)!.state;
  const scene = { ...drawingOf(model, study.spec, extract), maps: mapsOf(extract, extras) };
  if (statistics) {
    scene.frames = [studyFrame(model, analysis, snapshots, statistics, extract, state!)];
    scene.captured = statistics.stress.modes.captured;
  } else if (likely) {
    const { point, steps } = likely;
    scene.frames = framesOf(model, extract, steps, await job.pool.run('cellFields', model, { point, steps }));
  }
  scene.shownAt = likely && byName(varying, likely.point);
  return [
    ['statistics.vtu', gridBytes(model, statisticsData(model, statistics, state), extras)],
    ...reportFiles({
      ...data,
      scene,
      study: studyView(varying, analysis, quantities),
      residuals: residualsOf(snapshots),
    }),
  ];
}
