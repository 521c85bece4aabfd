/** The input is wrong. The message names the file, the line or key, the cause and the likely mend. Exit status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A solve found no equilibrium, or did not converge. Exit status 3. */
export class SolveError extends Error {
  override readonly name = 'SolveError';
}
