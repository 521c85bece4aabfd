import { parametersOf, TIME_SLOT } from '../../study/expression/tree.js';
import type { Formula } from '../../study/names.js';
import { shapeParameters } from '../loads/loads.js';
import { dependsOnTime, elasticFormulas } from '../materials.js';
import type { Model } from '../model.js';
import { plasticFormulas } from '../plasticity.js';

const isVariable = (slot: number): boolean => slot > TIME_SLOT;

/** Whether the variables reach the bodies at most through the factors of loads, and of materials' stiffnesses. */
export function bodiesOnlyScale({ materials, loads, temperatures, prescribed }: Model): boolean {
  const formulas = [
    ...temperatures.map(({ change }) => change),
    ...prescribed,
    ...materials.flatMap(({ expansion, relaxationTime, plasticity }) => [
      ...expansion,
      ...plasticFormulas(plasticity),
      ...(relaxationTime ? [relaxationTime] : []),
    ]),
  ];
  const slots = [...formulas.flatMap(({ expression }) => parametersOf(expression)), ...loads.flatMap(shapeParameters)];
  return materials.every(({ change }) => change !== 'any') && !slots.some(isVariable);
}

/** Whether the variables reach beyond the interface laws, to materials, loads or supports. */
export const bodiesVary = (model: Model): boolean =>
  !bodiesOnlyScale(model) ||
  model.materials.some(({ change }) => change !== 'none') ||
  model.loads.some(({ factor }) => parametersOf(factor.expression).some(isVariable));

/** The formulas in the matrices of the pieces that are factorised again. Creep enters them through their springs. */
function refactorised({ materials, springs }: Model): Formula[] {
  const own = materials.filter(({ change }) => change === 'any');
  const rates = springs.length > 0 ? own.flatMap(({ relaxationTime }) => relaxationTime ?? []) : [];
  return [...own.flatMap(elasticFormulas), ...rates, ...springs.map(({ stiffness }) => stiffness)];
}

/** Whether each point needs factors of its own. */
export const refactorsByPoint = (model: Model): boolean =>
  refactorised(model).some(({ expression }) => parametersOf(expression).some(isVariable));

/** Whether a step needs other factors than the one before it. */
export function refactorsAt(model: Model, step: number): boolean {
  const { times, creeps, springs } = model;
  const length = (n: number): number => times[n] - (times[n - 1] ?? 0);
  const relaxes = creeps && springs.length > 0 && Math.abs(length(step) - length(step - 1)) > 1e-10 * length(step);
  return step > 0 && (relaxes || refactorised(model).some(dependsOnTime));
}

/** Whether a step depends on the materials' state after the step before. */
export const hasMemory = ({ materials }: Model): boolean => materials.some(({ memory }) => memory);
