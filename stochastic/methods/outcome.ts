import type { Description } from '../statistics/describe.js';
import type { Basis } from '../surrogates/basis.js';
import type { Assessment } from '../surrogates/error.js';
import type { Analysis } from '../types.js';

/** A method ends with a surrogate, whose error it may have measured already, or with the figures themselves. */
export type Outcome = { stop: Analysis['stop'] } & (
  { basis: Basis; assessment?: Assessment } | { description: Description }
);
