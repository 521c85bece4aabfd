// The same study, solved on richer and richer meshes. Each quantity is read there as it is on the study's own.
import { InputError, SolveError } from '../../../base/errors.js';
import { hotSpots } from '../../estimation/convergence/hot-spots.js';
import {
  type Convergence,
  convergenceOf,
  isLinear,
  type Level,
  limitsOf,
  marginOf,
  sourcesOf,
  valuesOf,
} from '../../estimation/convergence/levels.js';
import { diverges, isGrowing } from '../../estimation/convergence/limit.js';
import { rankCells } from '../../estimation/convergence/marking.js';
import { expectedGeometricError } from '../../estimation/mesh-error/summary.js';
import { isUnsolved } from '../../latin/point.js';
import { Solver } from '../../latin/solver.js';
import { placesOf } from '../../quantities/places.js';
import type { Study } from '../../study/study.js';
import type { Variables } from '../../study/variables.js';
import { buildModel } from '../job/build-model.js';
import type { Job } from '../job/job.js';
import { openMesh } from '../job/open.js';
import { RicherMesh } from './richer-mesh.js';

/** Work is counted in unknowns times iterations. To build and factorise a model is worth about this many iterations. */
export const SETUP = 200;
/** About a second. Any model may have this much. */
const LEAST_WORK = 6e6;
const MAX_LEVELS = 6;
/** No richer model follows once every quantity is known to this share. */
const ENOUGH = 1.5e-3;

/** The study as the richer models take it. A peak has the same limit wherever it is read, and nears it soonest at the nodes. */
function forRicherModels(study: Study): Study {
  const quantities = Object.entries(study.spec.quantities).map(([name, spec]) => {
    const isStress = spec.type === 'stress' || spec.type === 'von-mises';
    const location = isStress && { location: spec.reduce === 'mean' ? undefined : 'nodes' };
    return [name, { ...spec, ...location, error: undefined }];
  });
  return { ...study, spec: { ...study.spec, quantities: Object.fromEntries(quantities) } };
}

/** The mesh file as it was drawn has the best account of the shape. An adapted mesh has kept that. */
function startingMesh(job: Job, study: Study, { names }: Variables, adapted: boolean): RicherMesh {
  const { mesh } = study.spec;
  if (adapted || typeof mesh !== 'object') return new RicherMesh(job.meshFile!.mesh, 0);
  const drawn = openMesh({ ...study, spec: { ...study.spec, mesh: { ...mesh, refine: 0, order: undefined } } }, names);
  return new RicherMesh(drawn.mesh, mesh.refine ?? 0);
}

interface RicherRequest {
  readonly study: Study;
  readonly variables: Variables;
  readonly adapted: boolean;
  readonly coarse: Omit<Level, 'places'>;
  readonly quantities: readonly number[];
  /** What may be spent. A quantity that goes on growing is followed past it. */
  readonly work: number;
}

async function solveLevels(job: Job, request: RicherRequest, levels: Level[]): Promise<void> {
  const { study, variables, adapted, coarse, quantities } = request;
  const sources = [...new Set(quantities.flatMap((q) => sourcesOf(coarse.model, q)))];
  const [richer, reading] = [startingMesh(job, study, variables, adapted), forRicherModels(study)];
  const costOf = (points: number): number => SETUP + points * coarse.snapshots[0].iterations;
  let left = (study.spec.error.effort ?? 1) * Math.max(LEAST_WORK, request.work);
  while (levels.length <= MAX_LEVELS) {
    const { model, snapshots, places } = levels.at(-1)!;
    const [isFirst, size] = [levels.length === 1, richer.unknowns];
    const known = (q: number): boolean =>
      limitsOf(levels, q).every(({ value, accuracy }) => accuracy <= ENOUGH * Math.abs(value));
    if (levels.length > 2 && quantities.every(known)) return;
    const open = isFirst ? sources : sources.filter((q) => !diverges(valuesOf(levels, q)));
    const isSuspect = !isFirst && open.some((q) => isGrowing(valuesOf(levels, q)));
    if (!isFirst && !isSuspect && left < 1.2 * size * costOf(1)) return;
    const count = isFirst || left > 2 * size * costOf(snapshots.length) ? snapshots.length : 1;
    // The first model leaves room for a second. None is more than 2.5 times the one before, so that there are several.
    const affordable = isFirst ? left / (costOf(count) + 1.6 * costOf(1)) : left / costOf(count);
    const room = Math.min(1.5 * size, affordable - size);

    job.report({ stage: 'refining' });
    const spots = sources.map((q) => hotSpots(model, q, places[q], snapshots.slice(0, count), marginOf(levels, q)));
    const [{ point, steps }] = snapshots;
    let errors: Float64Array = new Float64Array(richer.mesh.tags.length);
    if (room > 0 || !(isFirst && isLinear(model))) {
      const { cells } = await expectedGeometricError(job.pool, model, 'zz1', [{ point, steps }], [1]);
      if (isFirst) errors = richer.inherited(model, cells);
      else model.solid.source.forEach((source, cell) => (errors[source] = cells[cell]));
    }
    const { hot, others } = rankCells(richer.mesh, spots, errors);
    const cramped = room < 0.3 * size && (isSuspect || isLinear(model));
    // A peak moves on to the noise of whatever hot cells are left whole, so these come before a second model.
    const needed = Math.min(richer.costOfHalving(hot.length), (0.6 * left) / costOf(count) - size);
    richer.halve(cramped && hot.length > 0 ? hot : [...hot, ...others], Math.max(room, needed, 0.3 * size));

    // A random field keeps the terms of the study's own mesh, so that a point means the same field.
    const next = { ...buildModel(reading, variables, richer.mesh, () => undefined), fields: coarse.model.fields };
    const solver = await Solver.create(job.pool, next, count);
    const requests = snapshots.slice(0, count).map(({ point }) => ({ point }));
    const solved = (await solver.solve(requests, 'fields')).map((outcome) => {
      if (isUnsolved(outcome)) throw new SolveError(`${outcome.cause}: ${outcome.message}`);
      return outcome;
    });
    levels.push({ model: next, snapshots: solved, places: placesOf(next) });
    left -= richer.unknowns * costOf(count);
  }
}

/** For each of the request's quantities. Undefined, with a warning, if no richer model can be solved. */
export async function converge(job: Job, request: RicherRequest): Promise<Convergence[] | undefined> {
  const { coarse, quantities } = request;
  const levels = [{ ...coarse, places: placesOf(coarse.model) }];
  try {
    await solveLevels(job, request, levels);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof SolveError)) throw error;
    const names = quantities.map((q) => `"${coarse.model.quantities[q].name}"`).join(', ');
    const loss = levels.length > 1 ? 'rests on fewer models than were planned' : 'is not estimated';
    job.warn(`The mesh's error in ${names} ${loss}, since a richer model could not be solved: ${error.message}`);
    if (levels.length === 1) return undefined;
  }
  return quantities.map((q) => convergenceOf(levels, q));
}
