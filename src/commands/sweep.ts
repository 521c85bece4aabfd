import { InputError } from '../../base/errors.js';
import { STUDY_LIMITS } from '../../base/limits.js';
import { suggest } from '../../base/suggest.js';
import { JointLaw } from '../../stochastic/laws/joint.js';
import { Multiresolution, unsolvedError } from '../execution/multiresolution.js';
import type { Options, StudySource } from '../execution/options.js';
import { isUnsolved, type Unsolved } from '../latin/point.js';
import type { Model } from '../model/model.js';
import { byName, type SweepResult } from '../output/results.js';
import type { Extreme } from '../quantities/extreme.js';
import { extremesOf, placesOf } from '../quantities/places.js';
import type { Study } from '../study/study.js';
import { resolveVariables, settableNames, type Variables } from '../study/variables.js';
import { modelExecutor } from './job/executor.js';
import type { MeshlessModel } from './job/job.js';
import { type Job, withJob } from './job/job.js';
import { meshlessEvaluator } from './job/meshless.js';
import { openStudy, readTable } from './job/open.js';
import { writeSweepOutputs } from './job/outputs.js';
import { warnOfPoints } from './job/point-warnings.js';

export interface SweepOptions extends Options {
  /** A CSV file with a column for each variable that varies, or the points themselves. */
  points?: string | Record<string, number>[];
  /** Or this many values of each random variable, equally spaced between its bounds. */
  grid?: number;
}

interface Plan {
  readonly variables: Variables;
  readonly points: number[][];
}

function gridPlan(study: Study, set: Record<string, number>, size: number): Plan {
  const variables = resolveVariables(study, set, 'random');
  const { low, high, dimension } = new JointLaw(variables.inputs);
  if (!Number.isInteger(size) || size < 1)
    throw new InputError(`--grid ${size}: give a whole number of points for each variable.`);
  if (dimension === 0)
    throw new InputError(`--grid: ${study.file} has no random variable left to vary. Give a table with --points.`);
  if (size ** dimension > STUDY_LIMITS.points)
    throw new InputError(
      `--grid ${size}: ${dimension} variables make ${size ** dimension} points, and the limit is ${STUDY_LIMITS.points}. Use a smaller grid, or --points.`,
    );
  const points = Array.from({ length: size ** dimension }, (_, index) =>
    low.map((from, j) => {
      const share = size === 1 ? 0.5 : (Math.floor(index / size ** (dimension - 1 - j)) % size) / (size - 1);
      return (1 - share) * from + share * high[j];
    }),
  );
  return { variables, points };
}

async function tablePlan(
  job: Job,
  study: Study,
  set: Record<string, number>,
  given: string | Record<string, number>[],
): Promise<Plan> {
  const settable = settableNames(study);
  const source = typeof given === 'string' ? given : 'points';
  const names = typeof given === 'string' ? [] : [...new Set(given.flatMap(Object.keys))];
  const table =
    typeof given === 'string'
      ? await readTable(given, settable, { maxRows: STUDY_LIMITS.points })
      : { names, rows: given.map((point) => names.map((name) => point[name])), ignored: [], notes: [] };
  const unknown = table.names.find((name) => !settable.includes(name));
  if (unknown) throw new InputError(`${source}: the study has no variable "${unknown}". ${suggest(unknown, settable)}`);
  const clash = table.names.find((name) => Object.hasOwn(set, name));
  if (clash) throw new InputError(`${source}: "${clash}" is given here and by --set. Keep one.`);
  if (table.rows.length === 0 || table.rows.length > STUDY_LIMITS.points)
    throw new InputError(`${source}: a sweep takes from 1 to ${STUDY_LIMITS.points} points, not ${table.rows.length}.`);
  if (!table.rows.every((row) => row.every(Number.isFinite)))
    throw new InputError(`${source}: every point needs a finite value for each of ${table.names.join(', ')}.`);
  table.notes.forEach(job.warn);
  if (table.ignored.length > 0)
    job.warn(`${source}: these columns name no variable, and are ignored: ${table.ignored.join(', ')}.`);
  const found = resolveVariables(study, set, table.names);
  const points = table.rows.map((row) =>
    found.varying.map((name, j) => row[table.names.indexOf(name)] ?? found.reference[j]),
  );
  return { variables: { ...found, reference: points[0] }, points };
}

