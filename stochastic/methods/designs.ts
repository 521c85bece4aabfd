import { distance2, flatten, rowsOf, tensor } from '../arrays.js';
import type { JointLaw } from '../laws/joint.js';
import { normals } from '../sampling/draw.js';
import type { Study } from '../study.js';

export function cornersOf({ low, high }: JointLaw): number[][] {
  return tensor(low.map((x, j) => [x, high[j]]));
}

export function centreOf({ low, high }: JointLaw): number[] {
  return low.map((x, j) => (x + high[j]) / 2);
}

/**
 * Quasi-random points of the law made wider, since a fit is at its worst near the edges, with the weights that bring
 * them back to the law. A longer design begins with the shorter one.
 */
export function wideDesign({ joint, settings }: Study, count: number): { points: number[][]; weights: number[] } {
  const d = joint.dimension;
  const widening = Math.min(1.5, 1 + 1 / d);
  const u = normals(count, d, `design ${settings.seed}`).map((x) => widening * x);
  const z = joint.correlate(u.slice()).map((x) => Math.max(-4, Math.min(4, x)));
  const origin = new Float64Array(d);
  const points = rowsOf(joint.marginals(z), count, d);
  return {
    points,
    weights: points.map((_, i) => Math.exp((distance2(u, i, origin, 0, d) * (widening ** -2 - 1)) / 2)),
  };
}

/** The points that are further than `gap`, in the unit box, from all of `others` and from the ones before them. */
export function apart(joint: JointLaw, points: number[][], others: number[][], gap: number): number[][] {
  const taken = others.map((point) => joint.unit(point));
  const unit = joint.unit(flatten(points));
  return points.filter((point, i) => {
    if (taken.some((other) => distance2(unit, i, other, 0, joint.dimension) < gap * gap)) return false;
    return taken.push(joint.unit(point));
  });
}
