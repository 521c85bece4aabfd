import { Mapping } from '../mesh/elements/mapping.js';
import { type ShapeTable, tabulate } from '../mesh/elements/tabulate.js';
import { type ElementType, isSimplex, MAX_NODES } from '../mesh/elements/types.js';
import { depthAt, type Solid } from './solid.js';

/** The integration points of the stiffness, which are also where stresses are reported. */
export function stiffnessTable(solid: Solid, type: ElementType): ShapeTable {
  const exactWithLess = isSimplex(type) && solid.kinematics !== 'axisymmetric';
  return tabulate(type, 2 * type.order - (exactWithLess ? 2 : 0));
}

/** The strain operator B of one cell at one point. Reused from cell to cell; cell vectors hold `dimension` numbers a node. */
export class Element {
  readonly map: Mapping;
  /** N_a / r in an axisymmetric model, else zero. */
  readonly hoop = new Float64Array(MAX_NODES);
  private readonly axisymmetric: boolean;
  private readonly tables: ShapeTable[] = [];

  constructor(readonly solid: Solid) {
    this.map = new Mapping(solid.points);
    this.axisymmetric = solid.kinematics === 'axisymmetric';
  }

  bind(cell: number): ShapeTable {
    const type = this.map.bind(this.solid.cells, cell);
    return (this.tables[type.id] ??= stiffnessTable(this.solid, type));
  }

  /** Moves to point q of the table, and returns the volume that it stands for. */
  moveTo(table: ShapeTable, q: number): number {
    const measure = table.weights[q] * this.map.differentiate(table.dN[q]);
    if (!this.axisymmetric) return measure * this.solid.thickness;
    const N = table.N[q];
    const radius = this.map.locate(N)[0];
    for (let a = 0; a < N.length; a++) this.hoop[a] = N[a] / radius;
    return measure * depthAt(this.solid, radius);
  }

  /** strain = B u. */
  strain(u: Float64Array, strain: Float64Array): void {
    const { gradients: g, type } = this.map;
    let xx = 0,
      yy = 0,
      zz = 0,
      xy = 0,
      yz = 0,
      xz = 0;
    if (this.solid.dimension === 2)
      for (let a = 0; a < type.nodeCount; a++) {
        xx += g[3 * a] * u[2 * a];
        yy += g[3 * a + 1] * u[2 * a + 1];
        zz += this.hoop[a] * u[2 * a];
        xy += g[3 * a + 1] * u[2 * a] + g[3 * a] * u[2 * a + 1];
      }
    else
      for (let a = 0; a < 3 * type.nodeCount; a += 3) {
        xx += g[a] * u[a];
        yy += g[a + 1] * u[a + 1];
        zz += g[a + 2] * u[a + 2];
        xy += g[a + 1] * u[a] + g[a] * u[a + 1];
        yz += g[a + 2] * u[a + 1] + g[a + 1] * u[a + 2];
        xz += g[a + 2] * u[a] + g[a] * u[a + 2];
      }
    strain[0] = xx;
    strain[1] = yy;
    strain[2] = zz;
    strain[3] = xy;
    strain[4] = yz;
    strain[5] = xz;
  }

  /** force += volume · Bᵀ stress. */
  addForces(stress: Float64Array, volume: number, force: Float64Array): void {
    const count = this.map.type.nodeCount;
    const g = this.map.gradients;
    const xx = volume * stress[0],
      yy = volume * stress[1],
      zz = volume * stress[2],
      xy = volume * stress[3];
    if (this.solid.dimension === 2) {
      for (let a = 0; a < count; a++) {
        force[2 * a] += g[3 * a] * xx + g[3 * a + 1] * xy + this.hoop[a] * zz;
        force[2 * a + 1] += g[3 * a + 1] * yy + g[3 * a] * xy;
      }
      return;
    }
    const yz = volume * stress[4],
      xz = volume * stress[5];
    for (let a = 0; a < 3 * count; a += 3) {
      force[a] += g[a] * xx + g[a + 1] * xy + g[a + 2] * xz;
      force[a + 1] += g[a] * xy + g[a + 1] * yy + g[a + 2] * yz;
      force[a + 2] += g[a] * xz + g[a + 1] * yz + g[a + 2] * zz;
    }
  }

  /** Adds a cell vector into a nodal one. */
  scatter(local: Float64Array, nodal: Float64Array): void {
    const d = this.solid.dimension;
    const { nodes, type } = this.map;
    for (let a = 0; a < type.nodeCount; a++) for (let k = 0; k < d; k++) nodal[d * nodes[a] + k] += local[d * a + k];
  }
}
