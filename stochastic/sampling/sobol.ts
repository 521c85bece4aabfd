// Sobol's sequence, with Owen's nested scrambling. Numbers are held with their bits reversed: a carry then runs from
// the coarse digits to the fine ones, so that integer products make a nested scramble.
import seedrandom from 'seedrandom';
import { tabulate } from '../arrays.js';

/** Joe and Kuo's starting numbers for the first coordinates. Any odd m[k] < 2^(k+1) is valid; later ones are drawn. */
const STARTS = [[1], [1, 3], [1, 3, 1], [1, 1, 1], [1, 1, 3, 3], [1, 3, 5, 13], [1, 1, 5, 5, 17], [1, 1, 5, 5, 5]];

function reverseBits(x: number): number {
  x = ((x >>> 1) & 0x55555555) | ((x & 0x55555555) << 1);
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
  x = ((x >>> 8) & 0x00ff00ff) | ((x & 0x00ff00ff) << 8);
  return (x >>> 16) | (x << 16);
}

/** Whether x has the greatest possible order modulo this polynomial over GF(2). */
function isPrimitive(polynomial: number): boolean {
  const top = 1 << (31 - Math.clz32(polynomial));
  let [power, order] = [1, 0];
  do {
    power <<= 1;
    if (power & top) power ^= polynomial;
    order++;
  } while (power !== 1);
  return order === top - 1;
}

const directions = [Int32Array.from({ length: 32 }, (_, k) => 1 << k)];
let polynomial = 1;

function directionsOf(coordinate: number): Int32Array {
  while (directions.length <= coordinate) {
    do polynomial += 2;
    while (!isPrimitive(polynomial));
    const degree = 31 - Math.clz32(polynomial);
    const random = seedrandom.alea(`direction ${polynomial}`);
    const start = STARTS[directions.length - 1] ?? tabulate(degree, (k) => 2 * Math.floor(random() * 2 ** k) + 1);
    const v = new Int32Array(32);
    start.forEach((m, k) => (v[k] = m << (31 - k)));
    for (let k = degree; k < 32; k++) {
      v[k] = v[k - degree] >>> degree;
      for (let back = 1; back <= degree; back++) if ((polynomial >> (degree - back)) & 1) v[k] ^= v[k - back];
    }
    directions.push(v.map(reverseBits));
  }
  return directions[coordinate];
}

/** Fills one coordinate of the first points, in (0, 1), under a scramble drawn from `random`. */
export function sobolColumn(out: Float64Array, coordinate: number, dimension: number, random: seedrandom.PRNG): void {
  const v = directionsOf(coordinate);
  const [shift, odd, second] = [random.int32(), random.int32() | 1, random.int32()];
  for (let i = coordinate, index = 1, state = 0; i < out.length; i += dimension, index++) {
    let x = state ^ Math.imul(state, 0x3d20adea);
    x = Math.imul((x + shift) | 0, odd);
    x = ((x ^ Math.imul(x, 0x05526c56)) + second) | 0;
    x ^= Math.imul(x, 0x53a22864);
    out[i] = ((reverseBits(x) >>> 0) + 0.5) / 4294967296;
    state ^= v[31 - Math.clz32(index & -index)];
  }
}
