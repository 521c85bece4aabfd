import { dot } from '../numerics/small.js';
import type { Coupling } from './coupling.js';
import { type InterfaceLaw, PERFECT, splitVector } from './law.js';

/**
 * The interface term of the squared constitutive relation error, 2 ∫ (μ Fn |wt| + Ft·wt + Fn (wn + gap)), for each face
 * of the slave side. It is zero at the points themselves, so it is taken with the mean fields of each face: what it
 * sees is the faces across which contact opens or slip begins. The coupling's points start at `first` in the law.
 */
export function interfaceErrors(
  coupling: Coupling,
  law: InterfaceLaw,
  first: number,
  traction: Float64Array,
  jump: Float64Array,
): Map<number, number> {
  const { dimension: d, normals } = law;
  const { points, faces, values } = coupling.sides[coupling.slave].moments;
  // For each face: its area, then the integrals of Fn, μ Fn, wn + gap, Ft and wt.
  const sums = new Map<number, Float64Array>();
  const fields = new Float64Array(10).fill(1, 0, 1);
  const increment = jump.map((w, i) => w - law.anchor[i]);
  for (let i = 0; i < points.length; i++) {
    const j = first + points[i];
    if (law.friction[j] === PERFECT || law.gap[j] === Infinity) continue;
    fields[1] = splitVector(d, normals, traction, j, fields, 4);
    fields[2] = law.friction[j] * fields[1];
    fields[3] = splitVector(d, normals, jump, j, fields, 7) + law.gap[j];
    splitVector(d, normals, increment, j, fields, 7);
    const sum = sums.get(faces[i]) ?? sums.set(faces[i], new Float64Array(10)).get(faces[i])!;
    for (let m = 0; m < 10; m++) sum[m] += values[i] * fields[m];
  }
  const errors = new Map<number, number>();
  for (const [face, sum] of sums) {
    const [shear, slip] = [sum.subarray(4, 7), sum.subarray(7)];
    if (sum[0] > 0)
      errors.set(face, Math.max(0, (2 * (sum[2] * Math.hypot(...slip) + dot(shear, slip) + sum[1] * sum[3])) / sum[0]));
  }
  return errors;
}
