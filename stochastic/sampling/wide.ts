import { clamp, distance2, tabulate } from '../arrays.js';
import type { JointLaw } from '../laws/joint.js';
import { normals } from './draw.js';

/**
 * Quasi-random points of the law made wider, since a surrogate is at its worst near the edges, with the weights that
 * bring them back to the law. A longer draw begins with the shorter one.
 */
export function widePoints(
  joint: JointLaw,
  count: number,
  stream: string,
  most = 1.5,
): { points: Float64Array; weights: number[] } {
  const d = joint.dimension;
  const widening = Math.min(most, 1 + 1 / d);
  const u = normals(count, d, stream).map((x) => widening * x);
  const origin = new Float64Array(d);
  return {
    points: joint.marginals(joint.correlate(u.slice()).map((z) => clamp(z, -4, 4))),
    weights: tabulate(
      count,
      (i) => widening ** d * Math.exp((distance2(u, i, origin, 0, d) * (widening ** -2 - 1)) / 2),
    ),
  };
}
