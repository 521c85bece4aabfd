import { dot } from '../../numerics/small.js';
import { across, minus, norm, plus, pointAt, times, unit, type Vector } from '../vector.js';

/** A turn of more than 35 degrees between neighbouring facets or segments is a corner. */
export const SMOOTH_COSINE = Math.cos((35 * Math.PI) / 180);

/** From the middle of the edge (a, b) to the smooth shape that it stands for; undefined for an edge not on it. */
export type Bulge = (a: number, b: number) => Vector | undefined;

export const STRAIGHT: Vector = [0, 0, 0];

export function addTo<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

/** Bulges of the segments of a network of polygons. They are exact on circles, and zero on straight lines. */
export function curveBulges(points: Float64Array, segments: Iterable<ArrayLike<number>>): Bulge {
  const neighbours = new Map<number, number[]>();
  for (const segment of segments) {
    addTo(neighbours, segment[0], segment[1]);
    addTo(neighbours, segment[1], segment[0]);
  }
  const chord = (from: number, to: number): Vector => minus(pointAt(points, to), pointAt(points, from));

  /** Where the curve goes on from a through b, and the curvature and inward direction of the circle there. */
  const bend = (a: number, b: number): { next: number; curvature: number; inwards: Vector } | undefined => {
    const around = neighbours.get(b)!;
    if (around.length !== 2) return undefined;
    const next = around[around[0] === a ? 1 : 0];
    const [before, after] = [unit(chord(a, b)), unit(chord(b, next))];
    if (dot(before, after) < SMOOTH_COSINE) return undefined;
    const inwards = across(after, before);
    return { next, curvature: (2 * norm(inwards)) / norm(chord(a, next)), inwards };
  };

  /** The curvature vectors at the end b of the segment and at the next node, both normal to the segment. */
  const ahead = (a: number, b: number): Vector[] => {
    const near = bend(a, b);
    const far = near && bend(b, near.next);
    const axis = unit(chord(a, b));
    return [near, far].flatMap((found) => {
      if (!found) return [];
      const inwards = across(found.inwards, axis);
      return [norm(inwards) > 1e-9 ? times(unit(inwards), found.curvature) : STRAIGHT];
    });
  };

  return (a, b) => {
    if (!neighbours.get(a)?.includes(b)) return undefined;
    const [left, right] = [ahead(b, a), ahead(a, b)];
    if (left[0] === STRAIGHT || right[0] === STRAIGHT) return STRAIGHT;
    // The two neighbouring curvatures that agree best are trusted, so that a fillet does not bend the flat beside it.
    let curvature = STRAIGHT;
    let least = 0.5;
    for (const [p, q] of [left, right, [left[0], right[0]]]) {
      if (!p || !q) continue;
      const mismatch = norm(minus(p, q)) / (norm(p) + norm(q));
      if (mismatch < least) [least, curvature] = [mismatch, q === right[0] ? times(plus(p, q), 0.5) : p];
    }
    const half = norm(chord(a, b)) / 2;
    const sine = Math.min(1, norm(curvature) * half);
    return times(curvature, -(half * half) / (1 + Math.sqrt(1 - sine * sine)));
  };
}
