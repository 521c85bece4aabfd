import type { FaceForces } from '../../substructures/estimators/estimator.js';
import type { Joint, Model } from './model.js';
import { type Trace, turnSlot } from './trace.js';

/** The tractions of the interface points, as moments on the faces of both sides. */
export function faceForces(
  {
    solid,
    joints,
    trace,
  }: Pick<Model, 'solid'> & { joints: readonly Pick<Joint, 'coupling' | 'first' | 'faces'>[]; trace?: Trace },
  traction: Float64Array,
): FaceForces {
  const d = solid.dimension;
  const count = joints.reduce(
    (sum, { coupling: { sides } }) => sum + sides[0].moments.values.length + sides[1].moments.values.length,
    0,
  );
  const all = { faces: new Int32Array(count), locals: new Uint8Array(count), forces: new Float64Array(d * count) };
  let at = 0;
  for (const { coupling, first, faces } of joints)
    coupling.sides.forEach(({ moments }, side) => {
      for (let i = 0; i < moments.values.length; i++, at++) {
        const j = first + moments.points[i];
        all.faces[at] = faces[side][moments.faces[i]];
        all.locals[at] = moments.locals[i];
        for (let k = 0; k < d; k++) all.forces[d * at + k] = (side ? 1 : -1) * moments.values[i] * traction[d * j + k];
        if (trace) turnSlot(trace, 2 * j + side, d, all.forces, d * at, true);
      }
    });
  return all;
}
