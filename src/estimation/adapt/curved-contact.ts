// The contact law holds at points, each with one normal. Over a face that turns by an angle θ, the mean of a normal
// vector falls short of its length by some θ² / 12. No estimator sees that, and with quadratic elements it can dominate.
import { cellOfFace } from '../../../mesh/topology.js';
import { minus, norm, pointAt } from '../../../mesh/vector.js';
import type { Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';

/** Each cell's share of that relative error, where faces count by the force that they carry at the last step. */
export function curvatureErrors({ solid, interfaces }: Model, { steps }: Snapshot): Float64Array {
  const d = solid.dimension;
  const { traction } = steps.at(-1)!;
  const errors = new Float64Array(solid.part.length);
  let total = 0;
  for (const { law, coupling, first, faces } of interfaces) {
    if (law !== 'contact') continue;
    const { moments } = coupling.sides[coupling.slave];
    const pointsOf = new Map<number, Set<number>>();
    const forces = new Float64Array(faces[coupling.slave].length);
    moments.faces.forEach((face, i) => {
      const j = moments.points[i];
      pointsOf.set(face, (pointsOf.get(face) ?? new Set<number>()).add(j));
      forces[face] += moments.values[i] * Math.hypot(...traction.subarray(d * (first + j), d * (first + j + 1)));
    });
    for (const [face, points] of pointsOf) {
      const normals = Array.from(points, (j) => pointAt(coupling.normals, j));
      const turn = Math.max(...normals.flatMap((a) => normals.map((b) => norm(minus(a, b)))));
      errors[cellOfFace(faces[coupling.slave][face])] += (Math.abs(forces[face]) * turn ** 2) / 12;
      total += Math.abs(forces[face]);
    }
  }
  return errors.map((error) => error && error / total);
}
