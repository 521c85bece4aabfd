import type { Team } from '../../../base/workers/team.js';
import { typeOf } from '../../../mesh/elements/cells.js';
import type { Solid } from '../../../substructures/solid.js';
import { curvature, flatness, isStraightSimplex } from './geometry.js';

/** Sweeps over linear tetrahedra, for each unit of squared flatness. */
const SWEEPS = 0.53;
/** The cheap sweeps, as a share of those. */
const WRENCH_SHARE = 0.5;
const MOST_SWEEPS = 60;
const SHARP_SWEEPS = 8;
/** Below this curvature, solving a tetrahedron on its own shape moves the estimate by about 1 %, at thirty times the cost. */
const NEARLY_STRAIGHT = 0.15;

export interface SweepPlan {
  /** By cell. */
  readonly sweeps: Int32Array;
  /** By cell, whether it is solved as a straight simplex. */
  readonly straight: Int32Array;
  /** The cheap sweeps that come first, over the force and the couple of each face alone. */
  readonly wrenchSweeps: number;
}

/**
 * The sweeps that each cell asks for. They grow with the square of a
 * tetrahedron's flatness, or of the mesh's, since flat cells pass their excess on to their neighbours. A sweep achieves
 * far more on quadratic cells. If `sharp`, there are more, over cells of every kind, each with its own shape.
 */
export function planSweeps(solid: Solid, sharp: boolean, team: Team): SweepPlan {
  const { cells } = solid;
  const count = cells.types.length;
  const [squares, straight] = [team.floats(count), team.ints(count)];
  team.ranges(count, (from, to) => {
    for (let cell = from; cell < to; cell++) {
      const isTetrahedron = typeOf(cells, cell).family === 'tetrahedron';
      if (isTetrahedron) squares[cell] = Math.min(flatness(solid, cell) ** 2 || Infinity, 400);
      straight[cell] = +(
        isStraightSimplex(solid, cell) ||
        (isTetrahedron && !sharp && curvature(solid, cell) < NEARLY_STRAIGHT)
      );
    }
  });
  const mean =
    squares.reduce((sum, square) => sum + square, 0) / squares.reduce((sum, square) => sum + +(square > 0), 0);
  const sweeps = straight.map((_, cell) => {
    const wanted = (SWEEPS * Math.max(mean, squares[cell] / 2)) / typeOf(cells, cell).order ** 2;
    const plain = squares[cell] && Math.min(Math.ceil(wanted), MOST_SWEEPS);
    return sharp ? SHARP_SWEEPS + 2 * plain : plain;
  });
  const meanSweeps = sweeps.reduce((sum, own) => sum + own, 0) / count;
  return { sweeps, straight, wrenchSweeps: Math.max(1, Math.floor(WRENCH_SHARE * meanSweeps)) };
}
