import { factorSmall, solveSmall } from '../../numerics/small.js';

/** Writes N[a] and, when asked, dN[3a + k] = ∂N_a/∂ξ_k at the reference point `xi`. */
export type ShapeFunctions = (xi: ArrayLike<number>, N: Float64Array, dN?: Float64Array) => void;

/** Row a holds the coefficients of N_a on the monomials: the inverse of the Vandermonde matrix. */
function coefficients(nodes: number[][], powers: number[][]): Float64Array[] {
  const n = nodes.length;
  const V = nodes.map(([x, y, z]) => powers.map(([i, j, k]) => x ** i * y ** j * z ** k));
  const normal = new Float64Array(n * n);
  for (const row of V) for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) normal[i * n + j] += row[i] * row[j];
  factorSmall(normal, n);
  return V.map((row) => {
    const c = Float64Array.from(row);
    solveSmall(normal, n, c);
    // On the unit reference elements every coefficient is a whole number.
    return c.map(Math.round);
  });
}

/** The nodal basis of the space spanned by the monomials x^i y^j z^k in `powers`, each power at most 2. */
export function lagrangeBasis(nodes: number[][], powers: number[][]): ShapeFunctions {
  const n = nodes.length;
  const value = new Float64Array(9);
  const slope = new Float64Array(9);
  let rows: Float64Array[] | undefined;
  return (xi, N, dN) => {
    rows ??= coefficients(nodes, powers);
    for (let k = 0; k < 3; k++) {
      const x = xi[k] ?? 0;
      value[3 * k] = slope[3 * k + 1] = 1;
      value[3 * k + 1] = x;
      value[3 * k + 2] = x * x;
      slope[3 * k + 2] = 2 * x;
    }
    N.fill(0, 0, n);
    dN?.fill(0, 0, 3 * n);
    for (let m = 0; m < n; m++) {
      const i = powers[m][0];
      const j = 3 + powers[m][1];
      const k = 6 + powers[m][2];
      for (let a = 0; a < n; a++) {
        const c = rows[a][m];
        if (c === 0) continue;
        N[a] += c * value[i] * value[j] * value[k];
        if (!dN) continue;
        dN[3 * a] += c * slope[i] * value[j] * value[k];
        dN[3 * a + 1] += c * value[i] * slope[j] * value[k];
        dN[3 * a + 2] += c * value[i] * value[j] * slope[k];
      }
    }
  };
}
