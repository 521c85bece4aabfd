// These two take tens of milliseconds to load, and most studies need neither.
import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);

/** The logarithm of Γ, and the regularised incomplete gamma and beta functions. */
type Cephes = Record<'lgam' | 'igam' | 'igamc' | 'incbet', (...values: number[]) => number>;

export const cephes = () => load('cephes') as Cephes;
export const matrices = () => load('ml-matrix') as typeof import('ml-matrix');

/** Eigenvalues of a symmetric matrix, largest first, each with its unit vector. */
export function eigenpairs(rows: number[][]): { value: number; vector: number[] }[] {
  const { realEigenvalues, eigenvectorMatrix } = new (matrices().EigenvalueDecomposition)(rows, {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .map((value, k) => ({ value, vector: eigenvectorMatrix.getColumn(k) }))
    .sort((a, b) => b.value - a.value);
}
