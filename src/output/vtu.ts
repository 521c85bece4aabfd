import { type Field, pvdText, vtuBytes } from '../../mesh/write/vtu.js';
import { addScaled } from '../../numerics/small.js';
import { COMPONENTS } from '../../substructures/solid.js';
import type { StepFields } from '../latin/solve-step.js';
import type { Model } from '../model/model.js';
import { atNodes, type CellFields, contactValues, inSpace, stateAtNodes } from './fields.js';
import { lengthsOf, momentsOver } from './moments.js';
import type { FieldStatistics, ReducedField } from './statistics.js';

/** A file to write, by its name within the output folder. */
export type OutputFile = readonly [name: string, content: string | Uint8Array];

/** What belongs to a whole history or study. */
export interface Extras {
  readonly title?: string;
  /** By cell: the error in the energy norm, the dissipation error of creep, and the signed share of the error of some quantities. */
  readonly errors?: Float32Array;
  readonly dissipation?: Float32Array;
  readonly goalErrors?: Record<string, Float64Array>;
}

const scalar = (name: string, values: Field['values']): Field => ({ name, components: 1, values });

const tensor = (name: string, values: Field['values']): Field => ({
  name,
  components: 6,
  componentNames: COMPONENTS,
  values,
});

const vector = ({ solid }: Model, name: string, values: Float64Array): Field => ({
  name,
  components: 3,
  values: inSpace(solid.dimension, values),
});

const hasContact = ({ joints }: Model): boolean => joints.some(({ law }) => law === 'contact');

function gridBytes({ solid }: Model, pointData: Field[], own: Field[], extras: Extras): Uint8Array {
  const { title, errors, dissipation, goalErrors = {} } = extras;
  const cellData = [
    ...own,
    scalar('substructure', solid.part),
    ...(errors ? [scalar('error', errors)] : []),
    ...(dissipation ? [scalar('dissipation_error', dissipation)] : []),
    ...Object.entries(goalErrors).map(([name, shares]) => scalar(`error_${name}`, new Float32Array(shares))),
  ];
  return vtuBytes({ points: solid.points, cells: solid.cells, pointData, cellData, title });
}

export type StepData = Record<'pointData' | 'cellData', Field[]>;

export function stepData(model: Model, fields: StepFields, { stress, mises }: CellFields): StepData {
  const pointData = [vector(model, 'displacement', fields.displacement)];
  if (hasContact(model)) {
    const { pressure, slip } = contactValues(model, fields);
    pointData.push(
      scalar('contact_pressure', atNodes(model, pressure)),
      scalar('contact_slip', atNodes(model, lengthsOf(slip, model.solid.dimension))),
      scalar('contact_state', stateAtNodes(model, fields.state)),
    );
  }
  return { pointData, cellData: [tensor('stress', stress), scalar('von_mises', mises)] };
}

/** `solution.vtu` for the last step, and for a history a series beside it. */
export function* solutionFiles(model: Model, steps: readonly StepData[], extras: Extras): Generator<OutputFile> {
  const series = model.times.map((time, step) => ({
    time,
    file: `steps/step-${String(step + 1).padStart(4, '0')}.vtu`,
  }));
  for (const [step, { pointData, cellData }] of steps.entries()) {
    const bytes = gridBytes(model, pointData, cellData, extras);
    if (steps.length > 1) yield [series[step].file, bytes];
    if (step === steps.length - 1) yield ['solution.vtu', bytes];
  }
  if (steps.length > 1) yield ['solution.pvd', pvdText(series)];
}

/** The moments at the nodes of a value that is not linear in a field of the contact points. */
function contactMoments(
  model: Model,
  name: string,
  { modes: { count }, rows, samples }: ReducedField,
  valueOf: (field: Float64Array) => Float64Array,
): Field[] {
  const { mean, std } = momentsOver(count > 0 ? samples.length / count : 1, (s) => {
    const field = new Float64Array(rows[0]);
    for (let m = 0; m < count; m++) addScaled(field, samples[s * count + m], rows[m + 1] as Float64Array);
    return valueOf(field);
  });
  return [scalar(`${name}_mean`, atNodes(model, mean)), scalar(`${name}_std`, atNodes(model, std))];
}

/** A study with no surrogate of the fields has no `statistics`. `state` is that of the most likely solved point. */
export function statisticsFile(
  model: Model,
  statistics: FieldStatistics | undefined,
  state: Uint8Array | undefined,
  extras: Extras,
): OutputFile {
  const [pointData, cellData]: Field[][] = [[], []];
  if (statistics) {
    const { cells, displacement, pressure, slip } = statistics;
    const [mean, ...modes] = displacement.rows as Float64Array[];
    const variance = new Float64Array(mean.length);
    for (const mode of modes) for (let i = 0; i < mode.length; i++) variance[i] += mode[i] * mode[i];
    pointData.push(
      vector(model, 'displacement_mean', mean),
      vector(model, 'displacement_std', variance.map(Math.sqrt)),
    );
    if (hasContact(model))
      pointData.push(
        ...contactMoments(model, 'contact_pressure', pressure, (field) => field.map((value) => Math.max(0, value))),
        ...contactMoments(model, 'contact_slip', slip, (field) => lengthsOf(field, model.solid.dimension)),
      );
    cellData.push(
      tensor('stress_mean', cells.mean),
      tensor('stress_std', cells.std),
      scalar('von_mises_mean', cells.misesMean),
      scalar('von_mises_std', cells.misesStd),
    );
  }
  if (state && hasContact(model)) pointData.push(scalar('contact_state', stateAtNodes(model, state)));
  return ['statistics.vtu', gridBytes(model, pointData, cellData, extras)];
}
