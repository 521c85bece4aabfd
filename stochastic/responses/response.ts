import { gram, multiply } from '../../numerics/dense.js';
import { addScaled, dot } from '../../numerics/small.js';
import { itemValue, reduce, type Reduction } from './reduction.js';

/** Samples of a batch that are evaluated in full, to choose and to check a cheaper way for the rest. */
const PILOT = 96;
/** An item is kept when it comes within this many of its standard deviations of being the extreme. */
const MARGIN = 5;
/** An expansion may miss by this share of the standard deviation. */
const EXPANSION_ERROR = 2e-3;
/** Numbers in the buffer that interpolated readings pass through. */
const BUFFER = 1 << 15;

let block = new Float64Array(0);

/** Rows of a matrix of `size` columns, evenly picked. */
function pilotOf(weights: Float64Array, count: number, size: number): Float64Array {
  const pilot = new Float64Array(PILOT * size);
  for (let i = 0; i < PILOT; i++) {
    // The golden ratio avoids the strides at which a quasi-random sequence repeats itself.
    const row = Math.floor(((i * 0.618033988749895) % 1) * count);
    pilot.set(weights.subarray(row * size, row * size + size), i * size);
  }
  return pilot;
}

/** Interpolates the readings of the snapshots, then reduces: kinks of a maximum or a product are not smoothed away. */
export class Response {
  private readonly size: number;
  /** One row a snapshot. For an extreme, only the items that might hold it. */
  readonly matrix: Float64Array;
  /** The value is linear · w + wᵀ quadratic w, with that last term over linear · w for a sum of lengths. */
  private form?: { linear: Float64Array; quadratic: Float64Array };

  constructor(
    private readonly reduction: Reduction,
    readings: readonly Float64Array[],
  ) {
    const size = (this.size = readings.length);
    const length = readings[0].length;
    this.matrix = new Float64Array(size * length);
    readings.forEach((reading, k) => this.matrix.set(reading, k * length));
    if (reduction.item === 'product') this.form = this.productForm();
    else if (reduction.over !== 'sum' && size > 2) this.matrix = this.contenders(this.matrix, this.matrix, size);
  }

  /** Writes the value for each row of `weights` (count × snapshots) at `out[i * stride + offset]`. */
  evaluate(weights: Float64Array, count: number, out: Float64Array, stride = 1, offset = 0): void {
    const { reduction, size } = this;
    const store = (i: number, value: number): unknown => (out[i * stride + offset] = value);
    if (reduction.item === 'product') return this.byForm(weights, count, store);
    if (count < 4 * PILOT || this.matrix.length <= 8 * size) return this.inFull(this.matrix, weights, count, store);
    const pilot = pilotOf(weights, count, size);
    if (reduction.over !== 'sum') {
      const sampled = new Float64Array((PILOT * this.matrix.length) / size);
      multiply(pilot, this.matrix, sampled, PILOT, size, this.matrix.length / size);
      return this.inFull(this.contenders(this.matrix, sampled, PILOT), weights, count, store);
    }
    return this.expansionHolds(pilot)
      ? this.byForm(weights, count, store)
      : this.inFull(this.matrix, weights, count, store);
  }

  /** Calls `visit` with the product of `weights` and a matrix, a block of rows at a time. */
  private inBlocks(
    matrix: Float64Array,
    weights: Float64Array,
    count: number,
    visit: (block: Float64Array, first: number, rows: number, length: number) => void,
  ): void {
    const { size } = this;
    const length = matrix.length / size;
    const most = Math.min(count, Math.max(16, Math.floor(BUFFER / length)));
    if (block.length < most * length) block = new Float64Array(most * length);
    for (let first = 0; first < count; first += most) {
      const rows = Math.min(most, count - first);
      multiply(weights.subarray(first * size), matrix, block, rows, size, length);
      visit(block, first, rows, length);
    }
  }

  private inFull(
    matrix: Float64Array,
    weights: Float64Array,
    count: number,
    store: (i: number, value: number) => void,
  ): void {
    this.inBlocks(matrix, weights, count, (block, first, rows, length) => {
      for (let i = 0; i < rows; i++) store(first + i, reduce(this.reduction, block, i * length, (i + 1) * length));
    });
  }

  private byForm(weights: Float64Array, count: number, store: (i: number, value: number) => void): void {
    const { size, reduction } = this;
    const { linear, quadratic } = this.form!;
    this.inBlocks(quadratic, weights, count, (block, first, rows) => {
      for (let i = 0; i < rows; i++) {
        let one = 0;
        let two = 0;
        for (let k = 0, at = (first + i) * size; k < size; k++, at++) {
          one += linear[k] * weights[at];
          two += block[i * size + k] * weights[at];
        }
        const value = reduction.item === 'product' ? two : one && Math.abs(one + two / one);
        store(first + i, reduction.nonNegative && value <= 0 ? 0 : value);
      }
    });
  }

