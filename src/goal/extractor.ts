import { dot } from '../../numerics/small.js';
import { itemValue } from '../../stochastic/responses/reduction.js';
import type { FaceForces } from '../../substructures/estimators/estimator.js';
import type { Load } from '../../substructures/loads.js';
import { applyLaw } from '../../substructures/material.js';
import { componentCount, dofCount } from '../../substructures/solid.js';
import { deviator } from '../../substructures/stress.js';
import { crackStiffness } from '../model/crack.js';
import type { Sensor } from '../model/quantities.js';
import { type Moment, read, reductionOf } from '../model/readings.js';
import type { NodalWeights } from '../model/sensors.js';

/** A quantity as a linear form of the solution, which is the load of its adjoint problem. */
export interface Extractor {
  /** Nodal forces, and what they are the nodal forces of, where they are spread over faces or cells. */
  readonly forces?: Float64Array;
  readonly loads?: readonly Load[];
  readonly faceForces?: FaceForces;
  /** The form is ∫ stress : ε over these cells, where ε is the elastic strain, or with `crept` the creep strain. */
  readonly stresses?: ReadonlyMap<number, Float64Array>;
  readonly crept?: boolean;
  /** A reaction moves its support, and a contact force opens its interface. */
  readonly prescribed?: Float64Array;
  readonly opening?: { readonly joint: number; readonly gap: number };
  /** Whether the quantity is this form exactly, and has a finite value for every solution of finite energy. */
  readonly exact: boolean;
}

/** Σ factors[i] · row i, as a nodal vector. */
function combineRows(
  { offsets, dofs, weights }: NodalWeights,
  size: number,
  factor: (row: number) => number,
): Float64Array {
  const vector = new Float64Array(size);
  for (let row = 0; row + 1 < offsets.length; row++)
    for (let at = offsets[row]; at < offsets[row + 1]; at++) vector[dofs[at]] += factor(row) * weights[at];
  return vector;
}

/** The derivative of a quantity with respect to each number of its reading. */
function slopes(sensor: Sensor, moment: Moment): Float64Array {
  const reading = read(sensor, moment);
  const reduction = reductionOf(moment.instance.model, sensor);
  const { width, over, item } = reduction;
  const values = Array.from({ length: reading.length / width }, (_, i) => itemValue(reduction, reading, i * width));
  const extreme = values.reduce(
    (best, value, i) => ((over === 'max' ? value > values[best] : value < values[best]) ? i : best),
    0,
  );
  return reading.map((value, at) => {
    const i = Math.floor(at / width);
    return over !== 'sum' && i !== extreme ? 0 : item === 'length' ? value / values[i] || 0 : 1;
  });
}

/** An extreme is taken as the mean over the cell that holds it, and von Mises is linearised about each cell's stress. */
function cellExtractor(
  sensor: Extract<Sensor, { type: 'stress' | 'creep-strain' | 'von-mises' }>,
  moment: Moment,
): Extractor {
  const { instance, state } = moment;
  const count = componentCount(instance.model.solid);
  const reader = instance.reader(state);
  let { cells } = sensor;
  if (sensor.reduce !== 'mean') {
    const point = Math.floor(slopes(sensor, moment).findIndex(Boolean) / reductionOf(instance.model, sensor).width);
    let seen = 0;
    cells = Int32Array.of(cells.find((cell) => (seen += reader.bind(cell).count) > point)!);
  }
  const stresses = new Map<number, Float64Array>();
  const [own, unit, ofUnit] = [new Float64Array(5), new Float64Array(6), new Float64Array(5)];
  let total = 0;
  reader.forEach(cells, (volume, cell) => {
    total += volume;
    if (stresses.has(cell)) return;
    const { stiffness, compliance } = reader.material;
    deviator(reader.stress, count, own);
    // The derivative of the quantity with respect to the stress.
    const slope = new Float64Array(6).map((_, m) => {
      if (sensor.type === 'stress') return +(m === sensor.component);
      if (sensor.type !== 'von-mises') return compliance[6 * sensor.component + m] / (sensor.component < 3 ? 1 : 2);
      deviator(unit.fill(0).fill(1, m, m + 1), count, ofUnit);
      return dot(own, ofUnit) / Math.sqrt(dot(own, own)) || 0;
    });
    applyLaw(stiffness, slope, stresses.set(cell, new Float64Array(6)).get(cell)!, count);
  });
  for (const stress of stresses.values()) for (let m = 0; m < count; m++) stress[m] /= total;
  return {
    stresses,
    crept: sensor.type === 'creep-strain',
    exact: sensor.reduce === 'mean' && sensor.type !== 'von-mises',
  };
}

/** The form of a sensor, linearised at `moment` where it is not linear. */
export function extractorOf(sensor: Sensor, moment: Moment): Extractor {
  const { model } = moment.instance;
  const size = dofCount(model.solid);
  switch (sensor.type) {
    case 'displacement': {
      const factors = slopes(sensor, moment);
      const forces = combineRows(sensor.rows, size, (row) => factors[row]);
      if (!sensor.spread) return { forces, exact: false };
      const { on, items, direction, size: load } = sensor.spread;
      const density: Load['density'] = (_x, normal, out) => {
        for (let k = 0; k < 3; k++) out[k] = direction === 'normal' ? load * normal[k] : k === direction ? load : 0;
      };
      return { forces, loads: [{ on, items, density }], exact: true };
    }
    case 'stress-intensity': {
      const factor = crackStiffness(moment.instance, sensor);
      const faceForces = { ...sensor.faceForces, forces: sensor.faceForces.forces.map((force) => factor * force) };
      return { forces: combineRows(sensor.rows, size, () => factor), faceForces, exact: false };
    }
    case 'reaction': {
      const prescribed = combineRows(sensor.rows, size, () => -1);
      // Where two supports share a node, the exact reaction of one of them is no form of finite energy.
      const sizes = prescribed.map(Math.abs).filter((value) => value > 1e-9);
      return { prescribed, exact: sizes.every((value) => Math.abs(value - sizes[0]) < 1e-9) };
    }
    case 'contact-force':
    case 'contact-pressure': {
      const area =
        sensor.type === 'contact-force'
          ? 1
          : model.joints[sensor.joint].coupling.areas.reduce((sum, value) => sum + value);
      return { opening: { joint: sensor.joint, gap: 1 / area }, exact: false };
    }
    case 'stress':
    case 'creep-strain':
    case 'von-mises':
      return cellExtractor(sensor, moment);
    default:
      throw new Error(`a quantity of type ${sensor.type} has no adjoint problem`);
  }
}
