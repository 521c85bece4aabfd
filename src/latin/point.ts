// What is asked of a point, and what comes back.
import type { Findings } from '../quantities/recorder.js';
import type { CycleRecord } from './cycle-jumps.js';
import type { ReducedBasis, Start } from './reduced-basis.js';
import type { StepFields } from './step.js';

export interface Request {
  readonly point: readonly number[];
  /** One for each time step. */
  readonly start?: readonly Start[];
  readonly basis?: ReducedBasis;
}

/** What to bring back beside the quantities: nothing, what a later solve starts from, or all the fields. */
export type Keep = 'values' | 'start' | 'fields';

/** A solved point. It depends on its request alone: not on the other points of its batch, nor on the threads. */
export interface Snapshot {
  readonly point: readonly number[];
  readonly iterations: number;
  readonly values: Float64Array;
  /** An outside solver has none. */
  readonly findings?: Findings;
  /** See `measureMotion`. */
  readonly motion: Float64Array;
  readonly cycles?: CycleRecord;
  /** By time step. With `start` the displacements are empty, and with `values` there are no steps. */
  readonly steps: readonly StepFields[];
  /** With `fields`: what each quantity is computed from, its value at each step, and the residual of each iteration. */
  readonly readings: readonly Float64Array[];
  readonly series: readonly Float64Array[];
  readonly residuals: readonly number[];
}

export interface Unsolved {
  readonly point: readonly number[];
  readonly iterations: number;
  readonly cause: 'no equilibrium' | 'no convergence' | 'outside solver failed';
  readonly message: string;
  /** Whether other settings of the iteration might still find a solution. */
  readonly inconclusive?: boolean;
}

export const isUnsolved = (outcome: Snapshot | Unsolved): outcome is Unsolved => 'cause' in outcome;
