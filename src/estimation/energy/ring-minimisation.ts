import { factorSmall } from '../../../numerics/small.js';
import type { Solid } from '../../../substructures/solid.js';
import { COUNT, ENTRY, EXITS, type RingList } from './ring-blocks.js';

/**
 * A face's record is its centre c, its resistance ρ, and the inverse K of its inertia about the centre (xx, yy, zz, xy,
 * yz, xz). A force f and a couple m about the centre cost ρ (f · f + m · K m).
 */
export const RECORD = 10;

/** A force and a couple on each inner face, for each case, acting on the side that has the lower number. */
interface Wrenches {
  /** The number of each inner face, from either side. */
  readonly index: Int32Array;
  readonly records: Float64Array;
  readonly columns: number;
  /** Six numbers, from `6 * (columns * number + case)` on. */
  readonly values: Float64Array;
}

const OVERRELAXATION = 1.5;

/** The rings that are closed in this solid, which may be one that was joined to list them. */
export function closedRings({ opposite }: Solid, { records, rings }: RingList): RingList {
  const isClosed = (at: number): boolean => {
    for (let i = 0; i < records[at + COUNT]; i++) if (opposite[records[at + EXITS + i]] < 0) return false;
    return records[at + ENTRY] < 0;
  };
  return { records, rings: rings.filter(isClosed) };
}

/** The Cholesky factor of each ring's cost: 21 numbers by rows, with the diagonal inverted. */
function factorise(faces: Int32Array, ends: Int32Array, records: Float64Array): Float64Array {
  const A = new Float64Array(36);

  // A wrench (f, m) about the origin is (f, m − e × f) about a centre at e. Row i of P is row i of e × K.
  const addCost = (r: number, origin: number): void => {
    const x = records[r] - records[origin];
    const y = records[r + 1] - records[origin + 1];
    const z = records[r + 2] - records[origin + 2];
    const rho = records[r + 3];
    const xx = rho * records[r + 4],
      yy = rho * records[r + 5],
      zz = rho * records[r + 6];
    const xy = rho * records[r + 7],
      yz = rho * records[r + 8],
      xz = rho * records[r + 9];
    const p00 = y * xz - z * xy,
      p01 = y * yz - z * yy,
      p02 = y * zz - z * yz;
    const p10 = z * xx - x * xz,
      p11 = z * xy - x * yz,
      p12 = z * xz - x * zz;
    const p20 = x * xy - y * xx,
      p21 = x * yy - y * xy,
      p22 = x * yz - y * xz;
    A[0] += rho + y * p02 - z * p01;
    A[6] += y * p12 - z * p11;
    A[7] += rho + z * p10 - x * p12;
    A[12] += y * p22 - z * p21;
    A[13] += z * p20 - x * p22;
    A[14] += rho + x * p21 - y * p20;
    A[18] += p00;
    A[19] += p10;
    A[20] += p20;
    A[21] += xx;
    A[24] += p01;
    A[25] += p11;
    A[26] += p21;
    A[27] += xy;
    A[28] += yy;
    A[30] += p02;
    A[31] += p12;
    A[32] += p22;
    A[33] += xz;
    A[34] += yz;
    A[35] += zz;
  };

  const factors = new Float64Array(21 * ends.length);
  for (let ring = 0, at = 0, to = 0; ring < ends.length; ring++) {
    const origin = RECORD * (faces[at] >> 1);
    for (let m = 0; m < 36; m++) A[m] = 0;
    for (; at < ends[ring]; at++) addCost(RECORD * (faces[at] >> 1), origin);
    factorSmall(A, 6);
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < i; j++) factors[to++] = A[6 * i + j];
      factors[to++] = A[7 * i] > 0 ? 1 / A[7 * i] : 0;
    }
  }
  return factors;
}

