import type { ContactFields } from '../../interfaces/laws/law.js';
import { splitVector } from '../../interfaces/laws/law.js';
import { dot } from '../../numerics/small.js';
import { BACK, CUMULATED, type PlasticField } from '../../substructures/plastic-field.js';
import { mostFlow } from '../../substructures/recovery/plastic-surface.js';
import { componentCount, nodeCount } from '../../substructures/solid.js';
import { deviator } from '../../substructures/stress.js';
import type { Snapshot } from '../latin/point.js';
import { Instance } from '../model/instance/instance.js';
import { interfacePoints } from '../model/interfaces/laws.js';
import type { Model } from '../model/model.js';
import { ModelRecovery } from '../quantities/recovery.js';

export interface CellFields {
  /** The mean stress of each cell, six numbers in the order of `COMPONENTS`. */
  readonly stress: Float32Array;
  /** The largest von Mises stress among its integration points. */
  readonly mises: Float32Array;
  /** The recovered stress, `componentCount` numbers a site. */
  readonly nodal: Float32Array;
  /** Where materials yield, the cumulated plastic strain: the largest in each cell, and the recovered one at each site. */
  readonly plastic?: Record<'cells' | 'sites', Float32Array>;
}

export function plasticAtSites(recovery: ModelRecovery, plastic: PlasticField): Float64Array {
  return recovery.plasticStates(plastic).filter((_, at) => at % BACK === CUMULATED);
}

/** The stresses of a solved point, step by step. */
export function cellFields(model: Model, { point, steps }: Pick<Snapshot, 'point' | 'steps'>): CellFields[] {
  const { solid } = model;
  const instance = new Instance(model, point);
  const count = componentCount(solid);
  const scratch = new Float64Array(5);
  const recovery = new ModelRecovery(model);
  return instance.history(steps).map((state, step) => {
    const reader = instance.reader(state);
    const stress = new Float32Array(6 * solid.part.length);
    const mises = new Float32Array(solid.part.length);
    const volumes = new Float64Array(solid.part.length);
    reader.forEach(undefined, (volume, cell) => {
      const share = volume / (volumes[cell] += volume);
      for (let m = 0; m < count; m++) stress[6 * cell + m] += share * (reader.stress[m] - stress[6 * cell + m]);
      deviator(reader.stress, count, scratch);
      mises[cell] = Math.max(mises[cell], Math.sqrt(dot(scratch, scratch)));
    });
    const nodal = new Float32Array(recovery.at({ instance, step, state, contact: steps[step] }));
    const { plastic } = state;
    if (!plastic) return { stress, mises, nodal };
    const cells = mises.map((_, cell) => mostFlow(solid, plastic, cell));
    return { stress, mises, nodal, plastic: { cells, sites: new Float32Array(plasticAtSites(recovery, plastic)) } };
  });
}

/** The pressure at each interface point, and its slip as a vector. Both are zero where the interface is not a contact. */
export function contactValues(
  model: Model,
  { traction, jump }: ContactFields,
): Record<'pressure' | 'slip', Float64Array> {
  const d = model.solid.dimension;
  const { normals } = interfacePoints(model);
  const [pressure, slip] = [new Float64Array(model.pointCount), new Float64Array(d * model.pointCount)];
  const scratch = new Float64Array(3);
  for (const { coupling, first } of model.interfaces.filter(({ law }) => law === 'contact'))
    for (let j = first; j < first + coupling.count; j++) {
      pressure[j] = splitVector(d, normals, traction, j, scratch);
      splitVector(d, normals, jump, j, slip, d * j);
    }
  return { pressure, slip };
}

/** Visits each node of both sides of the contact interfaces, with each point that it moves and the weight of that point. */
function forContactNodes({ interfaces }: Model, visit: (node: number, point: number, weight: number) => void): void {
  for (const { coupling, first } of interfaces.filter(({ law }) => law === 'contact'))
    for (let j = 0; j < coupling.count; j++)
      for (const { offsets, nodes, weights } of coupling.sides)
        for (let at = offsets[j]; at < offsets[j + 1]; at++)
          if (weights[at] !== 0) visit(nodes[at], first + j, coupling.areas[j] * Math.abs(weights[at]));
}

/** A value at each contact point, carried to the nodes. */
export function atNodes(model: Model, values: Float64Array): Float32Array {
  const [nodal, total] = [new Float32Array(nodeCount(model.solid)), new Float64Array(nodeCount(model.solid))];
  forContactNodes(model, (node, point, weight) => {
    nodal[node] += (weight / (total[node] += weight)) * (values[point] - nodal[node]);
  });
  return nodal;
}

/** -1 off the contact interfaces, else the state of the nearest point: 0 open, 1 stick, 2 slip. */
export function stateAtNodes(model: Model, state: Uint8Array): Int32Array {
  const [nodal, heaviest] = [new Int32Array(nodeCount(model.solid)).fill(-1), new Float64Array(nodeCount(model.solid))];
  forContactNodes(model, (node, point, weight) => {
    if (weight > heaviest[node]) [heaviest[node], nodal[node]] = [weight, state[point]];
  });
  return nodal;
}

/** A nodal vector with three components a node, as viewers want it. */
export function inSpace(d: number, vector: Float64Array): Float64Array {
  if (d === 3) return vector;
  const padded = new Float64Array(1.5 * vector.length);
  for (let i = 0; i < vector.length; i++) padded[i + (i >> 1)] = vector[i];
  return padded;
}

/** The error of each cell in the energy norm, from its square. */
export function cellErrors(squares: Float64Array): Float32Array {
  const errors = new Float32Array(squares.length);
  for (let cell = 0; cell < squares.length; cell++) errors[cell] = Math.sqrt(squares[cell]);
  return errors;
}
