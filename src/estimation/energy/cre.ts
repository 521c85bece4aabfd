import { Team } from '../../../base/workers/team.js';
import { typeOf } from '../../../mesh/elements/cells.js';
import { MAX_FACES } from '../../../mesh/topology.js';
import type { Solid } from '../../../substructures/solid.js';
import { groupCells } from './cell-groups.js';
import { equilibrate } from './equilibrate.js';
import type { Case, CellMeasure, EstimationProblem, Estimator, Visit } from './estimator.js';
import { type HeldMomentRows, heldMomentRows, jumpEnergies, shareJumps } from './jumps.js';
import { minimiseFaceTractions } from './minimise-tractions.js';
import { MOMENT_LAYOUTS } from './moment-layout.js';
import { relaxTractions } from './relaxation.js';
import { addMissed, computeResiduals, momentsByCell, type Residuals } from './residuals.js';
import { listRings, planBlocks, type RingList, ringListBytes, selectRings } from './ring-blocks.js';
import { RECORD } from './ring-minimisation.js';
import { planSweeps, type SweepPlan } from './sweeps.js';

// In units of the mean jump energy of a substructure's cells:
/** The rings of cells with a smaller squared error are left alone. */
const SMALL_ERROR = 0.8;
/** A step that gains less is left out. Flat cells gain by many small steps, so a larger share would leave them far too high. */
const smallGain = (sweeps: number): number => Math.min(Math.max(0.012 * sweeps, 0.02), 0.035);
/** Where the mean squared error is larger, cells of every kind are relaxed. Well-shaped ones stay below it. */
const DISTORTED = { 2: 9, 3: 2.25 };

/** Where steps are left out, few rings go on for long, so they may take more sweeps than their cells ask for. */
const MORE_SWEEPS = 3;
const DISTORTED_SWEEPS = 60;

interface Equilibrium extends SweepPlan {
  readonly equilibrated: [Residuals, HeldMomentRows];
  readonly list: RingList;
}

/** Turns residuals with shared jumps into those against tractions that put each cell in equilibrium. */
function balance(
  problem: EstimationProblem,
  equilibrated: [Residuals, HeldMomentRows],
  sharp: boolean,
  team: Team,
): Equilibrium {
  const { solid, joined = solid } = problem;
  const [residuals] = equilibrated;
  const plan = planSweeps(solid, sharp, team);
  const list = listRings(joined, team);
  equilibrate(problem, ...equilibrated, team);
  minimiseFaceTractions(solid, residuals, list, plan.wrenchSweeps, team);
  addMissed(solid, residuals, team);
  return { ...plan, equilibrated, list };
}

/** Takes every step on the rings whose cells all ask for a sweep. */
function relaxFully(problem: EstimationProblem, cases: readonly Case[], equilibrium: Equilibrium, team: Team): void {
  const { equilibrated, list, sweeps, straight } = equilibrium;
  const blocks = planBlocks(
    problem.joined ?? problem.solid,
    selectRings(list, (cell) => (sweeps[cell] > 0 ? 1 : -Infinity)),
  );
  relaxTractions(problem, cases, equilibrated, { records: list.records, blocks, sweeps, straight }, team);
}

function sharedResiduals(problem: EstimationProblem, cases: readonly Case[], team: Team): [Residuals, HeldMomentRows] {
  const residuals = computeResiduals(problem, cases, team);
  const held = heldMomentRows(problem, residuals);
  shareJumps(problem.solid, residuals, held, team);
  return [residuals, held];
}

/** The residuals against tractions that put each cell in equilibrium. */
export function equilibratedResiduals(
  problem: EstimationProblem,
  cases: readonly Case[],
  sharp = false,
  team = new Team(),
): Equilibrium {
  return balance(problem, sharedResiduals(problem, cases, team), sharp, team);
}

function solveCells(
  problem: EstimationProblem,
  cases: readonly Case[],
  { equilibrated, straight }: Equilibrium,
  members: Iterable<number>,
  visit: Visit,
): void {
  const momentsOf = momentsByCell(problem.solid, equilibrated[0]);
  for (const { type, cells, solve } of groupCells(problem.solid, (cell) => straight[cell] > 0, members))
    solve(problem, { type, cells, columns: cases.length, cases, momentsOf }, visit);
}