/** One sweep for case c. A face of a ring is twice its number, plus one if the ring leaves by its higher side. */
function sweep(
  faces: Int32Array,
  ends: Int32Array,
  L: Float64Array,
  { records, columns, values }: Wrenches,
  c: number,
  factor: number,
): void {
  for (let ring = 0, first = 0, l = 0; ring < ends.length; first = ends[ring++], l += 21) {
    const origin = RECORD * (faces[first] >> 1);
    const ox = records[origin],
      oy = records[origin + 1],
      oz = records[origin + 2];
    let f0 = 0,
      f1 = 0,
      f2 = 0,
      f3 = 0,
      f4 = 0,
      f5 = 0;
    for (let i = first; i < ends[ring]; i++) {
      const r = RECORD * (faces[i] >> 1);
      const at = 6 * (columns * (faces[i] >> 1) + c);
      const x = records[r] - ox,
        y = records[r + 1] - oy,
        z = records[r + 2] - oz;
      const scale = (2 * (faces[i] & 1) - 1) * factor * records[r + 3];
      const u = records[r + 4] * values[at + 3] + records[r + 7] * values[at + 4] + records[r + 9] * values[at + 5];
      const v = records[r + 7] * values[at + 3] + records[r + 5] * values[at + 4] + records[r + 8] * values[at + 5];
      const w = records[r + 9] * values[at + 3] + records[r + 8] * values[at + 4] + records[r + 6] * values[at + 5];
      f0 += scale * (values[at] + y * w - z * v);
      f1 += scale * (values[at + 1] + z * u - x * w);
      f2 += scale * (values[at + 2] + x * v - y * u);
      f3 += scale * u;
      f4 += scale * v;
      f5 += scale * w;
    }
    f0 *= L[l];
    f1 = (f1 - L[l + 1] * f0) * L[l + 2];
    f2 = (f2 - L[l + 3] * f0 - L[l + 4] * f1) * L[l + 5];
    f3 = (f3 - L[l + 6] * f0 - L[l + 7] * f1 - L[l + 8] * f2) * L[l + 9];
    f4 = (f4 - L[l + 10] * f0 - L[l + 11] * f1 - L[l + 12] * f2 - L[l + 13] * f3) * L[l + 14];
    f5 = (f5 - L[l + 15] * f0 - L[l + 16] * f1 - L[l + 17] * f2 - L[l + 18] * f3 - L[l + 19] * f4) * L[l + 20];
    f5 *= L[l + 20];
    f4 = (f4 - L[l + 19] * f5) * L[l + 14];
    f3 = (f3 - L[l + 18] * f5 - L[l + 13] * f4) * L[l + 9];
    f2 = (f2 - L[l + 17] * f5 - L[l + 12] * f4 - L[l + 8] * f3) * L[l + 5];
    f1 = (f1 - L[l + 16] * f5 - L[l + 11] * f4 - L[l + 7] * f3 - L[l + 4] * f2) * L[l + 2];
    f0 = (f0 - L[l + 15] * f5 - L[l + 10] * f4 - L[l + 6] * f3 - L[l + 3] * f2 - L[l + 1] * f1) * L[l];
    for (let i = first; i < ends[ring]; i++) {
      const r = RECORD * (faces[i] >> 1);
      const at = 6 * (columns * (faces[i] >> 1) + c);
      const x = records[r] - ox,
        y = records[r + 1] - oy,
        z = records[r + 2] - oz;
      const sign = 1 - 2 * (faces[i] & 1);
      values[at] += sign * f0;
      values[at + 1] += sign * f1;
      values[at + 2] += sign * f2;
      values[at + 3] += sign * (f3 - y * f2 + z * f1);
      values[at + 4] += sign * (f4 - z * f0 + x * f2);
      values[at + 5] += sign * (f5 - x * f1 + y * f0);
    }
  }
}

/** Sends round each of some closed rings, in turn, the force and the couple that lower the cost most. */
export function minimiseOverRings(
  { opposite }: Solid,
  { records, rings }: RingList,
  wrenches: Wrenches,
  sweeps: number,
): void {
  let total = 0;
  const ends = rings.map((at) => (total += records[at + COUNT]));
  const faces = new Int32Array(total);
  for (let ring = 0, to = 0; ring < rings.length; ring++)
    for (let at = rings[ring] + EXITS; to < ends[ring]; at++)
      faces[to++] = 2 * wrenches.index[records[at]] + +(opposite[records[at]] < records[at]);
  const factors = factorise(faces, ends, wrenches.records);
  for (let c = 0; c < wrenches.columns; c++)
    for (let left = sweeps; left > 0; left--) sweep(faces, ends, factors, wrenches, c, left > 1 ? OVERRELAXATION : 1);
}
