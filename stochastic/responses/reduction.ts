/**
 * How a reading, which is linear in the fields, becomes one number. The reading is a list of items of `width` numbers.
 * An item counts as its one number, as its length, or as the product of its two numbers.
 */
export interface Reduction {
  readonly item: 'value' | 'length' | 'product';
  readonly width: number;
  readonly over: 'sum' | 'max' | 'min';
  /** Whether the result cannot be negative, which an interpolated reading may otherwise make it. */
  readonly nonNegative?: boolean;
}

/** The item that starts at `reading[at]`. */
export function itemValue({ item, width }: Reduction, reading: ArrayLike<number>, at: number): number {
  if (item === 'value') return reading[at];
  if (item === 'product') return reading[at] * reading[at + 1];
  let squared = 0;
  for (let i = at; i < at + width; i++) squared += reading[i] * reading[i];
  return Math.sqrt(squared);
}

export function reduce(reduction: Reduction, reading: ArrayLike<number>): number {
  const { over, width } = reduction;
  let result = over === 'sum' ? 0 : over === 'max' ? -Infinity : Infinity;
  for (let at = 0; at < reading.length; at += width) {
    const value = itemValue(reduction, reading, at);
    if (over === 'sum') result += value;
    else if (over === 'max' ? value > result : value < result) result = value;
  }
  return reduction.nonNegative && result <= 0 ? 0 : result;
}
