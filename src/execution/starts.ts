import { shareAll } from '../../base/shared.js';
import { addScaled, factorSmall, solveSmall } from '../../numerics/small.js';
import { BASIS_SIZE, type ReducedBasis, type Start } from '../latin/reduced-basis.js';
import type { Request, Snapshot } from '../latin/point.js';

/** The state of the snapshots mixed with these weights, step by step. */
function mixStarts(snapshots: readonly Snapshot[], weights: ArrayLike<number>): Start[] | undefined {
  return snapshots[0]?.steps.map(({ traction, W }, step) => {
    const start = { traction: new Float64Array(traction.length), W: new Float64Array(W.length) };
    snapshots.forEach(({ steps }, k) => {
      if (!weights[k]) return;
      addScaled(start.traction, weights[k], steps[step].traction);
      addScaled(start.W, weights[k], steps[step].W);
    });
    return start;
  });
}

/** One over the range of each variable among some points. */
export const inverseRanges = (points: readonly (readonly number[])[]): number[] =>
  points[0].map((_, j) => {
    const range = points.reduce((most, point) => Math.max(most, Math.abs(point[j] - points[0][j])), 0);
    return range > 0 ? 1 / range : 0;
  });

export function squaredDistance(a: readonly number[], b: readonly number[], scale: readonly number[]): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += ((a[j] - b[j]) * scale[j]) ** 2;
  return sum;
}

interface Neighbour {
  readonly snapshot: Snapshot;
  readonly index: number;
  readonly distance: number;
}

/** The weights of a linear fit to the nearest few of some snapshots, which come in order of distance. */
function fitNear(neighbours: readonly Neighbour[], point: readonly number[], scale: readonly number[]): number[] {
  const n = point.length + 1;
  const nearest = neighbours.slice(0, 2 * n);
  const radius = nearest[0].distance;
  if (radius === 0) return [1];
  const rows = nearest.map(({ snapshot }) => [
    1,
    ...point.map((x, j) => ((snapshot.point[j] - x) * scale[j]) / Math.sqrt(radius)),
  ]);
  const trust = nearest.map(({ distance }) => (radius / distance) ** 2);
  // The ridge on the slopes falls back on a plain mean where the snapshots are too few to give one.
  const normal = new Float64Array(n * n).map((_, at) =>
    rows.reduce(
      (sum, row, i) => sum + trust[i] * row[at % n] * row[Math.floor(at / n)],
      at > 0 && at % (n + 1) === 0 ? 1e-3 : 0,
    ),
  );
  const first = new Float64Array(n).fill(1, 0, 1);
  factorSmall(normal, n);
  solveSmall(normal, n, first);
  return rows.map((row, i) => trust[i] * row.reduce((sum, value, j) => sum + value * first[j], 0));
}

const members = new WeakMap<Snapshot, ReducedBasis['members'][number]>();

/** What a basis needs of a snapshot. It is one object for all the requests, so it is sent once with a batch. */
function memberOf(snapshot: Snapshot): ReducedBasis['members'][number] {
  const { point, steps } = snapshot;
  if (!members.has(snapshot))
    members.set(snapshot, shareAll({ point, steps: steps.map(({ traction, W }) => ({ traction, W })) }));
  return members.get(snapshot)!;
}

/**
 * A request that starts from the snapshots, with their `given` weights or else those of a local fit. With `reduced`, it
 * brings them along as a basis. Both are worked out when they are sent: never for a stored point, and never for all the points at once.
 */
export function requestNear(
  snapshots: readonly Snapshot[],
  point: readonly number[],
  reduced: boolean,
  given?: ArrayLike<number>,
): Request {
  const count = snapshots.length;
  if (count === 0) return { point };
  const weighed = (): { near: Snapshot[]; weights: Float64Array } => {
    const known = snapshots.slice(0, count);
    const scale = inverseRanges([point, ...known.map((snapshot) => snapshot.point)]);
    const neighbours = known
      .map((snapshot, index) => ({ snapshot, index, distance: squaredDistance(snapshot.point, point, scale) }))
      .sort((a, b) => a.distance - b.distance);
    const weights = given ? neighbours.map(({ index }) => given[index]) : fitNear(neighbours, point, scale);
    const used = [...neighbours.keys()].filter((i) => weights[i] || i < BASIS_SIZE);
    return { near: used.map((i) => neighbours[i].snapshot), weights: Float64Array.from(used, (i) => weights[i] ?? 0) };
  };
  return {
    point,
    get start() {
      const { near, weights } = weighed();
      return mixStarts(near, weights);
    },
    get basis() {
      const found = reduced ? weighed() : undefined;
      return found && { members: found.near.map(memberOf), weights: found.weights };
    },
  };
}

/** Up to `count` of the points, by index, each as far as can be from those before it. */
export function spreadOut(points: readonly (readonly number[])[], count: number): number[] {
  const scale = inverseRanges(points);
  const distances = new Float64Array(points.length).fill(Infinity);
  const chosen: number[] = [];
  for (let next = 0; chosen.length < Math.min(count, points.length);) {
    const last = next;
    chosen.push(last);
    distances[last] = -1;
    for (let i = 0; i < points.length; i++)
      distances[i] = Math.min(distances[i], squaredDistance(points[i], points[last], scale));
    next = distances.reduce((best, distance, i) => (distance > distances[best] ? i : best), 0);
  }
  return chosen;
}
