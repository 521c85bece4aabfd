// What a study's own model and the richer ones, taken together, say of a quantity.
import { ELEMENT_TYPES } from '../../../mesh/elements/types.js';
import { dofCount } from '../../../substructures/solid.js';
import type { Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';
import type { MeshValues, NoLimit } from '../../quantities/converged.js';
import type { Places } from '../../quantities/extreme.js';
import { lifeOf } from '../../quantities/life/node-lives.js';
import { extremesOf } from '../../quantities/places.js';
import { FIRST_VARIABLE, slotsOf } from '../../study/expression/tree.js';
import { LIFE_EXPONENT, relapse } from './hot-spots.js';
import { diverges, type Limit, limitOf } from './limit.js';

/** A model, and some points solved on it. The first point is solved on every model. */
export interface Level {
  readonly model: Model;
  readonly snapshots: readonly Snapshot[];
  readonly places: readonly (Places | null)[];
}

export interface Convergence {
  /** At each point. */
  readonly limits: readonly Limit[];
  /** At the first point: the unknowns and the value of each model, the study's own first. */
  readonly meshes: MeshValues;
  readonly singular?: NoLimit;
}

/** The stresses of tetrahedra scatter from node to node, so their extreme stays about this share too far out. */
const ROUGHNESS = 5e-3;

/** The quantities that are read from the fields, and that q is or is a formula of. */
export function sourcesOf({ quantities, varying }: Model, q: number): number[] {
  const { formula } = quantities[q];
  const first = FIRST_VARIABLE + varying.length;
  return formula ? slotsOf(formula.expression).flatMap((slot) => (slot >= first ? slot - first : [])) : [q];
}

/**
 * The values of quantity q at point k, on each model that solved it. The study's own peak counts as at the nodes, and a
 * life as a stress.
 */
export const valuesOf = (levels: readonly Level[], q: number, k = 0): number[] =>
  levels.flatMap(({ model, snapshots }) => {
    if (k >= snapshots.length) return [];
    const { values, findings } = snapshots[k];
    if (model.quantities[q].life) return values[q] ** LIFE_EXPONENT;
    return Number.isNaN(findings!.recovered[q]) ? values[q] : findings!.recovered[q];
  });

/** A point that the richest models left out changes as the first point did, give or take half of that. */
export function limitsOf(levels: readonly Level[], q: number): Limit[] {
  const first = valuesOf(levels, q);
  const [{ model, places, snapshots }, before] = [levels.at(-1)!, levels.at(-2)!];
  const roughness = model.solid.dimension === 3 && places[q]?.space ? ROUGHNESS : 0;
  const limitAt = (k: number): Limit => {
    const { value, accuracy } = limitOf(valuesOf(levels, q, k), isLinear(levels[0].model));
    const noise = levels.length > 2 ? relapse(model, q, places[q], snapshots[k], extremeOn(before, q, k)?.at) : 0;
    return { value, accuracy: Math.hypot(accuracy, noise * value, roughness * value) };
  };
  const lead = limitAt(0);
  return levels[0].snapshots.map((_, k) => {
    const own = valuesOf(levels, q, k);
    if (own.length === first.length) return limitAt(k);
    const [last, beside] = [own.at(-1)!, first[own.length - 1]];
    const scale = Math.abs(Math.log(last / beside)) < Math.log(100) ? last / beside : 1;
    const rest = scale * (lead.value - beside);
    return { value: last + rest, accuracy: Math.hypot(scale * lead.accuracy, rest / 2) };
  });
}

export function convergenceOf(levels: readonly Level[], q: number): Convergence {
  const { model } = levels.at(-1)!;
  const source = sourcesOf(model, q).find((own) => diverges(valuesOf(levels, own)));
  const meshes = levels.map((level) => ({ dofs: dofCount(level.model.solid), value: level.snapshots[0].values[q] }));
  const limits = limitsOf(levels, q).map(({ value, accuracy }) => {
    if (!model.quantities[q].life) return { value, accuracy };
    const life = lifeOf(-Math.log(value) / LIFE_EXPONENT);
    return { value: life, accuracy: (life * accuracy) / (-LIFE_EXPONENT * value) };
  });
  if (source === undefined) return { limits, meshes };
  const { at, part } = extremeOn(levels.at(-1)!, source) ?? {};
  return {
    limits,
    meshes,
    singular: { at, part, source: source === q ? undefined : model.quantities[source].name, meshes },
  };
}

/** How far below the extreme a place may be and still overtake it: twice the last change. */
export function marginOf(levels: readonly Level[], q: number): number {
  const [before, last] = valuesOf(levels, q).slice(-2);
  return last === undefined ? 0.1 : Math.min(0.5, Math.max(0.02, 2 * Math.abs(last / before - 1) || 0));
}

export const isLinear = ({ solid }: Model): boolean => solid.cells.types.some((id) => ELEMENT_TYPES[id].order === 1);

const extremeOn = ({ places, snapshots }: Level, q: number, k = 0) => extremesOf(places, snapshots[k].findings!)[q];
