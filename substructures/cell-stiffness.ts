import { MAX_NODES } from '../mesh/elements/types.js';
import { Element } from './element.js';
import type { Material } from './material.js';
import type { Solid } from './solid.js';

/**
 * Each node has three strain factors g: its gradient, or in the plane ∂/∂x, ∂/∂y and N / r. STRAINED[d][i][k] is the
 * strain component that g_k u_i enters, or -1.
 */
// prettier-ignore
const STRAINED = {
  2: [[0, 3, 2], [3, 1, -1]],
  3: [[0, 3, 5], [3, 1, 4], [5, 4, 2]],
};

/** The terms of K_ij = Σ D(ik, jl) G_kl that are not zero. Those of entry e end at `ends[e]`. */
interface Terms {
  readonly ends: Int32Array;
  readonly products: Int32Array;
  readonly moduli: Float64Array;
}

/**
 * The stiffness of one cell at a time, block by block. The material is the same all over a cell, so the products
 * G = ∫ g_a g_bᵀ are integrated first, and it is applied once.
 */
export class CellStiffness {
  readonly element: Element;
  private readonly terms: Terms = {
    ends: new Int32Array(9),
    products: new Int32Array(81),
    moduli: new Float64Array(81),
  };
  private material?: Material;
  /** By node, then by integration point: g, and g times the point's volume. */
  private factors = new Float64Array(0);
  private weighted = new Float64Array(0);
  private stride = 0;
  private readonly G = new Float64Array(9);

  constructor(private readonly solid: Solid) {
    this.element = new Element(solid);
  }

  bind(cell: number, material: Material): void {
    const { element } = this;
    const table = element.bind(cell);
    const { gradients, type } = element.map;
    const stride = (this.stride = 3 * table.count);
    if (this.factors.length < stride * MAX_NODES) {
      this.factors = new Float64Array(stride * MAX_NODES);
      this.weighted = new Float64Array(stride * MAX_NODES);
    }
    const { factors, weighted } = this;
    const plane = this.solid.dimension === 2;
    for (let q = 0; q < table.count; q++) {
      const volume = element.moveTo(table, q);
      for (let a = 0, at = 3 * q; a < type.nodeCount; a++, at += stride) {
        weighted[at] = volume * (factors[at] = gradients[3 * a]);
        weighted[at + 1] = volume * (factors[at + 1] = gradients[3 * a + 1]);
        weighted[at + 2] = volume * (factors[at + 2] = plane ? element.hoop[a] : gradients[3 * a + 2]);
      }
    }
    if (material !== this.material) this.listTerms((this.material = material).stiffness);
  }

  /** Adds the block of the cell's nodes a and b, by rows, to `values` from `start` on. */
  addBlock(a: number, b: number, values: Float64Array, start: number): void {
    const { factors, weighted, stride, G } = this;
    let xx = 0,
      xy = 0,
      xz = 0,
      yx = 0,
      yy = 0,
      yz = 0,
      zx = 0,
      zy = 0,
      zz = 0;
    for (let i = a * stride, j = b * stride, end = i + stride; i < end; i += 3, j += 3) {
      const x = weighted[i],
        y = weighted[i + 1],
        z = weighted[i + 2];
      const u = factors[j],
        v = factors[j + 1],
        w = factors[j + 2];
      xx += x * u;
      xy += x * v;
      xz += x * w;
      yx += y * u;
      yy += y * v;
      yz += y * w;
      zx += z * u;
      zy += z * v;
      zz += z * w;
    }
    G[0] = xx;
    G[1] = xy;
    G[2] = xz;
    G[3] = yx;
    G[4] = yy;
    G[5] = yz;
    G[6] = zx;
    G[7] = zy;
    G[8] = zz;
    const { ends, products, moduli } = this.terms;
    const d = this.solid.dimension;
    for (let entry = 0, term = 0; entry < d * d; entry++) {
      let sum = 0;
      for (const end = ends[entry]; term < end; term++) sum += moduli[term] * G[products[term]];
      values[start + entry] += sum;
    }
  }

  private listTerms(D: Float64Array): void {
    const d = this.solid.dimension;
    const { ends, products, moduli } = this.terms;
    for (let entry = 0, term = 0; entry < d * d; ends[entry++] = term) {
      const rows = STRAINED[d][(entry / d) | 0];
      const columns = STRAINED[d][entry % d];
      for (let product = 0; product < 9; product++) {
        const row = rows[(product / 3) | 0];
        const column = columns[product % 3];
        if (row < 0 || column < 0 || D[6 * row + column] === 0) continue;
        products[term] = product;
        moduli[term++] = D[6 * row + column];
      }
    }
  }
}
