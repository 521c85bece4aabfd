import { parametersOf, TIME_SLOT } from '../expression/tree.js';
import { shapeParameters } from './loads.js';
import type { Model } from './model.js';

/** Whether the variables reach beyond the interface laws, to materials, loads or supports. */
export function bodiesVary({ materials, loads, temperatures, prescribed }: Model): boolean {
  const formulas = [
    ...loads.map(({ factor }) => factor),
    ...temperatures.map(({ change }) => change),
    ...prescribed,
    ...materials.flatMap(({ expansion, relaxationTime }) => [
      ...expansion,
      ...(relaxationTime ? [relaxationTime] : []),
    ]),
  ];
  const slots = [...formulas.flatMap(({ expression }) => parametersOf(expression)), ...loads.flatMap(shapeParameters)];
  return materials.some(({ change }) => change !== 'none') || slots.some((slot) => slot > TIME_SLOT);
}
