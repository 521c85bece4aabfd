import { splitVector } from '../../interfaces/law.js';
import { dot } from '../../numerics/small.js';
import { componentCount, nodeCount } from '../../substructures/solid.js';
import { deviator } from '../../substructures/stress.js';
import type { Snapshot } from '../latin/solve-points.js';
import { Instance } from '../model/instance.js';
import { interfacePoints } from '../model/interface-law.js';
import type { Model } from '../model/model.js';
import type { ContactFields } from '../model/readings.js';

export interface CellFields {
  /** The mean stress of each cell, six numbers in the order of `COMPONENTS`. */
  readonly stress: Float32Array;
  /** The largest von Mises stress among its integration points. */
  readonly mises: Float32Array;
}

/** The stresses of a solved point, step by step. */
export function cellFields(model: Model, { point, steps }: Pick<Snapshot, 'point' | 'steps'>): CellFields[] {
  const { solid } = model;
  const instance = new Instance(model, point);
  const count = componentCount(solid);
  const scratch = new Float64Array(5);
  return instance.history(steps).map((state) => {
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
    return { stress, mises };
  });
}

export interface NodalContact {
  readonly pressure: Float32Array;
  readonly slip: Float32Array;
  /** -1 off the contact interfaces, else the state of the nearest point: 0 open, 1 stick, 2 slip. */
  readonly state: Int32Array;
}

/** The fields of the contact points, carried to the nodes of both sides. */
export function nodalContact(model: Model, { traction, jump, state }: ContactFields): NodalContact {
  const { solid, joints } = model;
  const d = solid.dimension;
  const { normals } = interfacePoints(model);
  const count = nodeCount(solid);
  const nodal = {
    pressure: new Float32Array(count),
    slip: new Float32Array(count),
    state: new Int32Array(count).fill(-1),
  };
  const [total, heaviest, tangential] = [new Float64Array(count), new Float64Array(count), new Float64Array(3)];
  for (const { coupling, first } of joints.filter(({ law }) => law === 'contact'))
    for (let j = 0; j < coupling.count; j++) {
      const pressure = splitVector(d, normals, traction, first + j, tangential);
      splitVector(d, normals, jump, first + j, tangential);
      const slip = Math.sqrt(dot(tangential, tangential));
      for (const { offsets, nodes, weights } of coupling.sides)
        for (let at = offsets[j]; at < offsets[j + 1]; at++) {
          const [node, weight] = [nodes[at], coupling.areas[j] * Math.abs(weights[at])];
          if (weight === 0) continue;
          const share = weight / (total[node] += weight);
          nodal.pressure[node] += share * (pressure - nodal.pressure[node]);
          nodal.slip[node] += share * (slip - nodal.slip[node]);
          if (weight > heaviest[node]) [heaviest[node], nodal.state[node]] = [weight, state[first + j]];
        }
    }
  return nodal;
}

/** A nodal vector with three components a node, as viewers want it. */
export function inSpace(d: number, vector: Float64Array): Float64Array {
  return d === 3
    ? vector
    : new Float64Array(1.5 * vector.length).map((_, i) => (i % 3 < 2 ? vector[2 * Math.floor(i / 3) + (i % 3)] : 0));
}