  /** The columns of `matrix` whose item is near the extreme, judged by `count` rows of readings. */
  private contenders(matrix: Float64Array, readings: Float64Array, count: number): Float64Array {
    const { reduction, size } = this;
    const { width } = reduction;
    const length = matrix.length / size;
    const [sum, squares, least] = [
      new Float64Array(length / width),
      new Float64Array(length / width),
      new Float64Array(length / width).fill(Infinity),
    ];
    const unclamped = { ...reduction, nonNegative: false };
    for (let row = 0; row < count; row++) {
      const extreme = reduce(unclamped, readings, row * length, (row + 1) * length);
      for (let item = 0; item < sum.length; item++) {
        const behind = Math.abs(extreme - itemValue(reduction, readings, row * length + item * width));
        sum[item] += behind;
        squares[item] += behind * behind;
        least[item] = Math.min(least[item], behind);
      }
    }
    const kept = [...sum.keys()].filter((item) => {
      const mean = sum[item] / count;
      return least[item] === 0 || mean <= MARGIN * Math.sqrt(Math.max(0, squares[item] / count - mean * mean));
    });
    const narrow = new Float64Array(size * kept.length * width);
    for (let k = 0, at = 0; k < size; k++)
      for (const item of kept) for (let c = 0; c < width; c++) narrow[at++] = matrix[k * length + item * width + c];
    return narrow;
  }

  /** A sum of products is exactly a quadratic form of the weights. */
  private productForm(): { linear: Float64Array; quadratic: Float64Array } {
    const { size, matrix } = this;
    const pairs = matrix.length / size / 2;
    const [first, second, quadratic] = [
      new Float64Array(size * pairs),
      new Float64Array(size * pairs),
      new Float64Array(size * size),
    ];
    for (let k = 0; k < size; k++)
      for (let i = 0; i < pairs; i++) {
        first[k * pairs + i] = matrix[2 * (k * pairs + i)];
        second[i * size + k] = matrix[2 * (k * pairs + i) + 1];
      }
    multiply(first, second, quadratic, size, pairs, size);
    return { linear: new Float64Array(size), quadratic };
  }

  /** Whether the last expansion of a sum of lengths, or else a new one about the pilot's mean, matches the pilot. */
  private expansionHolds(pilot: Float64Array): boolean {
    const exact = new Float64Array(PILOT);
    this.inFull(this.matrix, pilot, PILOT, (i, value) => (exact[i] = value));
    const mean = exact.reduce((sum, value) => sum + value) / PILOT;
    const allowed = exact.reduce(
      (sum, value) => sum + (EXPANSION_ERROR * (value - mean)) ** 2 + (1e-12 * mean) ** 2,
      0,
    );
    const holds = (): boolean => {
      let missed = 0;
      this.byForm(pilot, PILOT, (i, value) => (missed += (value - exact[i]) ** 2));
      return missed <= allowed;
    };
    if (this.form && holds()) return true;
    this.form = this.expansion(pilot);
    return holds();
  }

  /** |v| ≈ n·v + |v − (n·v) n|² / (2 n·v) for each item, with n·v in the divisor taken in proportion to the whole sum. */
  private expansion(pilot: Float64Array): { linear: Float64Array; quadratic: Float64Array } {
    const { size, matrix, reduction } = this;
    const { width } = reduction;
    const length = matrix.length / size;
    const [weights, centre] = [new Float64Array(size), new Float64Array(length)];
    for (let i = 0; i < PILOT; i++) addScaled(weights, 1 / PILOT, pilot.subarray(i * size, i * size + size));
    multiply(weights, matrix, centre, 1, size, length);
    const [linear, across, quadratic] = [
      new Float64Array(size),
      new Float64Array(matrix.length),
      new Float64Array(size * size),
    ];
    for (let at = 0; at < length; at += width) {
      const radius = itemValue(reduction, centre, at);
      for (let k = 0, row = at; radius > 0 && k < size; k++, row += length) {
        let along = 0;
        for (let c = 0; c < width; c++) along += (matrix[row + c] * centre[at + c]) / radius;
        linear[k] += along;
        for (let c = 0; c < width; c++)
          across[row + c] = (matrix[row + c] - (along * centre[at + c]) / radius) / Math.sqrt(2 * radius);
      }
    }
    gram(across, quadratic, size, length);
    const total = dot(linear, weights);
    return { linear, quadratic: quadratic.map((value) => value * total) };
  }
}
