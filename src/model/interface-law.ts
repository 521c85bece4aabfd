import { type InterfaceLaw, PERFECT } from '../../interfaces/law.js';
import { FormulaOnPoints } from './formula-on-points.js';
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

/** Writes the friction and the gap of a contact's points. */
function contactEvaluator(
  model: Model,
  joint: Joint,
  first: Scope,
): (scope: Scope, friction: Float64Array, gap: Float64Array) => void {
  const { coupling } = joint;
  const { offsets, nodes, weights } = coupling.sides[coupling.slave];
  const distinct = new Map(Array.from(new Set(nodes), (node, i) => [node, i]));
  const places = nodes.map((node) => distinct.get(node)!);
  const positions = Float64Array.from(
    [...distinct.keys()].flatMap((node) => [...model.solid.points.subarray(3 * node, 3 * node + 3)]),
  );
  const frictions = new FormulaOnPoints(first, joint.friction!, coupling.positions, 'nonNegative');
  const defects = new FormulaOnPoints(first, joint.gap!, positions);
  const gaps = coupling.gaps.map((gap, j) => (heldOnBothSides(model, coupling, j) ? Infinity : gap));
  return (scope, friction, gap) => {
    friction.set(frictions.values(scope));
    gap.set(gaps);
    // The form defect is a displacement of the slave side, so it goes through that side's trace.
    const defect = defects.values(scope);
    for (let j = 0; j < gaps.length; j++)
      for (let at = offsets[j]; at < offsets[j + 1]; at++) gap[j] += weights[at] * defect[places[at]];
  };
}

const evaluators = new WeakMap<Model, ReturnType<typeof contactEvaluator>[]>();

/** The law of `count` points: the model's own, then any number of perfect ones. */
export function evaluateLaw(model: Model, scope: Scope, count: number): InterfaceLaw {
  const { dimension } = model.solid;
  const friction = new Float64Array(count).fill(PERFECT);
  const gap = new Float64Array(count);
  const ofJoints = evaluators.get(model) ?? evaluators.set(model, []).get(model)!;
  model.joints.forEach((joint, i) => {
    if (joint.law !== 'contact') return;
    (ofJoints[i] ??= contactEvaluator(model, joint, scope))(
      scope,
      friction.subarray(joint.first),
      gap.subarray(joint.first),
    );
  });
  const { normals } = interfacePoints(model);
  return { dimension, normals, friction, gap, anchor: new Float64Array(dimension * count) };
}
