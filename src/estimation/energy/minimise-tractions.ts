import type { Team } from '../../../base/workers/team.js';
import { typeOf } from '../../../mesh/elements/cells.js';
import { cellOfFace, sideOfFace } from '../../../mesh/topology.js';
import { invert3 } from '../../../numerics/small.js';
import type { Solid } from '../../../substructures/solid.js';
import { COMPONENT } from './geometry.js';
import { resistance, shareOf } from './jumps.js';
import { forEachInnerFace, MOMENT_LAYOUTS } from './moment-layout.js';
import { unitMass } from './polynomials.js';
import type { Residuals } from './residuals.js';
import { COUNT, EXITS, type RingList } from './ring-blocks.js';
import { closedRings, minimiseOverRings, RECORD } from './ring-minimisation.js';

const BODIES_AT_ONCE = 8;

/** Numbers the inner faces as the rings meet them, so that a sweep reads its memory nearly in order. */
function numberFaces(opposite: Int32Array, { records, rings }: RingList): { index: Int32Array; count: number } {
  const index = new Int32Array(opposite.length).fill(-1);
  let count = 0;
  const meet = (face: number): void => {
    if (index[face] < 0) index[face] = index[opposite[face]] = count++;
  };
  for (const at of rings) for (let i = 0; i < records[at + COUNT]; i++) meet(records[at + EXITS + i]);
  forEachInnerFace(opposite, meet);
  return { index, count };
}

/**
 * The prolongation condition asks more than equilibrium, and the excess costs energy: a factor of two in the estimate
 * on simplices. This keeps only the force and the couple of each inner face's departure from the mean traction,
 * lessens them ring by ring, and spreads them as evenly as can be. No cell's equilibrium changes.
 */
