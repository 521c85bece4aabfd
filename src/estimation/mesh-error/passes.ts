import type { Snapshot } from '../../latin/point.js';
import { materialsVaryInTime } from '../../model/materials.js';
import type { Model } from '../../model/model.js';
import { creBytes } from '../energy/cre.js';

/** A solved point, and its weight in a mean. */
export interface WeightedPoint extends Pick<Snapshot, 'point' | 'steps'> {
  readonly weight: number;
}

/** Steps of points, as pairs of their indices, that are estimated at once and so share the work on the geometry. */
export type Pass = readonly (readonly [point: number, step: number])[];

/** The moments of one pass take at most about this much memory, unless it has a single case. */
const PASS_BYTES = 0.8e9;

/** Cases can share a pass if their materials differ by a factor at most. */
export function planPasses(model: Model, points: readonly WeightedPoint[]): Pass[] {
  const byPoint = points.map(({ steps }, i) => steps.map((_, step) => [i, step] as const));
  if (materialsVaryInTime(model)) return byPoint.flat().map((pair) => [pair]);
  const most = Math.max(1, Math.floor(PASS_BYTES / creBytes(model.solid).perCase));
  const groups = model.materials.every(({ change }) => change !== 'any') ? [byPoint.flat()] : byPoint;
  return groups.flatMap((group) => {
    const size = Math.ceil(group.length / Math.ceil(group.length / most));
    return Array.from({ length: Math.ceil(group.length / size) }, (_, i) => group.slice(size * i, size * (i + 1)));
  });
}

/** The bytes that a team needs for a pass. */
export function passBytes({ solid, interfaces }: Model, cases: number): number {
  const { perCase, fixed } = creBytes(solid);
  return fixed + 8 * solid.part.length + cases * (perCase + 8 * (interfaces.length + 1));
}
