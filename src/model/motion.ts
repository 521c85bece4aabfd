import { OPEN, splitVector } from '../../interfaces/law.js';
import { Element } from '../../substructures/element.js';
import { interfacePoints } from './interface-law.js';
import type { Model } from './model.js';
import type { ContactFields } from './readings.js';

/** Surfaces are paired once, where they start. That holds for a slip below this many faces, and a rotation below this angle. */
const MOST_SLIP = 1;
const MOST_ROTATION = 0.05;
const SAMPLED_CELLS = 100;

/** How far a solution strains the small-sliding assumption: the largest slip of each interface, then the largest rotation. */
export function measureMotion(
  model: Model,
  displacement: Float64Array,
  { jump, state }: ContactFields,
  largest: Float64Array,
): void {
  const { solid, joints } = model;
  const d = solid.dimension;
  const { normals } = interfacePoints(model);
  const slip = new Float64Array(3);
  joints.forEach(({ coupling, first }, joint) => {
    for (let j = first; j < first + coupling.count; j++) {
      splitVector(d, normals, jump, j, slip);
      if (state[j] !== OPEN)
        largest[joint] = Math.max(largest[joint], Math.sqrt(slip[0] ** 2 + slip[1] ** 2 + slip[2] ** 2));
    }
  });
  const element = new Element(solid);
  const { gradients, nodes } = element.map;
  for (let cell = 0; cell < solid.part.length; cell += Math.ceil(solid.part.length / SAMPLED_CELLS)) {
    element.moveTo(element.bind(cell), 0);
    let squared = 0;
    for (let i = 0; i < d; i++)
      for (let k = 0; k < i; k++) {
        let curl = 0;
        for (let a = 0; a < element.map.type.nodeCount; a++)
          curl +=
            gradients[3 * a + k] * displacement[d * nodes[a] + i] -
            gradients[3 * a + i] * displacement[d * nodes[a] + k];
        squared += (curl / 2) ** 2;
      }
    largest[joints.length] = Math.max(largest[joints.length], Math.sqrt(squared));
  }
}

export function motionWarnings({ joints }: Model, motions: readonly Float64Array[]): string[] {
  const largest = (index: number): number => motions.reduce((most, motion) => Math.max(most, motion[index]), 0);
  const short = (value: number): number => +value.toPrecision(2);
  const warnings = joints.flatMap(({ name, coupling }, joint) =>
    largest(joint) > MOST_SLIP * coupling.spacing
      ? [
          `Interface "${name}" slips by up to ${short(largest(joint))}, more than its node spacing of ${short(coupling.spacing)}. Small sliding keeps the first pairing, so check the results near its ends and on curves.`,
        ]
      : [],
  );
  const rotation = largest(joints.length);
  return rotation > MOST_ROTATION
    ? [
        ...warnings,
        `The model rotates by up to ${short(rotation)} rad, which is beyond small displacements. Check the loads and the units.`,
      ]
    : warnings;
}
