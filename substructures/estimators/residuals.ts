import { typeOf } from '../../mesh/cells.js';
import { Mapping } from '../../mesh/elements/mapping.js';
import { tabulate } from '../../mesh/elements/tabulate.js';
import { type ElementType, MAX_NODES } from '../../mesh/elements/types.js';
import { cellOfFace, FACE_SLOTS, sideOfFace } from '../../mesh/topology.js';
import { LoadIntegrator } from '../loads.js';
import { depthAt, type Solid } from '../solid.js';
import { CellStress } from './cell-stress.js';
import type { Case, Problem } from './estimator.js';
import { isStraightSimplex } from './geometry.js';
import { SLOTS, slotStarts } from './slots.js';

/** What the finite-element stress leaves unbalanced: f + div σ in each cell, and t − σ n on each side of each face. */
export interface Residuals {
  readonly columns: number;
  /** The first slot of each cell (see slots.ts). */
  readonly starts: Int32Array;
  /** The moment in a slot, along axis k, in case c, is at `(dimension * slot + k) * columns + c`. */
  readonly moments: Float64Array;
  /**
   * What the quadrature of the stiffness misses of the volume's moments, in the order of `cells.nodes`. Without it,
   * the moments round a free node sum to zero.
   */
  readonly missed?: Float64Array;
  readonly volumes: Float64Array;
  /** By face. */
  readonly areas: Float64Array;
}

const FACE_NODES = 8;

/** Integrates the traction of a nodal stress field over the faces of one cell. */
class FaceIntegrator {
  private readonly map: Mapping;
  /** ∫ N_a N_b n_j, at `3 * (FACE_NODES * (FACE_NODES * side + a) + b) + j`. */
  private readonly products = new Float64Array(3 * FACE_SLOTS * FACE_NODES ** 2);

  constructor(private readonly solid: Solid) {
    this.map = new Mapping(solid.points);
  }

  /** Returns the face's area. */
  bind(cell: number, side: number, flat: boolean): number {
    const { map, products, solid } = this;
    const type = map.bindFace(solid.cells, cell, side);
    const table = tabulate(type, 2 * type.order + (flat ? 0 : 3));
    const n = type.nodeCount;
    const { normal } = map;
    let area = 0;
    let size = flat ? map.stretch(table.dN[0]) * solid.thickness : 0;
    for (let q = 0; q < table.count; q++) {
      const N = table.N[q];
      if (!flat) size = map.stretch(table.dN[q]) * depthAt(solid, map.locate(N)[0]);
      const measure = size * table.weights[q];
      area += measure;
      for (let a = 0; a < n; a++)
        for (let b = 0, at = 3 * FACE_NODES * (FACE_NODES * side + a); b < n; b++, at += 3) {
          if (q === 0) products[at] = products[at + 1] = products[at + 2] = 0;
          const weight = measure * N[a] * N[b];
          products[at] += weight * normal[0];
          products[at + 1] += weight * normal[1];
          products[at + 2] += weight * normal[2];
        }
    }
    return area;
  }

  /** Takes ∫ N σ n from the faces' slots and gives it to the volume's. The cell's first moment is at `start`. */
  transfer(type: ElementType, s: Float64Array, moments: Float64Array, start: number, columns: number): void {
    const { products } = this;
    const width = type.dimension * columns;
    const volume = start + width * SLOTS[type.id].volumeStart;
    for (let side = 0, to = start; side < type.faces.length; side++) {
      const { nodes } = type.faces[side];
      for (let a = 0; a < nodes.length; a++, to += width) {
        let x = 0;
        let y = 0;
        let z = 0;
        for (let b = 0, at = 3 * FACE_NODES * (FACE_NODES * side + a); b < nodes.length; b++, at += 3) {
          const m = 6 * nodes[b];
          x += s[m] * products[at] + s[m + 3] * products[at + 1] + s[m + 5] * products[at + 2];
          y += s[m + 3] * products[at] + s[m + 1] * products[at + 1] + s[m + 4] * products[at + 2];
          z += s[m + 5] * products[at] + s[m + 4] * products[at + 1] + s[m + 2] * products[at + 2];
        }
        const inner = volume + width * nodes[a];
        moments[to] -= x;
        moments[inner] += x;
        moments[to + columns] -= y;
        moments[inner + columns] += y;
        if (type.dimension === 2) continue;
        moments[to + 2 * columns] -= z;
        moments[inner + 2 * columns] += z;
      }
    }
  }
}

