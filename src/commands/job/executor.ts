// Where the points of a run or a sweep are solved, and where they are kept.
import { mkdtempSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { VERSION } from '../../../base/version.js';
import { availableCores } from '../../../base/workers/cores.js';
import type { ExternalPlan } from '../../execution/external/plan.js';
import type { Work } from '../../execution/slurm/task.js';
import { spreadOut } from '../../execution/starts.js';
import { digest } from '../../execution/store/digest.js';
import { cutsKey, modelKey } from '../../execution/store/keys.js';
import { otherRevisionsNotice, PointStore } from '../../execution/store/points.js';
import { StoredSolver, type Terms } from '../../execution/store/stored-solver.js';
import type { Keep } from '../../latin/point.js';
import type { PointSolver, Solver } from '../../latin/solver.js';
import type { Study } from '../../study/study.js';
import type { Job } from './job.js';

export interface Executor {
  readonly solver: PointSolver;
  /** How many points were read from earlier runs so far. */
  reused(): number;
  /** Up to `most` points that were solved under other laws, and that this study may begin with. */
  known(keep: Keep, most: number): number[][];
}

/** `laws` is what the points are chosen under. */
async function executorOf(
  job: Job,
  local: PointSolver,
  work: Work,
  key: () => string,
  terms: Terms,
  laws: unknown,
): Promise<Executor> {
  const { folder, options } = job;
  if (!folder) return { solver: local, reused: () => 0, known: () => [] };
  const [hash, origin] = [key(), digest(laws)];
  let solver = local;
  if (options.executor === 'slurm') {
    const { SlurmSolver } = await import('../../execution/slurm/solver.js');
    const context = digest([hash, origin, terms]);
    solver = new SlurmSolver(resolve(folder.store, 'slurm'), work, context, { ...options, notify: job.notify });
  }
  const store = new PointStore(folder.store, hash, job.notify);
  job.stores.push(store);
  const stored = new StoredSolver(solver, store, terms, origin, () => {
    const notice = 'model' in work && otherRevisionsNotice(folder.store);
    if (notice) job.notify(notice);
  });
  const choose = (keep: Keep, most: number): number[][] => {
    const points = stored.inherited(keep);
    return points.length === 0 ? [] : spreadOut(points, most).map((index) => points[index]);
  };
  return {
    solver: stored,
    reused: () => stored.reused,
    known: (keep, most) => store.plan(origin, () => choose(keep, most)),
  };
}

/** For a factorised model. `points` is the number that the solver was created for. */
export function modelExecutor(job: Job, solver: Solver, points: number, laws: unknown): Promise<Executor> {
  const { model, operators } = solver;
  const cuts = cutsKey(operators.layout);
  const work = { model, points, pieces: operators.layout.pieces.length, cuts };
  const terms = { fields: cuts, unsolved: `${VERSION} ${model.solver.maxIterations}` };
  return executorOf(job, solver, work, () => modelKey(model), terms, laws);
}

function scratchFolder(job: Job): string {
  const folder = mkdtempSync(join(tmpdir(), 'dovetail-'));
  job.cleanups.push(() => {
    try {
      rmdirSync(folder);
    } catch {
      // It holds the folders of points that failed, which the messages name.
    }
  });
  return folder;
}

/** For an outside solver, whose outputs are the `values` of each outcome. */
export async function externalExecutor(job: Job, study: Study, plan: ExternalPlan, laws: unknown): Promise<Executor> {
  const { allowExternal, threads = availableCores(), signal } = job.options;
  if (allowExternal !== true)
    throw new InputError(
      `${study.where('external', 'command')}: this study runs a program: ${JSON.stringify(study.spec.external!.command)}. If you trust the study and the files that it names, add --allow-external.`,
    );
  const { ExternalSolver } = await import('../../execution/external/solver.js');
  const folder = job.folder ? resolve(job.folder.path, 'external') : scratchFolder(job);
  const local = new ExternalSolver(plan, folder, threads, signal);
  job.cleanups.push(() => local.stop());
  // A program may fail for a passing reason, such as a licence, so a failure stands only once it has been counted.
  const terms = { fields: '', unsolved: String(plan.timeout), retry: study.spec.solver.unsolved !== 'failure' };
  return executorOf(job, local, { plan, folder }, () => plan.key, terms, laws);
}
