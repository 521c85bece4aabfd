// A dense row-major lower triangle, handled as the diagonal block of one panel, padded with the identity.
import { factorBlock } from './factor';
import { packStrip } from './multiply';
import { entryAt } from './panel';
import { backwardBlock, forwardBlock } from './solve';

function packTriangle(a: usize, n: i32, triangle: usize): void {
  for (let i = 0; i < n; i += 4) {
    memory.fill(entryAt(triangle, i, i), 0, 128);
    packStrip(a + <usize>(i * n) * 8, <usize>n * 8, 8, n - i, min(n, i + 4), entryAt(triangle, i, 0));
  }
  for (let i = n; i & 3; i++) store<f64>(entryAt(triangle, i, i), 1);
}

export function unpackRow(triangle: usize, i: i32, n: i32, row: usize): void {
  const source = entryAt(triangle, i, 0);
  for (let j: usize = 0; j < <usize>i; j++) store<f64>(row + 8 * j, load<f64>(source + 32 * j));
  store<f64>(row + <usize>i * 8, 1 / load<f64>(entryAt(triangle, i, i)));
  memory.fill(row + <usize>(i + 1) * 8, 0, <usize>(n - i - 1) * 8);
}

/** Replaces `a` by its Cholesky factor, unless a pivot is bad. */
export function factorDense(a: usize, n: i32, triangle: usize, diagonal: usize): bool {
  const width = (n + 3) & ~3;
  packTriangle(a, n, triangle);
  for (let i = 0; i < width; i++) store<f64>(diagonal + <usize>i * 8, load<f64>(entryAt(triangle, i, i)));
  if (factorBlock(triangle, width, diagonal) >= 0) return false;
  for (let i = 0; i < n; i++) unpackRow(triangle, i, n, a + <usize>(i * n) * 8);
  return true;
}

export function copyColumns(from: usize, fromPitch: usize, to: usize, toPitch: usize, n: i32, bytes: usize): void {
  for (let i = 0; i < n; i++) {
    for (let at: usize = 0; at < bytes; at += 8) store<f64>(to + at, load<f64>(from + at));
    from += fromPitch;
    to += toPitch;
  }
}

/** X = L⁻¹ X, then L⁻ᵀ X if `both`; sixteen columns at a time pass through `work`. */
export function solveDense(l: usize, n: i32, x: usize, columns: i32, triangle: usize, work: usize, both: bool): void {
  const width = (n + 3) & ~3;
  packTriangle(l, n, triangle);
  for (let i = 0; i < n; i++) store<f64>(entryAt(triangle, i, i), 1 / load<f64>(entryAt(triangle, i, i)));
  for (let first = 0; first < columns; first += 16) {
    const bytes = <usize>min(16, columns - first) * 8;
    const pitch: usize = bytes <= 16 ? 16 : (bytes + 31) & ~31;
    memory.fill(work, 0, <usize>width * pitch);
    copyColumns(x + <usize>first * 8, <usize>columns * 8, work, pitch, n, bytes);
    forwardBlock(triangle, width, work, pitch);
    if (both) backwardBlock(triangle, width, work, pitch);
    copyColumns(work, pitch, x + <usize>first * 8, <usize>columns * 8, n, bytes);
  }
}
