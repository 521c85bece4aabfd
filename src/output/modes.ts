// A few modes that carry nearly all the scatter of the snapshots: their principal components under the variables' law.
import { sharedFloats } from '../../base/shared.js';
import { gram, mixRows, multiply } from '../../numerics/dense.js';
import { addScaled, dot } from '../../numerics/small.js';
import { eigenpairs } from '../../stochastic/libraries.js';

/** The law of the weights on n snapshots: their mean, their n × n covariance, and samples × n draws. */
export interface WeightLaw {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  readonly draws: Float64Array;
}

/** A field is its mean plus each mode times a coordinate. Coordinates are uncorrelated, with unit variance. */
export interface Modes {
  readonly count: number;
  /** (1 + count) × n: the mean, then each mode, as combinations of the snapshots. */
  readonly mix: Float64Array;
  /** n × count: the coordinates of each snapshot. */
  readonly coordinates: Float64Array;
  /** The share of the variance that the modes carry. */
  readonly captured: number;
}

/** Below this share of the field's own size, a difference between snapshots is the solver's noise. */
const NOISE = 1e-7;
/** Products of the Gram matrix that are worth their time. */
const WORK = 3e7;

/** The inner products of the snapshots less their mean, on evenly spread columns; and the square of that mean. */
function centredProducts(rows: readonly Float64Array[], mean: Float64Array): [Float64Array, number] {
  const n = rows.length;
  const length = rows[0].length;
  const size = Math.min(length, Math.max(256, Math.floor(WORK / n ** 2)));
  // The golden ratio avoids always picking the same component.
  const columns = new Int32Array(size).map((_, i) => (size < length ? ((i * 0.618033988749895) % 1) * length : i));
  const [matrix, centre, products] = [new Float64Array(n * size), new Float64Array(size), new Float64Array(n * n)];
  const copies = rows.map((row, k) => {
    const copy = matrix.subarray(k * size, (k + 1) * size);
    for (let i = 0; i < size; i++) copy[i] = row[columns[i]];
    addScaled(centre, mean[k], copy);
    return copy;
  });
  for (const copy of copies) addScaled(copy, -1, centre);
  if (size > 0) gram(matrix, products, n, size);
  return [products, dot(centre, centre)];
}

/** Orthonormal directions, each towards the snapshot that is worst represented so far: a pivoted Cholesky factor. */
function directions(products: Float64Array, n: number, most: number, floor: number) {
  const left = new Float64Array(n).map((_, k) => products[k * (n + 1)]);
  const found: { coordinates: Float64Array; mix: Float64Array }[] = [];
  while (found.length < most) {
    const pivot = left.reduce((best, value, k) => (value > left[best] ? k : best), 0);
    if (!(left[pivot] > floor)) break;
    const length = Math.sqrt(left[pivot]);
    const coordinates = products.slice(pivot * n, (pivot + 1) * n).map((product) => product / length);
    const mix = new Float64Array(n);
    mix[pivot] = 1 / length;
    for (const before of found) {
      addScaled(coordinates, -before.coordinates[pivot] / length, before.coordinates);
      addScaled(mix, -before.coordinates[pivot] / length, before.mix);
    }
    for (let k = 0; k < n; k++) left[k] -= coordinates[k] ** 2;
    found.push({ coordinates, mix });
  }
  return found;
}

/** Stops at `most` modes, or when what is left is `tolerance` times the standard deviation. */
export function findModes(rows: readonly Float64Array[], law: WeightLaw, most: number, tolerance: number): Modes {
  const n = rows.length;
  const [products, square] = centredProducts(rows, law.mean);
  const variance = dot(products, law.covariance);
  const floor = Math.max(NOISE ** 2 * square, tolerance ** 2 * variance);
  const basis = directions(products, n, Math.min(n - 1, 2 * most), floor / 4);
  const spread = basis.map(({ coordinates }) =>
    new Float64Array(n).map((_, k) => dot(coordinates, law.covariance.subarray(k * n))),
  );
  const pairs = basis.length > 0 ? eigenpairs(basis.map((a) => spread.map((b) => dot(a.coordinates, b)))) : [];
  let left = pairs.reduce((sum, { value }) => sum + value, 0);
  const kept = pairs.slice(0, most).filter(({ value }) => (left -= value) + value > floor);
  const count = kept.length;
  const [mix, coordinates] = [new Float64Array((count + 1) * n), new Float64Array(n * count)];
  mix.set(law.mean);
  kept.forEach(({ value, vector }, m) => {
    const mode = mix.subarray((m + 1) * n, (m + 2) * n);
    const size = Math.sqrt(value);
    basis.forEach((direction, r) => {
      addScaled(mode, vector[r] * size, direction.mix);
      for (let k = 0; k < n; k++) coordinates[k * count + m] += (vector[r] / size) * direction.coordinates[k];
    });
    addScaled(mode, -mode.reduce((sum, weight) => sum + weight), law.mean);
  });
  const carried = kept.reduce((sum, { value }) => sum + value, 0);
  return { count, mix, coordinates, captured: variance > floor ? Math.min(1, carried / variance) : 1 };
}

/** The mean, then each mode, on memory that workers share. */
export function combine({ mix, count }: Pick<Modes, 'mix' | 'count'>, rows: readonly Float64Array[]): Float64Array[] {
  const out = Array.from({ length: count + 1 }, () => sharedFloats(rows[0].length));
  mixRows(mix, rows, out);
  return out;
}

/**
 * The coordinates of the law's first draws, samples × modes, adjusted to the exact mean and covariance. A few of them
 * then give the moments of what is linear exactly, and of von Mises stress closely.
 */
export function matchedSamples({ coordinates, count }: Modes, law: WeightLaw, most: number): Float64Array {
  const n = law.mean.length;
  const size = Math.min(most, law.draws.length / n);
  const samples = new Float64Array(size * count);
  if (count > 0) multiply(law.draws, coordinates, samples, size, n, count);
  const done = [new Float64Array(size).fill(1)];
  for (let m = 0; m < count; m++) {
    const column = new Float64Array(size).map((_, s) => samples[s * count + m]);
    for (const other of done) addScaled(column, -dot(column, other) / size, other);
    const std = Math.sqrt(dot(column, column) / size);
    const unit = column.map((value) => (std > 1e-6 ? value / std : 0));
    unit.forEach((value, s) => (samples[s * count + m] = value));
    done.push(unit);
  }
  return samples;
}
