// The mean normal round a point leans when its patch of faces is lopsided. Part of any gap or slip then becomes strain,
// which no refinement removes. The normal of the smooth shape at the point does not lean.
import type { ElementType } from '../mesh/elements/types.js';
import type { Surface } from './surface.js';

/** Flat faces keep this share of their own normal. Without it, nothing would stop a frictionless round body from spinning. */
const FACETED = 0.1;

/**
 * Writes the normals at the points of a face, each times its area. `smooth` is the smooth shape's normal at each fan,
 * which a linear face needs. On a quadratic one, the normals at the nodes go through the trace as a displacement does.
 */
export function normalsAtPoints(
  { cells, normals, fans }: Surface,
  smooth: Float64Array,
  face: number,
  { order, nodeCount: n }: ElementType,
  coefficients: Float64Array,
  areas: Float64Array,
  vectors: Float64Array,
): void {
  const start = cells.offsets[face];
  for (let j = 0; j < n; j++)
    for (let i = 0; i < 3; i++) {
      let normal = 0;
      if (order > 1) for (let a = 0; a < n; a++) normal += coefficients[n * j + a] * normals[3 * (start + a) + i];
      else normal = FACETED * normals[3 * (start + j) + i] + (1 - FACETED) * smooth[3 * fans[start + j] + i];
      vectors[3 * j + i] = areas[j] * normal;
    }
}
