import { typeOf } from '../../mesh/cells.js';
import { cellOfFace, sideOfFace } from '../../mesh/topology.js';
import { factorSmall, invert3, solveSmall } from '../../numerics/small.js';
import type { Problem } from './estimator.js';
import { resistance, shareOf } from './jumps.js';
import { unitMass } from './polynomials.js';
import type { Residuals } from './residuals.js';
import { forEachRing, type Ring } from './rings.js';
import { slotOfNode, SLOTS } from './slots.js';

const SWEEPS = 1;
/** A face's record: its centre, its resistance, and the inverse of its inertia about the centre. */
const RECORD = 13;

/**
 * The prolongation condition asks more than equilibrium, and the excess costs energy. This keeps only the force and
 * the couple of each inner face's departure from the mean traction, spreads them as evenly as can be, and lessens
 * them by sending a force and a couple round each ring of cells. No cell's equilibrium changes.
 */
export function lighten(problem: Problem, residuals: Residuals): void {
  const { solid } = problem;
  const { cells, opposite, points, dimension: d } = solid;
  const { moments, starts, columns } = residuals;
  const index = new Int32Array(opposite.length);
  const faces: number[] = [];
  for (let face = 0; face < opposite.length; face++)
    if (opposite[face] > face) index[face] = index[opposite[face]] = faces.push(face) - 1;
  const records = new Float64Array(RECORD * faces.length);
  const wrenches = new Float64Array(6 * columns * faces.length);
  // For each node of the bound face: its place from the centre, that times the mass matrix, its weight, its two slots.
  const [arms, levers, weights] = [new Float64Array(24), new Float64Array(24), new Float64Array(8)];
  const slots = new Int32Array(16);
  const [inertia, inverse] = [new Float64Array(9), new Float64Array(9)];

  const bind = (f: number): number => {
    const cell = cellOfFace(faces[f]);
    const side = sideOfFace(faces[f]);
    const { type, nodes } = typeOf(cells, cell).faces[side];
    const mass = unitMass(type);
    const n = nodes.length;
    for (let a = 0; a < n; a++) {
      const node = cells.nodes[cells.offsets[cell] + nodes[a]];
      slots[2 * a] = starts[cell] + SLOTS[cells.types[cell]].faceStart[side] + a;
      slots[2 * a + 1] = starts[cellOfFace(opposite[faces[f]])] + slotOfNode(solid, opposite[faces[f]], node);
      weights[a] = 0;
      for (let b = 0; b < n; b++) weights[a] += mass[n * a + b];
      for (let k = 0; k < 3; k++) arms[3 * a + k] = points[3 * node + k];
    }
    for (let k = 0; k < 3; k++) {
      let centre = arms[k];
      for (let a = 1; a < n; a++) centre += weights[a] * (arms[3 * a + k] - arms[k]);
      records[RECORD * f + k] = centre;
      for (let a = 0; a < n; a++) arms[3 * a + k] -= centre;
      for (let a = 0; a < n; a++) {
        let sum = 0;
        for (let b = 0; b < n; b++) sum += mass[n * a + b] * arms[3 * b + k];
        levers[3 * a + k] = sum;
      }
    }
    return n;
  };

  const collect = (f: number): void => {
    const n = bind(f);
    const face = faces[f];
    for (let m = 0; m < 9; m++) inertia[m] = 0;
    for (let at = 0; at < 3 * n; at += 3) {
      const square = arms[at] * levers[at] + arms[at + 1] * levers[at + 1] + arms[at + 2] * levers[at + 2];
      for (let i = 0; i < 3; i++) {
        inertia[4 * i] += square;
        if (d === 3) for (let j = 0; j < 3; j++) inertia[3 * i + j] -= arms[at + i] * levers[at + j];
      }
    }
    invert3(inertia, inverse);
    for (let m = 0; m < 9; m++) records[RECORD * f + 4 + m] = inverse[m];
    records[RECORD * f + 3] = resistance(problem, residuals, face) + resistance(problem, residuals, opposite[face]);
    const share = shareOf(problem, face);
    for (let a = 0; a < n; a++)
      for (let k = 0; k < d; k++) {
        const i = k === 2 ? 0 : k + 1;
        const j = 3 - k - i;
        for (let c = 0, to = 6 * columns * f; c < columns; c++, to += 6) {
          const here = (d * slots[2 * a] + k) * columns + c;
          const there = (d * slots[2 * a + 1] + k) * columns + c;
          const excess = (1 - share) * moments[here] - share * moments[there];
          moments[here] -= excess;
          moments[there] += excess;
          wrenches[to + k] += excess;
          wrenches[to + 3 + i] += arms[3 * a + j] * excess;
          wrenches[to + 3 + j] -= arms[3 * a + i] * excess;
        }
      }
  };

  const spread = (f: number): void => {
    const n = bind(f);
    for (let c = 0, from = 6 * columns * f; c < columns; c++, from += 6) {
      turn(records, RECORD * f + 4, wrenches[from + 3], wrenches[from + 4], wrenches[from + 5], spin);
      for (let k = 0; k < d; k++) {
        const i = k === 2 ? 0 : k + 1;
        const j = 3 - k - i;
        for (let a = 0; a < n; a++) {
          const force = weights[a] * wrenches[from + k] + spin[i] * levers[3 * a + j] - spin[j] * levers[3 * a + i];
          moments[(d * slots[2 * a] + k) * columns + c] += force;
          moments[(d * slots[2 * a + 1] + k) * columns + c] -= force;
        }
      }
    }
  };

  const matrix = new Float64Array(36);
  const [flow, unit] = [new Float64Array(6), new Float64Array(6)];
  // Adds the gradient of a face's energy, for its wrench at `w[at]`, with respect to a wrench about `origin`.
  const addGradient = (
    f: number,
    origin: number,
    w: Float64Array,
    at: number,
    sign: number,
    out: Float64Array,
    to: number,
  ) => {
    const r = RECORD * f;
    const scale = sign * records[r + 3];
    turn(records, r + 4, w[at + 3], w[at + 4], w[at + 5], spin);
    const x = records[r] - records[origin];
    const y = records[r + 1] - records[origin + 1];
    const z = records[r + 2] - records[origin + 2];
    out[to] += scale * (w[at] + y * spin[2] - z * spin[1]);
    out[to + 1] += scale * (w[at + 1] + z * spin[0] - x * spin[2]);
    out[to + 2] += scale * (w[at + 2] + x * spin[1] - y * spin[0]);
    for (let k = 0; k < 3; k++) out[to + 3 + k] += scale * spin[k];
  };
  // Adds `flow`, a wrench about `origin`, to one about the face's centre.
  const addFlow = (f: number, origin: number, sign: number, out: Float64Array, to: number): void => {
    const x = records[RECORD * f] - records[origin];
    const y = records[RECORD * f + 1] - records[origin + 1];
    const z = records[RECORD * f + 2] - records[origin + 2];
    for (let k = 0; k < 3; k++) out[to + k] += sign * flow[k];
    out[to + 3] += sign * (flow[3] - y * flow[2] + z * flow[1]);
    out[to + 4] += sign * (flow[4] - z * flow[0] + x * flow[2]);
    out[to + 5] += sign * (flow[5] - x * flow[1] + y * flow[0]);
  };
  const circulate = ({ exits, count, entry }: Ring): void => {
    if (entry >= 0) return;
    const origin = RECORD * index[exits[0]];
    matrix.fill(0);
    for (let r = 0; r < 6; r++) {
      for (let k = 0; k < 6; k++) flow[k] = k === r ? 1 : 0;
      for (let i = 0; i < count; i++) {
        for (let k = 0; k < 6; k++) unit[k] = 0;
        addFlow(index[exits[i]], origin, 1, unit, 0);
        addGradient(index[exits[i]], origin, unit, 0, 1, matrix, 6 * r);
      }
    }
    factorSmall(matrix, 6);
    for (let c = 0; c < columns; c++) {
      for (let k = 0; k < 6; k++) flow[k] = 0;
      for (let i = 0; i < count; i++) {
        const f = index[exits[i]];
        addGradient(f, origin, wrenches, 6 * (columns * f + c), faces[f] === exits[i] ? -1 : 1, flow, 0);
      }
      solveSmall(matrix, 6, flow);
      for (let i = 0; i < count; i++) {
        const f = index[exits[i]];
        addFlow(f, origin, faces[f] === exits[i] ? 1 : -1, wrenches, 6 * (columns * f + c));
      }
    }
  };

  for (let f = 0; f < faces.length; f++) collect(f);
  for (let sweep = 0; sweep < SWEEPS; sweep++) forEachRing(solid, circulate);
  for (let f = 0; f < faces.length; f++) spread(f);
}

const spin = new Float64Array(3);

/** out = M (x, y, z), for the 3 × 3 matrix at `M[at]`. */
function turn(M: Float64Array, at: number, x: number, y: number, z: number, out: Float64Array): void {
  for (let k = 0; k < 3; k++, at += 3) out[k] = M[at] * x + M[at + 1] * y + M[at + 2] * z;
}
