import { type Field, pvdText, vtuBytes } from '../../mesh/write/vtu.js';
import { COMPONENTS } from '../../substructures/solid.js';
import type { StepFields } from '../latin/solve-step.js';
import type { Model } from '../model/model.js';
import { type CellFields, inSpace, nodalContact } from './fields.js';

/** A file to write, by its name within the output folder. */
export type OutputFile = readonly [name: string, content: string | Uint8Array];

const scalar = (name: string, values: Field['values']): Field => ({ name, components: 1, values });

/** `solution.vtu` for the last step, and for a history a series beside it. `errors` are the cells' squared errors. */
export function* solutionFiles(
  model: Model,
  steps: readonly StepFields[],
  stresses: readonly CellFields[],
  errors?: Float64Array,
  title?: string,
): Generator<OutputFile> {
  const { solid, times } = model;
  const series = times.map((time, step) => ({ time, file: `steps/step-${String(step + 1).padStart(4, '0')}.vtu` }));
  for (const [step, fields] of steps.entries()) {
    const pointData = [
      { name: 'displacement', components: 3, values: inSpace(solid.dimension, fields.displacement) } as Field,
    ];
    if (model.joints.some(({ law }) => law === 'contact')) {
      const { pressure, slip, state } = nodalContact(model, fields);
      pointData.push(
        scalar('contact_pressure', pressure),
        scalar('contact_slip', slip),
        scalar('contact_state', state),
      );
    }
    const cellData = [
      { name: 'stress', components: 6, componentNames: COMPONENTS, values: stresses[step].stress },
      scalar('von_mises', stresses[step].mises),
      scalar('substructure', solid.part),
      ...(errors ? [scalar('error', Float32Array.from(errors.map(Math.sqrt)))] : []),
    ];
    const bytes = vtuBytes({ points: solid.points, cells: solid.cells, pointData, cellData, title });
    if (steps.length > 1) yield [series[step].file, bytes];
    if (step === steps.length - 1) yield ['solution.vtu', bytes];
  }
  if (steps.length > 1) yield ['solution.pvd', pvdText(series)];
}
