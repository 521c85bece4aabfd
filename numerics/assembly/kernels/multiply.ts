// Products of row-major matrices. The right factor is packed into strips of four columns, laid out [k][4].
import { high0, high1, high2, high3, low0, low1, low2, low3, product } from './tile';

/** Numbers of the right factor that stay in the second-level cache while the rows pass. */
const CACHED = 32768;

/** Packs `count` (at most 4) lines of `length` numbers, `gap` bytes apart and `step` bytes along, padded with zeros. */
export function packStrip(source: usize, gap: usize, step: usize, count: i32, length: i32, strip: usize): void {
  for (const end = strip + <usize>length * 32; strip < end; strip += 32) {
    store<f64>(strip, load<f64>(source));
    store<f64>(strip, count > 1 ? load<f64>(source + gap) : 0, 8);
    store<f64>(strip, count > 2 ? load<f64>(source + 2 * gap) : 0, 16);
    store<f64>(strip, count > 3 ? load<f64>(source + 3 * gap) : 0, 24);
    source += step;
  }
}

export function packStrips(source: usize, gap: usize, step: usize, lines: i32, length: i32, strips: usize): void {
  for (let j = 0; j < lines; j += 4) {
    packStrip(source + <usize>j * gap, gap, step, lines - j, length, strips + <usize>(j * length) * 8);
  }
}

// @inline
function storeRow(address: usize, low: v128, high: v128): void {
  v128.store(address, low);
  v128.store(address, high, 16);
}

/** Four rows of C, columns from..to. Tiles go right to left, so that what the last one spills into the next row is overwritten. */
export function multiplyStrip(a: usize, strips: usize, c: usize, k: i32, from: i32, to: i32, pitch: usize): void {
  for (let j = (to - 1) & ~3; j >= from; j -= 4) {
    product(a, <usize>k * 8, 8, strips + <usize>(j * k) * 8, 32, k, true);
    const tile = c + <usize>j * 8;
    storeRow(tile, low0, high0);
    storeRow(tile + pitch, low1, high1);
    storeRow(tile + 2 * pitch, low2, high2);
    storeRow(tile + 3 * pitch, low3, high3);
  }
}

/** C = A B, or its lower triangle. A and C need room for whole strips of rows, and C for three more numbers. */
export function multiplyRows(a: usize, strips: usize, c: usize, m: i32, k: i32, n: i32, lower: bool): void {
  const step = max((CACHED / (k + 1)) & ~3, 8);
  for (let from = ((n - 1) / step) * step; from >= 0; from -= step) {
    for (let i = lower ? from : 0; i < m; i += 4) {
      const to = min(min(n, from + step), lower ? i + 4 : n);
      multiplyStrip(a + <usize>(i * k) * 8, strips, c + <usize>(i * n) * 8, k, from, to, <usize>n * 8);
    }
  }
}

export function mirrorLower(c: usize, n: i32): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) store<f64>(c + <usize>(j * n + i) * 8, load<f64>(c + <usize>(i * n + j) * 8));
  }
}
