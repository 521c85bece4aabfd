import { Team } from '../../../base/workers/team.js';
import { typeOf } from '../../../mesh/elements/cells.js';
import { MAX_NODES } from '../../../mesh/elements/types.js';
import { cellOfFace, MAX_FACES, sideOfFace } from '../../../mesh/topology.js';
import { type Load, LoadIntegrator } from '../../../substructures/loads.js';
import type { Solid } from '../../../substructures/solid.js';
import { CellStress } from './cell-stress.js';
import type { Case, EstimationProblem } from './estimator.js';
import { FaceIntegrator } from './face-tractions.js';
import { EXACTLY, isStraightSimplex } from './geometry.js';
import { MOMENT_LAYOUTS, momentRowStarts, momentRowTwins } from './moment-layout.js';

/** What the finite-element stress leaves unbalanced: f + div σ in each cell, and t − σ n on each side of each face. */
export interface Residuals {
  readonly columns: number;
  /** The first moment row of each cell (see moment-layout.ts). */
  readonly starts: Int32Array;
  readonly twins: Int32Array;
  /** The moment in a moment row, along axis k, in case c, is at `(dimension * momentRow + k) * columns + c`. */
  readonly moments: Float64Array;
  /**
   * What the quadrature of the stiffness misses of the volume's moments, in the order of `cells.nodes`. Without it,
   * the moments round a free node sum to zero.
   */
  readonly missed: Float64Array;
  readonly volumes: Float64Array;
  readonly moduli: Float64Array;
  /** By face. */
  readonly areas: Float64Array;
}

const firstOfFace = ({ cells }: Solid, starts: Int32Array, face: number): number =>
  starts[cellOfFace(face)] + MOMENT_LAYOUTS[cells.types[cellOfFace(face)]].faceStart[sideOfFace(face)];

/** Adds one load to each of some cases, in the cells from `from` to `to`. */
function addLoad(
  solid: Solid,
  load: Load,
  cases: Int32Array,
  { starts, moments, columns }: Residuals,
  from: number,
  to: number,
): void {
  const d = solid.dimension;
  const integrator = new LoadIntegrator(solid);
  for (let i = 0; i < load.items.length; i++) {
    const item = load.items[i];
    const cell = load.on === 'faces' ? cellOfFace(item) : item;
    if (cell < from || cell >= to) continue;
    const count = d * integrator.integrate(load, item);
    const first =
      load.on === 'faces'
        ? firstOfFace(solid, starts, item)
        : starts[item] + MOMENT_LAYOUTS[solid.cells.types[item]].volumeStart;
    for (let j = 0; j < count; j++)
      for (let c = 0; c < cases.length; c++) moments[(d * first + j) * columns + cases[c]] += integrator.forces[j];
  }
}

function addLoads(solid: Solid, cases: readonly Case[], residuals: Residuals, team: Team): void {
  const { starts, moments, columns } = residuals;
  const d = solid.dimension;
  team.ranges(solid.part.length, (from, to) => {
    for (const loads of new Set(cases.map((state) => state.loads))) {
      const sharing = Int32Array.from(cases.keys()).filter((c) => cases[c].loads === loads);
      for (const load of loads) addLoad(solid, load, sharing, residuals, from, to);
    }
  });
  team.each(columns, (c) => {
    const { faceForces } = cases[c];
    faceForces?.faces.forEach((face, i) => {
      const first = d * (firstOfFace(solid, starts, face) + faceForces.locals[i]);
      for (let k = 0; k < d; k++) moments[(first + k) * columns + c] += faceForces.forces[d * i + k];
    });
  });
}

export function computeResiduals(problem: EstimationProblem, cases: readonly Case[], team = new Team()): Residuals {
  const { solid } = problem;
  const { cells, dimension: d } = solid;
  const cellCount = cells.types.length;
  const columns = cases.length;
  const starts = momentRowStarts(solid);
  const moments = team.floats(starts[cellCount] * d * columns);
  const missed = team.floats(cells.nodes.length * d * columns);
  const volumes = team.floats(cellCount);
  const moduli = team.floats(cellCount);
  const areas = team.floats(MAX_FACES * cellCount);
  const stresses = cases.map((state) => new CellStress(problem, state));
  const faces = new FaceIntegrator(solid);
  const coarse = new Float64Array(3 * MAX_NODES);

  const bindFaces = (cell: number, sides: number): void => {
    const { element, material } = stresses[0].reader;
    moduli[cell] = material.modulus;
    if (isStraightSimplex(solid, cell, EXACTLY)) faces.bindFlat(element.map, volumes[cell], areas, MAX_FACES * cell);
    else for (let side = 0; side < sides; side++) areas[MAX_FACES * cell + side] = faces.bind(cell, side);
  };

  const addCell = (cell: number): void => {
    const type = typeOf(cells, cell);
    const size = d * type.nodeCount;
    const inner = d * (starts[cell] + MOMENT_LAYOUTS[type.id].volumeStart);
    for (let c = 0; c < columns; c++) {
      const stress = stresses[c];
      const own = stress.bind(cell);
      const table = stress.tableOf(cell);
      volumes[cell] = stress.fit(own);
      for (let j = 0; j < size; j++) moments[(inner + j) * columns + c] -= coarse[j] = stress.forces[j];
      if (table !== own) {
        stress.fit(table);
        for (let j = 0; j < size; j++)
          missed[(d * cells.offsets[cell] + j) * columns + c] = coarse[j] - stress.forces[j];
      }
      if (c === 0) bindFaces(cell, type.faces.length);
      faces.transfer(type, stress.nodal, moments, d * starts[cell] * columns + c, columns);
    }
  };
  team.ranges(cellCount, (from, to) => {
    for (let cell = from; cell < to; cell++) addCell(cell);
  });
  const residuals = {
    columns,
    starts,
    twins: momentRowTwins(solid, starts, team),
    moments,
    missed,
    volumes,
    moduli,
    areas,
  };
  addLoads(solid, cases, residuals, team);
  return residuals;
}

/** Completes the volumes' moments, once nothing more relies on the balance of the nodes. */
export function addMissed(
  { cells, dimension }: Solid,
  { missed, moments, starts, columns }: Residuals,
  team = new Team(),
): void {
  const width = dimension * columns;
  team.ranges(cells.types.length, (from, to) => {
    for (let cell = from; cell < to; cell++) {
      const shift = width * (starts[cell + 1] - cells.offsets[cell + 1]);
      for (let at = width * cells.offsets[cell]; at < width * cells.offsets[cell + 1]; at++)
        moments[at + shift] += missed[at];
    }
  });
}

/** Gives a view of each cell's moments. */
export const momentsByCell =
  ({ dimension }: Solid, { moments, starts, columns }: Residuals) =>
  (cell: number): Float64Array =>
    moments.subarray(dimension * columns * starts[cell], dimension * columns * starts[cell + 1]);
