import { type InterfaceLaw, PERFECT } from '../../interfaces/law.js';
import type { Joint, Model } from './model.js';
import type { Scope } from './scope.js';

/** What the interface points of a model have that no variable changes. */
export interface InterfacePoints {
  readonly areas: Float64Array;
  readonly normals: Float64Array;
  readonly positions: Float64Array;
}

const known = new WeakMap<readonly Joint[], InterfacePoints>();

export function interfacePoints({ joints, pointCount }: Pick<Model, 'joints' | 'pointCount'>): InterfacePoints {
  if (!known.has(joints)) {
    const joined = (key: keyof InterfacePoints, size: number): Float64Array => {
      const all = new Float64Array(size * pointCount);
      for (const { coupling, first } of joints) all.set(coupling[key], size * first);
      return all;
    };
    known.set(joints, { areas: joined('areas', 1), normals: joined('normals', 3), positions: joined('positions', 3) });
  }
  return known.get(joints)!;
}

/** Whether the supports hold both sides of a point along its normal, which leaves its pressure undetermined. */
function heldOnBothSides({ supports }: Model, { sides, normals }: Joint['coupling'], j: number): boolean {
  for (const { offsets, nodes, weights } of sides)
    for (let at = offsets[j]; at < offsets[j + 1]; at++) {
      const h = supports.index[nodes[at]];
      let freedom = h < 0 ? 1 : 0;
      if (h >= 0)
        for (let m = 0; m < 9; m++)
          freedom += supports.free[9 * h + m] * normals[3 * j + ((m / 3) | 0)] * normals[3 * j + (m % 3)];
      if (freedom * Math.abs(weights[at]) > 1e-9) return false;
    }
  return true;
}

/** The law of `count` points: the model's own, then any number of perfect ones. */
export function evaluateLaw(model: Model, scope: Scope, count: number): InterfaceLaw {
  const { solid } = model;
  const friction = new Float64Array(count).fill(PERFECT);
  const gap = new Float64Array(count);
  for (const joint of model.joints) {
    if (joint.law !== 'contact') continue;
    const { coupling, first } = joint;
    const { offsets, nodes, weights } = coupling.sides[coupling.slave];
    for (let j = 0; j < coupling.count; j++) {
      friction[first + j] = scope.moveTo(coupling.positions, 3 * j).value(joint.friction!, 'nonNegative');
      gap[first + j] = heldOnBothSides(model, coupling, j) ? Infinity : coupling.gaps[j];
      // The form defect is a displacement of the slave side, so it goes through that side's trace.
      for (let at = offsets[j]; at < offsets[j + 1]; at++)
        gap[first + j] += weights[at] * scope.moveTo(solid.points, 3 * nodes[at]).value(joint.gap!);
    }
  }
  const { normals } = interfacePoints(model);
  return { dimension: solid.dimension, normals, friction, gap, anchor: new Float64Array(solid.dimension * count) };
}
