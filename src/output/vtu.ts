import { pvdText, type VtuArray, vtuBytes } from '../../mesh/write/vtu.js';
import { addScaled } from '../../numerics/small.js';
import { sitesOf } from '../../substructures/recovery/sites.js';
import { componentCount, COMPONENTS, nodeCount } from '../../substructures/solid.js';
import type { StepFields } from '../latin/step.js';
import type { Model } from '../model/model.js';
import { atNodes, type CellFields, contactValues, inSpace, stateAtNodes } from './fields.js';
import type { LifeMap } from './life-maps.js';
import { lengthsOf, momentsOver } from './moments.js';
import { INVARIANTS, invariantsOf } from './nodal.js';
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
  /** By site: the stress that stays once the loads are taken off. */
  readonly residual?: Float32Array;
  readonly lives?: readonly LifeMap[];
}

const scalar = (name: string, values: VtuArray['values']): VtuArray => ({ name, components: 1, values });

const tensor = (name: string, values: VtuArray['values']): VtuArray => ({
  name,
  components: 6,
  componentNames: COMPONENTS,
  values,
});

const vector = ({ solid }: Model, name: string, values: Float64Array): VtuArray => ({
  name,
  components: 3,
  values: inSpace(solid.dimension, values),
});

const hasContact = ({ interfaces }: Model): boolean => interfaces.some(({ law }) => law === 'contact');

/**
 * Takes values from sites to nodes, with `width` numbers each, padded to `padded`. A node of several substructures has
 * the values of the one where `mises` is highest.
 */
function siteChooser({ solid }: Model, mises: ArrayLike<number>) {
  const chosen = new Int32Array(nodeCount(solid)).map((_, node) => node);
  sitesOf(solid).nodes.forEach((node, site) => mises[site] > mises[chosen[node]] && (chosen[node] = site));
  return (values: ArrayLike<number>, width = 1, padded = 1): Float32Array => {
    const nodal = new Float32Array(padded * chosen.length);
    for (let node = 0; node < chosen.length; node++)
      for (let m = 0; m < width; m++) nodal[padded * node + m] = values[width * chosen[node] + m];
    return nodal;
  };
}

export type StepData = Record<'pointData' | 'cellData', VtuArray[]>;

/** A node outside the group has no number. One of several substructures has those of the one that cracks first. */
function lifeArrays({ solid }: Model, { name, sites, lives, scatter }: LifeMap): VtuArray[] {
  const { nodes } = sitesOf(solid);
  const longestFirst = [...sites.keys()].sort((a, b) => lives[b] - lives[a]);
  const array = (suffix: string, values: Float64Array): VtuArray => {
    const nodal = new Float32Array(nodeCount(solid)).fill(NaN);
    for (const i of longestFirst) nodal[nodes[sites[i]]] = values[i];
    return scalar(`life_${name}${suffix}`, nodal);
  };
  return scatter
    ? [array('_geometric_mean', lives), array('_log10_std', scatter.std), array('_crack_probability', scatter.chances)]
    : [array('', lives)];
}

/** The fields of a step, with those of the whole history or study. */
export function withExtras(model: Model, { pointData, cellData: own }: StepData, extras: Extras): StepData {
  const { solid } = model;
  const { errors, dissipation, goalErrors = {}, lives = [], residual } = extras;
  const cellData = [
    ...own,
    scalar('substructure', solid.part),
    ...(errors ? [scalar('error', errors)] : []),
    ...(dissipation ? [scalar('dissipation_error', dissipation)] : []),
    ...Object.entries(goalErrors).map(([name, shares]) => scalar(`error_${name}`, new Float32Array(shares))),
  ];
  const count = componentCount(solid);
  const onNodes = residual && siteChooser(model, invariantsOf(INVARIANTS.nodal_von_mises, residual, count));
  const left = onNodes ? [tensor('residual_stress', onNodes(residual, count, 6))] : [];
  return { pointData: [...pointData, ...left, ...lives.flatMap((map) => lifeArrays(model, map))], cellData };
}

export const gridBytes = (model: Model, data: StepData, extras: Extras): Uint8Array =>
  vtuBytes({
    points: model.solid.points,
    cells: model.solid.cells,
    ...withExtras(model, data, extras),
    title: extras.title,
  });