/** The constitutive relation error, by element equilibration. Every step is taken, so it is linear in the case. */
export const creEstimator =
  (sharp: boolean): Estimator =>
  (problem, cases, visit) => {
    const team = new Team();
    const equilibrium = equilibratedResiduals(problem, cases, sharp, team);
    relaxFully(problem, cases, equilibrium, team);
    solveCells(problem, cases, equilibrium, problem.solid.part.keys(), visit);
  };

function meansByPart({ part }: Solid, values: Float64Array): Float64Array {
  const sums = new Float64Array(1 + part.reduce((most, own) => Math.max(most, own), 0));
  const counts = sums.slice();
  for (let cell = 0; cell < part.length; cell++) {
    sums[part[cell]] += values[cell];
    counts[part[cell]]++;
  }
  return sums.map((sum, own) => sum / counts[own]);
}

/**
 * Each cell's squared constitutive relation error, summed over the cases. Nothing here needs to be linear in the case,
 * so unless it is `sharp`, the relaxation goes only where there is much to gain.
 */
export function squaredCre(
  problem: EstimationProblem,
  cases: readonly Case[],
  { weights, measure }: CellMeasure,
  sharp: boolean,
  team: Team,
): Float64Array {
  const { solid, joined = solid } = problem;
  const shared = sharedResiduals(problem, cases, team);
  const jumps = jumpEnergies(solid, shared[0], weights, team);
  const typical = meansByPart(solid, jumps);
  const equilibrium = balance(problem, shared, sharp, team);
  const squaresOf = (cells: Int32Array): Float64Array => {
    const squares = team.floats(solid.part.length);
    team.ranges(cells.length, (from, to) =>
      solveCells(problem, cases, equilibrium, cells.subarray(from, to), (cell, gaps, length) => {
        squares[cell] = measure(cell, gaps, length);
      }),
    );
    return squares;
  };
  const all = new Int32Array(solid.part.length).map((_, cell) => cell);
  if (sharp) {
    relaxFully(problem, cases, equilibrium, team);
    return squaresOf(all).slice();
  }
  const { list, straight, sweeps: asked } = equilibrium;
  const { part } = solid;
  // In linear tetrahedra the excess is so large that hardly a ring could be left alone, so it is not worked out.
  const isLinear = (cell: number): boolean => typeOf(solid.cells, cell).order === 1;
  const relaxed = asked.map((count, cell) => +(count > 0 && isLinear(cell)));
  const before = squaresOf(all.filter((cell) => !relaxed[cell]));
  const distortion = meansByPart(
    solid,
    before.map((square, cell) => (asked[cell] > 0 ? 0 : square - DISTORTED[solid.dimension] * jumps[cell])),
  );
  const sweeps = asked.map((count, cell) =>
    count > 0 ? MORE_SWEEPS * count : distortion[part[cell]] > 0 ? DISTORTED_SWEEPS : 0,
  );
  if (sweeps.every((count) => count === 0)) return before.slice();
  const excess = (cell: number): number =>
    relaxed[cell] ? Infinity : before[cell] - SMALL_ERROR * typical[part[cell]];
  const asking = selectRings(list, (cell) => sweeps[cell]);
  const blocks = planBlocks(joined, selectRings(asking, excess));
  const least = {
    weights: weights.map((weight) => weight * weights.length),
    gain: (cell: number): number => smallGain(asked[cell]) * typical[part[cell]],
  };
  relaxTractions(problem, cases, shared, { records: list.records, blocks, sweeps, straight, least }, team);
  for (const { cells } of blocks) for (const cell of cells) relaxed[cell] = 1;
  const after = squaresOf(all.filter((cell) => relaxed[cell]));
  return before.map((square, cell) => (relaxed[cell] ? after[cell] : square));
}

/** The bytes that `squaredCre` takes from a team's memory: for each case, and besides. */
export function creBytes(solid: Solid): { perCase: number; fixed: number } {
  const { cells, dimension } = solid;
  const rows = cells.types.reduce((sum, type) => sum + MOMENT_LAYOUTS[type].count, 0);
  const faces = solid.opposite.reduce((sum, other, face) => sum + +(other > face), 0);
  return {
    perCase: 8 * dimension * (rows + cells.nodes.length) + 8 * 6 * faces,
    // Two tables of twins, the faces' records and areas, and a few numbers for each cell and each block.
    fixed: 8 * rows + 8 * RECORD * faces + 8 * (MAX_FACES + 10) * cells.types.length + ringListBytes(solid) + 1024,
  };
}
