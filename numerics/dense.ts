// Dense algebra on row-major arrays.
import { copyIn, copyOut, kernels, padded, reserve } from './scratch.js';

const packedTriangle = (n: number): number => (padded(n) * (padded(n) + 4)) / 2;

/** Rows of A and C pass through the cache in batches of about this many numbers. */
const BATCH = 16384;

/** C (m x n) = A (m x k) B (k x n). A row of C depends only on that row of A, whatever m is. */
export function multiply(a: Float64Array, b: Float64Array, c: Float64Array, m: number, k: number, n: number): void {
  const batch = padded(Math.min(m, Math.max(64, Math.ceil(BATCH / (k + n + 1)))));
  const [atB, strips, atA, atC] = reserve(k * n, k * padded(n), batch * k, batch * n + 3);
  copyIn(b, 0, k * n, atB);
  kernels.packStrips(atB, 8, 8 * n, n, k, strips);
  for (let first = 0; first < m; first += batch) {
    const rows = Math.min(batch, m - first);
    copyIn(a, first * k, rows * k, atA);
    kernels.multiplyRows(atA, strips, atC, rows, k, n, false);
    copyOut(atC, c, first * n, rows * n);
  }
}

/** The same, in a new array. */
export function product(a: Float64Array, b: Float64Array, m: number, k: number, n: number): Float64Array {
  const c = new Float64Array(m * n);
  if (m * k * n) multiply(a, b, c, m, k, n);
  return c;
}

/** out[m] = Σ weights[m][k] · rows[k], for long rows. They pass through the cache a block at a time. */
export function mixRows(weights: Float64Array, rows: readonly Float64Array[], out: readonly Float64Array[]): void {
  const [n, length] = [rows.length, rows[0].length];
  const most = Math.min(length, Math.max(64, Math.floor(65536 / Math.max(n, out.length))));
  const [block, mixed] = [new Float64Array(n * most), new Float64Array(out.length * most)];
  for (let from = 0; from < length; from += most) {
    const width = Math.min(most, length - from);
    rows.forEach((row, k) => block.set(row.subarray(from, from + width), k * width));
    multiply(weights, block, mixed, out.length, n, width);
    out.forEach((row, m) => row.set(mixed.subarray(m * width, (m + 1) * width), from));
  }
}

/** C (n x n) = A Aᵀ for A (n x k). */
export function gram(a: Float64Array, c: Float64Array, n: number, k: number): void {
  const [atA, strips, atC] = reserve(padded(n) * k, padded(n) * k, padded(n) * n + 3);
  copyIn(a, 0, n * k, atA);
  kernels.packStrips(atA, 8 * k, 8, n, k, strips);
  kernels.multiplyRows(atA, strips, atC, n, k, n, true);
  kernels.mirrorLower(atC, n);
  copyOut(atC, c, 0, n * n);
}

/**
 * Replaces A (n x n, of which the lower triangle is read) by L with A = L Lᵀ and zeros above the diagonal.
 * Returns false, leaving A as it was, if a pivot is not positive or is negligible beside its diagonal entry.
 */
export function choleskyDense(a: Float64Array, n: number): boolean {
  const [atA, triangle, diagonal] = reserve(n * n, packedTriangle(n), padded(n));
  copyIn(a, 0, n * n, atA);
  if (!kernels.factorDense(atA, n, triangle, diagonal)) return false;
  copyOut(atA, a, 0, n * n);
  return true;
}

function substitute(l: Float64Array, n: number, x: Float64Array, columns: number, both: boolean): void {
  const [atL, atX, triangle, work] = reserve(n * n, n * columns, packedTriangle(n), 16 * padded(n));
  copyIn(l, 0, n * n, atL);
  copyIn(x, 0, n * columns, atX);
  kernels.solveDense(atL, n, atX, columns, triangle, work, both);
  copyOut(atX, x, 0, n * columns);
}

/** X (n x columns) = L⁻¹ X. Each call copies L, so pass many columns at once. */
export function forwardDense(l: Float64Array, n: number, x: Float64Array, columns: number): void {
  substitute(l, n, x, columns, false);
}

/** X (n x columns) = (L Lᵀ)⁻¹ X. */
export function solveDense(l: Float64Array, n: number, x: Float64Array, columns: number): void {
  substitute(l, n, x, columns, true);
}