export function minimiseFaceTractions(
  solid: Solid,
  residuals: Residuals,
  list: RingList,
  sweeps: number,
  team: Team,
): void {
  const { cells, opposite, points, dimension: d } = solid;
  const { moments, starts, twins, columns } = residuals;
  const width = d * columns;
  const closed = closedRings(solid, list);
  const { index, count } = numberFaces(opposite, closed);
  const records = team.floats(RECORD * count);
  const values = team.floats(6 * columns * count);
  // For each node of the bound face: its place from the centre, then ∫ N (x − centre) and ∫ N over a unit area.
  const arms = new Float64Array(3 * 8);
  const levers = new Float64Array(4 * 8);
  const [inertia, inverse] = [new Float64Array(9), new Float64Array(9)];
  let first = 0;

  const bind = (face: number): number => {
    const cell = cellOfFace(face);
    const { type, nodes } = typeOf(cells, cell).faces[sideOfFace(face)];
    const mass = unitMass(type);
    const n = nodes.length;
    const start = cells.offsets[cell];
    const origin = 3 * cells.nodes[start + nodes[0]];
    first = starts[cell] + MOMENT_LAYOUTS[cells.types[cell]].faceStart[sideOfFace(face)];
    for (let a = 0; a < n; a++) {
      const at = 3 * cells.nodes[start + nodes[a]];
      arms[3 * a] = points[at] - points[origin];
      arms[3 * a + 1] = points[at + 1] - points[origin + 1];
      arms[3 * a + 2] = points[at + 2] - points[origin + 2];
    }
    let cx = 0,
      cy = 0,
      cz = 0;
    for (let a = 0; a < n; a++) {
      let x = 0,
        y = 0,
        z = 0,
        weight = 0;
      for (let b = 0; b < n; b++) {
        const m = mass[n * a + b];
        x += m * arms[3 * b];
        y += m * arms[3 * b + 1];
        z += m * arms[3 * b + 2];
        weight += m;
      }
      cx += levers[4 * a] = x;
      cy += levers[4 * a + 1] = y;
      cz += levers[4 * a + 2] = z;
      levers[4 * a + 3] = weight;
    }
    for (let a = 0; a < n; a++) {
      arms[3 * a] -= cx;
      arms[3 * a + 1] -= cy;
      arms[3 * a + 2] -= cz;
      levers[4 * a] -= levers[4 * a + 3] * cx;
      levers[4 * a + 1] -= levers[4 * a + 3] * cy;
      levers[4 * a + 2] -= levers[4 * a + 3] * cz;
    }
    for (let k = 0; k < 3; k++) records[RECORD * index[face] + k] = points[origin + k] - arms[k];
    return n;
  };

  const record = (face: number, n: number): void => {
    const r = RECORD * index[face];
    let xx = 0,
      yy = 0,
      zz = 0,
      xy = 0,
      yz = 0,
      xz = 0;
    for (let a = 0; a < n; a++) {
      xx += arms[3 * a] * levers[4 * a];
      yy += arms[3 * a + 1] * levers[4 * a + 1];
      zz += arms[3 * a + 2] * levers[4 * a + 2];
      xy += arms[3 * a] * levers[4 * a + 1];
      yz += arms[3 * a + 1] * levers[4 * a + 2];
      xz += arms[3 * a] * levers[4 * a + 2];
    }
    records[r + 3] = resistance(residuals, face) + resistance(residuals, opposite[face]);
    records[r + 6] = 1 / (xx + yy);
    if (d === 2) return;
    inertia[0] = yy + zz;
    inertia[4] = xx + zz;
    inertia[8] = xx + yy;
    inertia[1] = inertia[3] = -xy;
    inertia[5] = inertia[7] = -yz;
    inertia[2] = inertia[6] = -xz;
    invert3(inertia, inverse);
    for (let m = 0; m < 9; m++) records[r + 4 + COMPONENT[m]] = inverse[m];
  };

  // Gives a force to one side of the bound face at its node a, and takes it from the other.
  const push = (a: number, c: number, x: number, y: number, z: number): void => {
    const here = width * (first + a) + c;
    const there = width * twins[first + a] + c;
    moments[here] += x;
    moments[there] -= x;
    moments[here + columns] += y;
    moments[there + columns] -= y;
    if (d === 2) return;
    moments[here + 2 * columns] += z;
    moments[there + 2 * columns] -= z;
  };

  const collect = (face: number): void => {
    const n = bind(face);
    record(face, n);
    const share = shareOf(residuals, cellOfFace(face), cellOfFace(opposite[face]));
    for (let a = 0; a < n; a++)
      for (let c = 0, to = 6 * columns * index[face]; c < columns; c++, to += 6) {
        const here = width * (first + a) + c;
        const there = width * twins[first + a] + c;
        const x = (1 - share) * moments[here] - share * moments[there];
        const y = (1 - share) * moments[here + columns] - share * moments[there + columns];
        const z = d === 2 ? 0 : (1 - share) * moments[here + 2 * columns] - share * moments[there + 2 * columns];
        push(a, c, -x, -y, -z);
        values[to] += x;
        values[to + 1] += y;
        values[to + 2] += z;
        values[to + 3] += arms[3 * a + 1] * z - arms[3 * a + 2] * y;
        values[to + 4] += arms[3 * a + 2] * x - arms[3 * a] * z;
        values[to + 5] += arms[3 * a] * y - arms[3 * a + 1] * x;
      }
  };

  // The traction is shaped like a rigid motion, whose spin is K m.
  const spread = (face: number): void => {
    const n = bind(face);
    const K = RECORD * index[face] + 4;
    for (let c = 0, at = 6 * columns * index[face]; c < columns; c++, at += 6) {
      const u = records[K] * values[at + 3] + records[K + 3] * values[at + 4] + records[K + 5] * values[at + 5];
      const v = records[K + 3] * values[at + 3] + records[K + 1] * values[at + 4] + records[K + 4] * values[at + 5];
      const w = records[K + 5] * values[at + 3] + records[K + 4] * values[at + 4] + records[K + 2] * values[at + 5];
      for (let a = 0, m = 0; a < n; a++, m += 4) {
        const x = levers[m + 3] * values[at] + v * levers[m + 2] - w * levers[m + 1];
        const y = levers[m + 3] * values[at + 1] + w * levers[m] - u * levers[m + 2];
        const z = levers[m + 3] * values[at + 2] + u * levers[m + 1] - v * levers[m];
        push(a, c, x, y, z);
      }
    }
  };

  team.ranges(opposite.length, (from, to) => forEachInnerFace(opposite, collect, from, to));
  // Bodies share no face.
  const bodyOf = (at: number): number => solid.body[cells.nodes[cells.offsets[cellOfFace(list.records[at + EXITS])]]];
  const jobs = Math.min(solid.bodyCount, BODIES_AT_ONCE);
  team.each(jobs, (job) => {
    const rings = closed.rings.filter((at) => bodyOf(at) % jobs === job);
    minimiseOverRings(solid, { ...closed, rings }, { index, records, columns, values }, sweeps);
  });
  team.ranges(opposite.length, (from, to) => forEachInnerFace(opposite, spread, from, to));
}
