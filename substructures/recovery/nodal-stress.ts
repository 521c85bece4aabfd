// Stresses at nodes. A site on faces of known traction takes the mean of their surface stresses; any other takes the
// mean of its cells' stresses, extrapolated. Both are linear in the solution and its loads, until a yield surface confines them.
import { typeOf } from '../../mesh/elements/cells.js';
import { MAX_NODES } from '../../mesh/elements/types.js';
import { cellOfFace, MAX_FACES } from '../../mesh/topology.js';
import { stiffnessTable } from '../element.js';
import { type Load, LoadIntegrator } from '../loads.js';
import { applyLaw, type MaterialOf } from '../material.js';
import { type MaterialLaw, stateOf, surfaceStateOf } from '../materials/law.js';
import { BACK, CUMULATED, FACE_NODES, type PlasticField } from '../plastic-field.js';
import { pointFit } from '../point-fit.js';
import { componentCount, type Solid } from '../solid.js';
import { type Deformation, StressReader } from '../stress.js';
import type { FaceForces } from '../tractions.js';
import { extrapolationOf } from './extrapolation.js';
import { sitesOf, sitesOfFace } from './sites.js';
import { SurfaceStress } from './surface.js';

/** Writes the elastic strain tensor at a reader's point. It goes through the stress, which gives plane stress its zz. */
export function strainTensor({ material, stress }: StressReader, count: number, out: Float64Array): Float64Array {
  applyLaw(material.compliance, stress, out, count);
  for (let m = 3; m < count; m++) out[m] /= 2;
  return out;
}

/** Writes the plastic state of a cell, carried to its node a. */
function stateAtNode(solid: Solid, plastic: PlasticField, cell: number, a: number, out: Float64Array): Float64Array {
  const { rows, row, width } = stateOf(plastic, cell);
  out.fill(0);
  if (width === 0) return out;
  const type = typeOf(solid.cells, cell);
  pointFit(type, stiffnessTable(solid, type), type.nodes)[a].forEach((share, q) => {
    for (let i = 0; i < width; i++) out[i] += share * rows[row + q * width + i];
  });
  out[CUMULATED] = Math.max(0, out[CUMULATED]);
  return out;
}

export class StressRecovery {
  /** The faces that are used, each with its place in a vector of face forces. */
  readonly faces = new Map<number, number>();
  /** For each node of each of those faces, the row of the result that it adds to, or -1. */
  private readonly faceRows: number[] = [];
  /** The cells that are used, and for each site the row that cells add to, or -1. */
  private readonly cells: number[] = [];
  private readonly cellRows: Int32Array;
  /** How many values each row is the mean of. */
  private readonly counts: Int32Array;

  /** The result has a row for each of `sites`, or for every site. `isKnown` says which boundary faces to use. */
  constructor(
    private readonly solid: Solid,
    isKnown: (face: number) => boolean,
    sites?: Int32Array,
  ) {
    const { ofEntry, nodes } = sitesOf(solid);
    const { offsets } = solid.cells;
    const rows = nodes.map((_, site) => (sites ? -1 : site));
    sites?.forEach((site, row) => (rows[site] = row));
    const counts = (this.counts = new Int32Array((sites ?? nodes).length));
    const touches = (cell: number): boolean => {
      for (let at = offsets[cell]; at < offsets[cell + 1]; at++) if (rows[ofEntry[at]] >= 0) return true;
      return false;
    };
    const around = solid.part.map((_, cell) => cell).filter(touches);
    const surface = new SurfaceStress(solid);
    for (const cell of around)
      for (let side = 0; side < typeOf(solid.cells, cell).faces.length; side++) {
        const face = MAX_FACES * cell + side;
        if (solid.opposite[face] >= 0 || !isKnown(face)) continue;
        surface.bind(face);
        const own = sitesOfFace(solid, face).map((site, a) => (surface.isRegular(a) ? rows[site] : -1));
        if (own.every((row) => row < 0)) continue;
        this.faces.set(face, solid.dimension * this.faceRows.length);
        for (let a = 0; a < FACE_NODES; a++) this.faceRows.push(own[a] ?? -1);
        for (const row of own) if (row >= 0) counts[row]++;
      }
    for (let site = 0; site < rows.length; site++) if (rows[site] >= 0 && counts[rows[site]] > 0) rows[site] = -1;
    for (const cell of around.filter(touches)) {
      this.cells.push(cell);
      for (let at = offsets[cell]; at < offsets[cell + 1]; at++)
        if (rows[ofEntry[at]] >= 0) counts[rows[ofEntry[at]]]++;
    }
    this.cellRows = rows;
  }

  /** The nodal forces on each face that is used, from loads and from the tractions of interfaces. */
  faceForces(loads: readonly Load[], given?: FaceForces): Float64Array {
    const d = this.solid.dimension;
    const forces = new Float64Array(d * this.faceRows.length);
    const integrator = new LoadIntegrator(this.solid);
    for (const load of loads)
      for (const face of load.on === 'faces' ? load.items : []) {
        const from = this.faces.get(face);
        if (from === undefined) continue;
        const count = d * integrator.integrate(load, face);
        for (let i = 0; i < count; i++) forces[from + i] += integrator.forces[i];
      }
    given?.faces.forEach((face, i) => {
      const from = this.faces.get(face);
      if (from !== undefined)
        for (let k = 0; k < d; k++) forces[from + d * given.locals[i] + k] += given.forces[d * i + k];
    });
    return forces;
  }

