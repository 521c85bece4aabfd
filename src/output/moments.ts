// This file also runs in the page.

/** The mean and the standard deviation of each of some numbers, over `count` samples of them. */
export function momentsOver(
  count: number,
  sample: (s: number) => ArrayLike<number>,
): { mean: Float64Array; std: Float64Array } {
  const mean = Float64Array.from(sample(0));
  const squares = new Float64Array(mean.length);
  for (let s = 1; s < count; s++) {
    const values = sample(s);
    for (let i = 0; i < mean.length; i++) {
      const step = values[i] - mean[i];
      mean[i] += step / (s + 1);
      squares[i] += step * (values[i] - mean[i]);
    }
  }
  return { mean, std: squares.map((square) => Math.sqrt(square / count)) };
}

/** The length of each vector of `width` numbers. */
export function lengthsOf(vectors: ArrayLike<number>, width: number): Float64Array {
  const lengths = new Float64Array(vectors.length / width);
  for (let i = 0; i < lengths.length; i++) {
    let square = 0;
    for (let at = i * width; at < (i + 1) * width; at++) square += vectors[at] * vectors[at];
    lengths[i] = Math.sqrt(square);
  }
  return lengths;
}
