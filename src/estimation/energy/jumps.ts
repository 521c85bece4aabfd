import { Team } from '../../../base/workers/team.js';
import { cellOfFace, MAX_FACES, sideOfFace } from '../../../mesh/topology.js';
import { dot } from '../../../numerics/small.js';
import type { Solid } from '../../../substructures/solid.js';
import type { EstimationProblem } from './estimator.js';
import { forEachInnerFace, MOMENT_LAYOUTS } from './moment-layout.js';
import type { Residuals } from './residuals.js';

/** For each moment row of a supported face or cell, the orthonormal directions in which its force is unknown. */
export type HeldMomentRows = ReadonlyMap<number, Directions>;

export type Directions = readonly (readonly number[])[];

/** On a curved support, each node of a face takes its own normal, since that is where its reaction points. */
export function heldMomentRows(
  { solid, supports }: EstimationProblem,
  { starts, twins, areas }: Residuals,
): HeldMomentRows {
  const { cells, dimension: d } = solid;
  const held = new Map<number, number[][]>();
  supports.faces.forEach((face, f) => {
    const cell = cellOfFace(face);
    const all = areas.subarray(MAX_FACES * cell, MAX_FACES * (cell + 1));
    // A face on the axis of revolution carries nothing.
    if (!(areas[face] > 1e-9 * Math.max(...all))) return;
    const { faceStart, node } = MOMENT_LAYOUTS[cells.types[cell]];
    const P = supports.faceHeld.subarray(9 * f, 9 * f + 9);
    const rank = Math.round(P[0] + P[4] + P[8]);
    for (let momentRow = faceStart[sideOfFace(face)]; momentRow < faceStart[sideOfFace(face) + 1]; momentRow++) {
      const h = supports.index[cells.nodes[cells.offsets[cell] + node[momentRow]]];
      if (h < 0) continue;
      const candidates = [0, 1, 2].map((j) =>
        Array.from(
          { length: d },
          (_, k) => P[3 * j + k] - dot(P.subarray(3 * j), supports.free.subarray(9 * h + 3 * k), 3),
        ),
      );
      for (const side of [starts[cell] + momentRow, twins[starts[cell] + momentRow]])
        if (side >= 0)
          held.set(side, longestDirections([...(held.get(side) ?? []), ...longestDirections(candidates, rank)], d));
    }
  });
  supports.cells.forEach((cell, i) => {
    const rows = [0, 1, 2].map((j) => Array.from(supports.cellHeld.subarray(9 * i + 3 * j, 9 * i + 3 * j + d)));
    const directions = longestDirections(rows, d);
    for (
      let momentRow = starts[cell] + MOMENT_LAYOUTS[cells.types[cell]].volumeStart;
      momentRow < starts[cell + 1];
      momentRow++
    )
      held.set(momentRow, directions);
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
export const resistance = ({ volumes, moduli, areas }: Residuals, face: number): number =>
  volumes[cellOfFace(face)] / (moduli[cellOfFace(face)] * areas[face] * areas[face]);

/** The part of the jump between two cells that falls to the first. */
export const shareOf = ({ moduli }: Residuals, cell: number, other: number): number =>
  moduli[cell] / (moduli[cell] + moduli[other]);

/**
 * Shares the jump of the traction across each face between its two sides, the stiffer side taking more, and leaves
 * to the supports what they hold. The faces' moments are then those of t̂ − σ n, for one traction t̂ on each face.
 */
export function shareJumps(
  { cells, opposite, dimension }: Solid,
  residuals: Residuals,
  held: HeldMomentRows,
  team = new Team(),
): void {
  const { starts, twins, moments, columns } = residuals;
  const width = dimension * columns;
  const shareFace = (face: number): void => {
    const cell = cellOfFace(face);
    const { faceStart } = MOMENT_LAYOUTS[cells.types[cell]];
    const share = shareOf(residuals, cell, cellOfFace(opposite[face]));
    const end = starts[cell] + faceStart[sideOfFace(face) + 1];
    for (let momentRow = starts[cell] + faceStart[sideOfFace(face)]; momentRow < end; momentRow++)
      for (
        let here = width * momentRow, there = width * twins[momentRow];
        here < width * (momentRow + 1);
        here++, there++
      ) {
        const jump = moments[here] + moments[there];
        moments[here] = share * jump;
        moments[there] = jump - share * jump;
      }
  };
  team.ranges(opposite.length, (from, to) => forEachInnerFace(opposite, shareFace, from, to));
  team.all(() => {
    for (const [momentRow, directions] of held)
      for (let c = 0; c < columns; c++) removeAlong(directions, moments, width * momentRow + c, columns);
  });
}

/**
 * The energy that the shared jumps would have as a stress in each cell, summed over the cases with these weights.
 * It is of the order of the squared error, whatever the cell's shape.
 */
export function jumpEnergies(
  { cells, dimension }: Solid,
  residuals: Residuals,
  weights: readonly number[],
  team: Team,
): Float64Array {
  const { starts, moments, columns, areas } = residuals;
  const energies = team.floats(cells.types.length);
  team.ranges(energies.length, (from, to) => {
    for (let cell = from; cell < to; cell++) {
      const { faceStart } = MOMENT_LAYOUTS[cells.types[cell]];
      for (let side = 0; side + 1 < faceStart.length; side++) {
        let sum = 0;
        const end = dimension * (starts[cell] + faceStart[side + 1]);
        for (let i = dimension * (starts[cell] + faceStart[side]); i < end; i++)
          for (let c = 0; c < columns; c++) sum += weights[c] * moments[columns * i + c] ** 2;
        const face = MAX_FACES * cell + side;
        if (areas[face] > 0)
          energies[cell] += sum * (faceStart[side + 1] - faceStart[side]) * resistance(residuals, face);
      }
    }
  });
  return energies;
}

/** Removes from the vector at `values[start + stride * k]` its part along some orthonormal directions. */
export function removeAlong(directions: Directions, values: Float64Array, start: number, stride: number): void {
  for (const n of directions) {
    let along = 0;
    for (let k = 0; k < n.length; k++) along += n[k] * values[start + k * stride];
    for (let k = 0; k < n.length; k++) values[start + k * stride] -= along * n[k];
  }
}