function addLoads(solid: Solid, { loads, faceForces }: Case, c: number, residuals: Residuals): void {
  const { starts, moments, columns } = residuals;
  const d = solid.dimension;
  const { types } = solid.cells;
  const firstOfFace = (face: number): number =>
    starts[cellOfFace(face)] + SLOTS[types[cellOfFace(face)]].faceStart[sideOfFace(face)];
  const integrator = new LoadIntegrator(solid);
  for (const load of loads)
    for (let i = 0; i < load.items.length; i++) {
      const item = load.items[i];
      const count = d * integrator.integrate(load, item);
      const first = d * (load.on === 'faces' ? firstOfFace(item) : starts[item] + SLOTS[types[item]].volumeStart);
      for (let j = 0; j < count; j++) moments[(first + j) * columns + c] += integrator.forces[j];
    }
  faceForces?.faces.forEach((face, i) => {
    const first = d * (firstOfFace(face) + faceForces.locals[i]);
    for (let k = 0; k < d; k++) moments[(first + k) * columns + c] += faceForces.forces[d * i + k];
  });
}

export function computeResiduals(problem: Problem, cases: readonly Case[]): Residuals {
  const { solid } = problem;
  const { cells, dimension: d } = solid;
  const cellCount = cells.types.length;
  const columns = cases.length;
  const starts = slotStarts(solid);
  const moments = new Float64Array(starts[cellCount] * d * columns);
  const volumes = new Float64Array(cellCount);
  const areas = new Float64Array(FACE_SLOTS * cellCount);
  const stresses = cases.map((state) => new CellStress(problem, state));
  const faces = new FaceIntegrator(solid);
  const coarse = new Float64Array(3 * MAX_NODES);
  let missed: Float64Array | undefined;

  const addCell = (cell: number): void => {
    const type = typeOf(cells, cell);
    const flat = isStraightSimplex(solid, cell, 1e-10);
    const size = d * type.nodeCount;
    const inner = d * (starts[cell] + SLOTS[type.id].volumeStart);
    for (let side = 0; side < type.faces.length; side++) areas[FACE_SLOTS * cell + side] = faces.bind(cell, side, flat);
    for (let c = 0; c < columns; c++) {
      const stress = stresses[c];
      const own = stress.bind(cell);
      const table = stress.tableOf(cell);
      volumes[cell] = stress.fit(own);
      for (let j = 0; j < size; j++) moments[(inner + j) * columns + c] -= coarse[j] = stress.forces[j];
      if (table !== own) {
        stress.fit(table);
        missed ??= new Float64Array(cells.nodes.length * d * columns);
        for (let j = 0; j < size; j++)
          missed[(d * cells.offsets[cell] + j) * columns + c] = coarse[j] - stress.forces[j];
      }
      faces.transfer(type, stress.nodal, moments, d * starts[cell] * columns + c, columns);
    }
  };
  for (let cell = 0; cell < cellCount; cell++) addCell(cell);
  const residuals = { columns, starts, moments, missed, volumes, areas };
  cases.forEach((state, c) => addLoads(solid, state, c, residuals));
  return residuals;
}

/** Completes the volumes' moments, once nothing more relies on the balance of the nodes. */
export function addMissed({ cells, dimension }: Solid, { missed, moments, starts, columns }: Residuals): void {
  if (!missed) return;
  const width = dimension * columns;
  for (let cell = 0; cell < cells.types.length; cell++) {
    const shift = width * (starts[cell + 1] - cells.offsets[cell + 1]);
    for (let at = width * cells.offsets[cell]; at < width * cells.offsets[cell + 1]; at++)
      moments[at + shift] += missed[at];
  }
}

/** Gives a view of each cell's moments. */
export const momentsByCell =
  ({ dimension }: Solid, { moments, starts, columns }: Residuals) =>
  (cell: number): Float64Array =>
    moments.subarray(dimension * columns * starts[cell], dimension * columns * starts[cell + 1]);
