import { columnOf, pickRows, systematic, total } from '../arrays.js';
import type { Limits } from '../port.js';
import type { Response, Surrogate } from '../surrogates/surrogate.js';

/** Weighted points of the law, with one quantity's distance to failure at each. */
export interface Cloud {
  points: Float64Array;
  /** Negative where it fails. */
  margins: Float64Array;
  /** The probability that each point stands for. Equal shares when absent. */
  masses?: Float64Array;
}

export function marginsOf(y: Float64Array, { above = Infinity, below = -Infinity }: Limits): Float64Array {
  const margins = new Float64Array(y.length);
  for (let i = 0; i < y.length; i++) {
    const margin = Math.min(above - y[i], y[i] - below);
    margins[i] = Number.isNaN(margin) ? Infinity : margin;
  }
  return margins;
}

/** Each limit on its own. */
export function sidesOf({ above, below }: Limits): Limits[] {
  return [...(above === undefined ? [] : [{ above }]), ...(below === undefined ? [] : [{ below }])];
}

/** The margins of quantity q on a surrogate. A point with no solution fails. */
export async function marginsAt(surrogate: Surrogate, q: number, points: Float64Array, limits?: Limits) {
  const { model, joint } = surrogate.context;
  const count = points.length / joint.dimension;
  const values = columnOf(await surrogate.response(points, count), q, model.quantities.length);
  const margins = marginsOf(values, limits ?? model.quantities[q].failure!);
  surrogate.lostness(points, count)?.forEach((lostness, i) => lostness > 0 && (margins[i] = -Infinity));
  return margins;
}

export function failureCount(margins: Float64Array): number {
  let count = 0;
  for (let i = 0; i < margins.length; i++) if (margins[i] < 0) count++;
  return count;
}

/** How much each point deserves to be kept: 1 at the limit, then falling as the square of the margin. */
function appealOf(margins: Float64Array): Float64Array {
  const some = margins.subarray(0, 1024).filter(Number.isFinite);
  const near = total(some.map(Math.abs)) / (20 * some.length) || 1;
  const appeal = new Float64Array(margins.length);
  for (let i = 0; i < margins.length; i++) {
    const closeness = near / (Math.abs(margins[i]) + near);
    appeal[i] = closeness * closeness;
  }
  return appeal;
}

/** A thinned cloud, dense near the limit, with the surrogate's doubt at each point. */
export interface Band extends Required<Cloud> {
  doubts: Float64Array;
  /** The probability that may wrongly be counted as failing, and as safe. */
  failing: number;
  safe: number;
}

export async function bandOf(
  surrogate: Surrogate,
  doubt: Response,
  q: number,
  cloud: Cloud,
  size: number,
): Promise<Band> {
  const { joint, model } = surrogate.context;
  const count = cloud.margins.length;
  const appeal = appealOf(cloud.margins);
  const step = total(appeal) / size;
  const drawn = [...systematic(appeal, size)];
  const indices = drawn.map(([i]) => i);
  const points = pickRows(cloud.points, indices, joint.dimension);
  const margins = pickRows(cloud.margins, indices, 1);
  const masses = Float64Array.from(
    drawn,
    ([i, times]) => ((cloud.masses?.[i] ?? 1 / count) * times * step) / appeal[i],
  );
  const doubts = indices.length ? columnOf(await doubt(points, indices.length), q, model.quantities.length) : margins;
  const doubtful = (fails: boolean) =>
    total(masses.filter((_, i) => margins[i] < 0 === fails && Math.abs(margins[i]) < doubts[i]));
  return { points, margins, masses, doubts, failing: doubtful(true), safe: doubtful(false) };
}