  /** `componentCount` numbers a row. With a plastic state, the substructures' `laws` keep each value within its yield surface. */
  stresses(
    materialOf: MaterialOf,
    deformation: Deformation,
    faceForces: Float64Array,
    laws?: readonly MaterialLaw[],
  ): Float64Array {
    const { solid, faceRows, counts } = this;
    const { plastic } = deformation;
    const count = componentCount(solid);
    const state = new Float64Array(plastic?.width ?? 0);
    const confine = (stress: Float64Array, cell: number, a: number): void => {
      const at = 3 * solid.cells.nodes[solid.cells.offsets[cell] + a];
      const law = laws![solid.part[cell]].pointLaw?.(solid.points.subarray(at, at + 3));
      law?.confine(stress, stateAtNode(solid, plastic!, cell, a, state), 0);
    };
    const reader = new StressReader(solid, materialOf, deformation);
    const values = this.extrapolated(reader, ({ stress }) => stress, plastic && laws && confine);
    const surface = new SurfaceStress(solid);
    for (const [face, from] of this.faces) {
      const { nodeCount } = surface.bind(face);
      const material = materialOf(cellOfFace(face));
      const own = plastic && surfaceStateOf(plastic, face);
      const pointLaw = laws?.[solid.part[cellOfFace(face)]].pointLaw;
      surface.load(deformation, faceForces, from);
      for (let a = 0; a < nodeCount; a++) {
        const row = faceRows[from / solid.dimension + a];
        if (row < 0) continue;
        const at = own ? own.row + a * own.width : 0;
        surface.stressAt(a, material, deformation.temperature, own?.rows, at);
        if (own) pointLaw?.(surface.placeOf(a)).confine(surface.stress, own.rows, at);
        for (let m = 0; m < count; m++) values[count * row + m] += surface.stress[m] / counts[row];
      }
    }
    return values;
  }

  /** The plastic state of each row, up to its back stresses: `BACK` numbers (see plastic-field.ts). */
  plasticStates(plastic: PlasticField): Float64Array {
    const { solid, faceRows, cellRows, counts } = this;
    const { ofEntry } = sitesOf(solid);
    const values = new Float64Array(BACK * counts.length);
    const add = (row: number, rows: Float64Array, at: number): void => {
      for (let i = 0; row >= 0 && i < BACK; i++) values[BACK * row + i] += rows[at + i] / counts[row];
    };
    const state = new Float64Array(plastic.width);
    for (const cell of this.cells.filter((cell) => plastic.starts[cell] >= 0))
      for (let at = solid.cells.offsets[cell], a = 0; at < solid.cells.offsets[cell + 1]; at++, a++)
        add(cellRows[ofEntry[at]], stateAtNode(solid, plastic, cell, a, state), 0);
    for (const [face, from] of this.faces) {
      const { rows, row, width } = surfaceStateOf(plastic, face);
      for (let a = 0; width > 0 && a < FACE_NODES; a++)
        add(faceRows[from / solid.dimension + a], rows, row + a * width);
    }
    return values;
  }

  /** The mean of the cells' values of any tensor, in the rows that no face serves. `adjust` may change a cell's value at its node a. */
  extrapolated(
    reader: StressReader,
    tensorOf: (reader: StressReader) => Float64Array,
    adjust?: (tensor: Float64Array, cell: number, a: number) => void,
  ): Float64Array {
    const { solid, cellRows, counts } = this;
    const { ofEntry } = sitesOf(solid);
    const count = componentCount(solid);
    const values = new Float64Array(count * counts.length);
    const [atNodes, tensor] = [new Float64Array(6 * MAX_NODES), new Float64Array(6)];
    const add = (row: number, share: number, own: Float64Array): void => {
      for (let m = 0, at = count * row; m < count; m++) values[at++] += share * own[m];
    };
    for (const cell of this.cells) {
      reader.bind(cell);
      const { table, shares } = extrapolationOf(reader.element.map.type);
      const start = solid.cells.offsets[cell];
      const nodes = shares[0].length;
      if (adjust) atNodes.fill(0);
      for (let q = 0; q < table.count; q++) {
        reader.moveTo(table, q);
        const own = tensorOf(reader);
        const ofPoint = shares[q];
        for (let a = 0; a < nodes; a++) {
          const row = cellRows[ofEntry[start + a]];
          if (row < 0) continue;
          if (adjust) for (let m = 0; m < count; m++) atNodes[6 * a + m] += ofPoint[a] * own[m];
          else add(row, ofPoint[a] / counts[row], own);
        }
      }
      for (let a = 0; adjust && a < nodes; a++) {
        const row = cellRows[ofEntry[start + a]];
        if (row < 0) continue;
        for (let m = 0; m < count; m++) tensor[m] = atNodes[6 * a + m];
        adjust(tensor, cell, a);
        add(row, 1 / counts[row], tensor);
      }
    }
    return values;
  }
}