export function stepData(model: Model, fields: StepFields, { stress, mises, nodal, plastic }: CellFields): StepData {
  const count = componentCount(model.solid);
  const invariants = Object.entries(INVARIANTS).map(([name, of]) => ({ name, values: invariantsOf(of, nodal, count) }));
  const onNodes = siteChooser(model, invariants[0].values);
  const pointData = [
    vector(model, 'displacement', fields.displacement),
    tensor('nodal_stress', onNodes(nodal, count, 6)),
    ...invariants.map(({ name, values }) => scalar(name, onNodes(values))),
  ];
  if (hasContact(model)) {
    const { pressure, slip } = contactValues(model, fields);
    pointData.push(
      scalar('contact_pressure', atNodes(model, pressure)),
      scalar('contact_slip', atNodes(model, lengthsOf(slip, model.solid.dimension))),
      scalar('contact_state', stateAtNodes(model, fields.state)),
    );
    if (fields.wear) pointData.push(scalar('wear_depth', atNodes(model, fields.wear.depth)));
  }
  const cellData = [tensor('stress', stress), scalar('von_mises', mises)];
  if (plastic) {
    pointData.push(scalar('nodal_plastic_strain', siteChooser(model, plastic.sites)(plastic.sites)));
    cellData.push(scalar('plastic_strain', plastic.cells));
  }
  return { pointData, cellData };
}

/** `solution.vtu` for the last step, and for a history a series beside it. */
export function* solutionFiles(model: Model, steps: readonly StepData[], extras: Extras): Generator<OutputFile> {
  const series = model.times.map((time, step) => ({
    time,
    file: `steps/step-${String(step + 1).padStart(4, '0')}.vtu`,
  }));
  for (const [step, data] of steps.entries()) {
    const bytes = gridBytes(model, data, extras);
    if (steps.length > 1) yield [series[step].file, bytes];
    if (step === steps.length - 1) yield ['solution.vtu', bytes];
  }
  if (steps.length > 1) yield ['solution.pvd', pvdText(series)];
}

/** The moments of a value that is not linear in a field. */
function sampledMoments(
  { modes: { count }, rows, samples }: ReducedField,
  valueOf: (field: Float64Array) => Float64Array,
): ReturnType<typeof momentsOver> {
  return momentsOver(count > 0 ? samples.length / count : 1, (s) => {
    const field = new Float64Array(rows[0]);
    for (let m = 0; m < count; m++) addScaled(field, samples[s * count + m], rows[m + 1] as Float64Array);
    return valueOf(field);
  });
}

/** The same at the nodes, for a field of the contact points. */
function contactMoments(model: Model, name: string, ...field: Parameters<typeof sampledMoments>): VtuArray[] {
  const { mean, std } = sampledMoments(...field);
  return [scalar(`${name}_mean`, atNodes(model, mean)), scalar(`${name}_std`, atNodes(model, std))];
}

/** A study with no surrogate of the fields has no `statistics`. `state` is that of the most likely solved point. */
export function statisticsData(model: Model, statistics?: FieldStatistics, state?: Uint8Array): StepData {
  const [pointData, cellData]: VtuArray[][] = [[], []];
  if (statistics) {
    const { cells, nodal, displacement, pressure, slip, wear, plastic } = statistics;
    const [mean, ...modes] = displacement.rows as Float64Array[];
    const variance = new Float64Array(mean.length);
    for (const mode of modes) for (let i = 0; i < mode.length; i++) variance[i] += mode[i] * mode[i];
    pointData.push(
      vector(model, 'displacement_mean', mean),
      vector(model, 'displacement_std', variance.map(Math.sqrt)),
    );
    const onNodes = siteChooser(model, nodal.invariants.nodal_von_mises.mean);
    for (const moment of ['mean', 'std'] as const)
      pointData.push(
        tensor(`nodal_stress_${moment}`, onNodes(nodal.stress[moment], componentCount(model.solid), 6)),
        ...Object.entries(nodal.invariants).map(([name, of]) => scalar(`${name}_${moment}`, onNodes(of[moment]))),
      );
    if (plastic) {
      const { mean, std } = sampledMoments(plastic, (field) => field.map((value) => Math.max(0, value)));
      const highest = siteChooser(model, mean);
      pointData.push(
        scalar('nodal_plastic_strain_mean', highest(mean)),
        scalar('nodal_plastic_strain_std', highest(std)),
      );
    }
    if (hasContact(model))
      pointData.push(
        ...contactMoments(model, 'contact_pressure', pressure, (field) => field.map((value) => Math.max(0, value))),
        ...contactMoments(model, 'contact_slip', slip, (field) => lengthsOf(field, model.solid.dimension)),
      );
    if (wear)
      pointData.push(...contactMoments(model, 'wear_depth', wear, (field) => field.map((value) => Math.max(0, value))));
    cellData.push(
      tensor('stress_mean', cells.mean),
      tensor('stress_std', cells.std),
      scalar('von_mises_mean', cells.misesMean),
      scalar('von_mises_std', cells.misesStd),
    );
  }
  if (state && hasContact(model)) pointData.push(scalar('contact_state', stateAtNodes(model, state)));
  return { pointData, cellData };
}
