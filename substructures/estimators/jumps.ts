import { cellOfFace, FACE_SLOTS, sideOfFace } from '../../mesh/topology.js';
import { dot } from '../../numerics/small.js';
import type { Problem } from './estimator.js';
import type { Residuals } from './residuals.js';
import { slotOfNode, SLOTS } from './slots.js';

/** For each slot of a supported face, the orthonormal directions in which its traction is unknown. */
export type HeldSlots = ReadonlyMap<number, Directions>;

export type Directions = readonly (readonly number[])[];

/** On a curved support, each node of a face takes its own normal, since that is where its reaction points. */
export function heldSlots({ solid, supports }: Problem, { starts, areas, volumes }: Residuals): HeldSlots {
  const { cells, dimension: d } = solid;
  const held = new Map<number, number[][]>();
  supports.faces.forEach((face, f) => {
    const cell = cellOfFace(face);
    const all = areas.subarray(FACE_SLOTS * cell, FACE_SLOTS * (cell + 1));
    // A face on the axis of revolution carries nothing.
    if (!(areas[face] > 1e-9 * Math.max(...all) && volumes[cell] > 0)) return;
    const { faceStart, node } = SLOTS[cells.types[cell]];
    const P = supports.faceHeld.subarray(9 * f, 9 * f + 9);
    const rank = Math.round(P[0] + P[4] + P[8]);
    for (let slot = faceStart[sideOfFace(face)]; slot < faceStart[sideOfFace(face) + 1]; slot++) {
      const h = supports.index[cells.nodes[cells.offsets[cell] + node[slot]]];
      if (h < 0) continue;
      const candidates = [0, 1, 2].map((j) =>
        Array.from(
          { length: d },
          (_, k) => P[3 * j + k] - dot(P.subarray(3 * j), supports.free.subarray(9 * h + 3 * k), 3),
        ),
      );
      held.set(starts[cell] + slot, longestDirections(candidates, rank));
    }
  });
  return held;
}

/** Gram-Schmidt with pivoting, on vectors of at most unit length. */
export function longestDirections(vectors: Directions, count: number): number[][] {
  const found: number[][] = [];
  while (found.length < count && vectors.length > 0) {
    const longest = vectors.reduce((a, b) => (dot(b, b) > dot(a, a) ? b : a));
    const length = Math.hypot(...longest);
    if (length < 0.1) break;
    const unit = longest.map((x) => x / length);
    found.push(unit);
    vectors = vectors.map((vector) => vector.map((x, k) => x - dot(vector, unit) * unit[k]));
  }
  return found;
}

/** The energy that a unit force on a face costs in its cell, up to a constant. */
export const resistance = ({ materialOf }: Problem, { volumes, areas }: Residuals, face: number): number =>
  volumes[cellOfFace(face)] / (materialOf(cellOfFace(face)).modulus * areas[face] * areas[face]);

/** The part of the jump across an inner face that falls to its own cell. */
export function shareOf({ solid, materialOf }: Problem, face: number): number {
  const { modulus } = materialOf(cellOfFace(face));
  return modulus / (modulus + materialOf(cellOfFace(solid.opposite[face])).modulus);
}

/**
 * Shares the jump of the traction across each face between its two sides, the stiffer side taking more, and leaves
 * to the supports what they hold. The faces' moments are then those of t̂ − σ n, for one traction t̂ on each face.
 */
export function shareJumps(problem: Problem, residuals: Residuals, held: HeldSlots): void {
  const { solid } = problem;
  const { starts, moments, columns } = residuals;
  const { cells, opposite, dimension: d } = solid;
  const width = d * columns;
  const shareFace = (face: number): void => {
    const cell = cellOfFace(face);
    const other = cellOfFace(opposite[face]);
    const { faceStart, node } = SLOTS[cells.types[cell]];
    const share = shareOf(problem, face);
    for (let slot = faceStart[sideOfFace(face)]; slot < faceStart[sideOfFace(face) + 1]; slot++) {
      const here = width * (starts[cell] + slot);
      const twin = slotOfNode(solid, opposite[face], cells.nodes[cells.offsets[cell] + node[slot]]);
      const there = width * (starts[other] + twin);
      for (let j = 0; j < width; j++) {
        const jump = moments[here + j] + moments[there + j];
        moments[here + j] = share * jump;
        moments[there + j] = jump - share * jump;
      }
    }
  };
  for (let face = 0; face < opposite.length; face++) if (opposite[face] > face) shareFace(face);
  for (const [slot, directions] of held)
    for (let c = 0; c < columns; c++) removeAlong(directions, moments, width * slot + c, columns);
}

/** Removes from the vector at `values[start + stride * k]` its part along some orthonormal directions. */
export function removeAlong(directions: Directions, values: Float64Array, start: number, stride: number): void {
  for (const n of directions) {
    let along = 0;
    for (let k = 0; k < n.length; k++) along += n[k] * values[start + k * stride];
    for (let k = 0; k < n.length; k++) values[start + k * stride] -= along * n[k];
  }
}