interface Swept {
  readonly outcomes: ({ values: Float64Array; iterations: number; extremes?: Record<string, Extreme> } | Unsolved)[];
  readonly reused: number;
}

async function sweepModel(job: Job, model: Model, points: number[][], onSolved: () => void): Promise<Swept> {
  const solver = await job.factorise(model, points.length);
  const executor = await modelExecutor(job, solver, points.length, 'sweep');
  // Whether the cycle of a life closes shows only in the readings, so the first points keep theirs.
  const firstKeep = model.quantities.some(({ life }) => life) ? 'fields' : 'start';
  const outcomes = await new Multiresolution(executor.solver, firstKeep, solver.usesBasis).solve(points, onSolved);
  const solved = outcomes.flatMap((outcome) => (isUnsolved(outcome) ? [] : [outcome]));
  const snapshots = solved.filter(({ readings }) => readings.length > 0);
  warnOfPoints(job, model, solved, snapshots).forEach(job.warn);
  const places = placesOf(model);
  const located = outcomes.map((outcome) => {
    if (isUnsolved(outcome) || !places.some(Boolean)) return outcome;
    const found = extremesOf(places, outcome.findings!);
    const entries = model.quantities.flatMap(({ name }, q) => (found[q] ? [[name, found[q]]] : []));
    return { ...outcome, extremes: Object.fromEntries(entries) };
  });
  return { outcomes: located, reused: executor.reused() };
}

async function sweepMeshless(
  job: Job,
  study: Study,
  model: MeshlessModel,
  points: number[][],
  onSolved: () => void,
): Promise<Swept> {
  const { evaluate, executor } = await meshlessEvaluator(job, study, model, 'sweep');
  const rows = await evaluate(points, onSolved);
  const outcomes = rows.map((row) => (row instanceof Float64Array ? { values: row, iterations: 0 } : row));
  return { outcomes, reused: executor?.reused() ?? 0 };
}

/** Solves many points on one factorisation. Those that have a solution are written even if others have none. */
export function sweep(source: StudySource, options: SweepOptions): Promise<SweepResult> {
  return withJob(options, async (job) => {
    const { grid, set = {} } = options;
    if ((grid === undefined) === (options.points === undefined))
      throw new InputError('sweep: give either --points FILE.csv or --grid N.');
    if (options.fields)
      throw new InputError('fields: a sweep keeps no fields. Call solve at the points that you want them for.');
    const study = await openStudy(source, options, job.warn);
    const { variables, points } =
      grid === undefined ? await tablePlan(job, study, set, options.points!) : gridPlan(study, set, grid);
    const names = Object.keys(study.spec.quantities);
    const model = study.spec.mesh ? job.build(study, variables) : job.formulas(study, variables);
    job.claim(
      'sweep',
      study,
      [variables.varying, Float64Array.from(points.flat())],
      typeof options.points === 'string' ? [options.points] : [],
    );
    let done = 0;
    const onSolved = (): void => job.report({ stage: 'solving', done: ++done, total: points.length });
    const { outcomes, reused } = await ('solid' in model
      ? sweepModel(job, model, points, onSolved)
      : sweepMeshless(job, study, model, points, onSolved));

    const unsolved = outcomes.filter((outcome) => 'cause' in outcome);
    const carryOn = study.spec.solver.unsolved === 'failure';
    if (unsolved.length > 0 && carryOn)
      job.warn(`${unsolved.length} of the ${points.length} points have no solution; their rows give the cause.`);
    const result: SweepResult = {
      ...job.header('sweep', study, variables),
      solves: points.length,
      reused,
      iterations: outcomes.reduce((sum, { iterations }) => sum + iterations, 0),
      points: outcomes.map((outcome, i) => ({
        variables: byName(variables.varying, points[i]),
        ...('cause' in outcome
          ? { cause: outcome.cause }
          : { quantities: byName(names, outcome.values), extremes: outcome.extremes }),
      })),
    };
    await writeSweepOutputs(job, study, result);
    if (unsolved.length > 0 && !carryOn)
      throw unsolvedError({ file: study.file, varying: variables.varying }, unsolved);
    return result;
  });
}
