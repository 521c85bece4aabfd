import { typeOf } from '../../../mesh/elements/cells.js';
import { isSimplex } from '../../../mesh/elements/types.js';
import { factorSmall, forwardSmall, invert3 } from '../../../numerics/small.js';
import type { Material } from '../../../substructures/material.js';
import type { Solid } from '../../../substructures/solid.js';

/** The tolerance within which straightness is a matter of rounding alone, well below the solver's default one. */
export const EXACTLY = 1e-7;

/** The one within which a cell is straight to the digits of a mesh file. */
export const STRAIGHT = 1e-5;

/** Whether a cell is a simplex of a plane or 3D model whose mid-edge nodes are within `tolerance` of the middles. */
export function isStraightSimplex(solid: Solid, cell: number, tolerance = STRAIGHT): boolean {
  const { cells, points } = solid;
  const type = typeOf(cells, cell);
  if (!isSimplex(type) || solid.kinematics === 'axisymmetric') return false;
  const start = cells.offsets[cell];
  for (let a = type.cornerCount; a < type.nodeCount; a++) {
    const middle = 3 * cells.nodes[start + a];
    const from = 3 * cells.nodes[start + type.parents[a][0]];
    const to = 3 * cells.nodes[start + type.parents[a][1]];
    let offset = 0;
    let length = 0;
    for (let k = 0; k < 3; k++) {
      offset += (points[middle + k] - (points[from + k] + points[to + k]) / 2) ** 2;
      length += (points[to + k] - points[from + k]) ** 2;
    }
    if (offset > tolerance * tolerance * length) return false;
  }
  return true;
}

const [edges, slopes] = [new Float64Array(9), new Float64Array(9)];

/** A tetrahedron's longest edge over its least height, which is 1.22 if it is regular. */
export function flatness({ cells, points }: Solid, cell: number): number {
  const start = cells.offsets[cell];
  let [longest, steepest] = [0, 0];
  for (let a = 1; a < 4; a++)
    for (let b = 0; b < a; b++) {
      let length = 0;
      for (let k = 0; k < 3; k++) {
        const along = points[3 * cells.nodes[start + a] + k] - points[3 * cells.nodes[start + b] + k];
        if (b === 0) edges[3 * k + a - 1] = along;
        length += along * along;
      }
      longest = Math.max(longest, length);
    }
  invert3(edges, slopes);
  for (let a = 0; a < 4; a++) {
    let slope = 0;
    for (let k = 0; k < 3; k++) slope += (a < 3 ? slopes[3 * a + k] : slopes[k] + slopes[3 + k] + slopes[6 + k]) ** 2;
    steepest = Math.max(steepest, slope);
  }
  return Math.sqrt(longest * steepest);
}

/** How far a tetrahedron's mid-edge nodes are from the middles, at most, as a share of its own size in that direction. */
export function curvature({ cells, points }: Solid, cell: number): number {
  const { nodeCount, parents } = typeOf(cells, cell);
  const place = (a: number, k: number): number => points[3 * cells.nodes[cells.offsets[cell] + a] + k];
  for (let at = 0; at < 9; at++) edges[at] = place((at % 3) + 1, (at / 3) | 0) - place(0, (at / 3) | 0);
  invert3(edges, slopes);
  let most = 0;
  for (let a = 4; a < nodeCount; a++) {
    let sum = 0;
    for (let j = 0; j < 3; j++) {
      let along = 0;
      for (let k = 0; k < 3; k++)
        along += slopes[3 * j + k] * (place(a, k) - (place(parents[a][0], k) + place(parents[a][1], k)) / 2);
      sum += along;
      most = Math.max(most, Math.abs(along));
    }
    most = Math.max(most, Math.abs(sum));
  }
  return most;
}

/** The stress component at row i and column j of the tensor, at `3 * i + j`. */
export const COMPONENT = Int32Array.of(0, 3, 5, 3, 1, 4, 5, 4, 2);

const IN_PLANE = [0, 1, 3];
const AXISYMMETRIC = [0, 1, 2, 3];
const ALL = [0, 1, 2, 3, 4, 5];

/** The components on which a strain error can do work. */
export const workingComponents = ({ kinematics }: Solid): readonly number[] =>
  kinematics === '3d' ? ALL : kinematics === 'axisymmetric' ? AXISYMMETRIC : IN_PLANE;

const whitenings = new WeakMap<Material, Float64Array>();

/** The lower triangular W, over the working components, for which |W σ|² = σ : K⁻¹ σ. */
export function whitening(material: Material, components: readonly number[]): Float64Array {
  const n = components.length;
  let W = whitenings.get(material);
  if (W?.length === n * n) return W;
  const factor = Float64Array.from(components.flatMap((i) => components.map((j) => material.stiffness[6 * i + j])));
  factorSmall(factor, n);
  W = new Float64Array(n * n);
  const column = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    column.fill(0)[j] = 1;
    forwardSmall(factor, n, column);
    for (let i = 0; i < n; i++) W[n * i + j] = column[i];
  }
  whitenings.set(material, W);
  return W;
}
