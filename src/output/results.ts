import type { Analysis } from '../../stochastic/types.js';
import type { DissipationError, LimitCycle } from '../estimation/creep/creep.js';
import type { MeshError } from '../estimation/mesh-error/summary.js';
import type { ConvergedValue, NoLimit } from '../quantities/converged.js';
import type { Extreme } from '../quantities/extreme.js';
import type { StudiedQuantity } from '../quantities/study-extremes.js';
import type { CycleSummary } from './cycles.js';
import type { Fields } from './memory.js';

/** The version of `result.json`. */
export const FORMAT = 1;

export interface Common<Command extends string> {
  format: typeof FORMAT;
  command: Command;
  /** Of dovetail. */
  version: string;
  title?: string;
  /** Unknowns before the supports are applied; 0 without a mesh. */
  dofs: number;
  /** The variables that were held, with their values. */
  variables: Record<string, number>;
  /** Substructures that touch with no interface listed, and so were bonded. */
  bonded: (readonly [string, string])[];
  warnings: string[];
}

export interface SolvedQuantity {
  value: number;
  /** Of a greatest or least value, or of a range: where it lies. */
  extreme?: Extreme;
  /** The estimate of exact minus computed. */
  error?: number;
  /** Where richer models give that estimate, one of these. */
  converged?: ConvergedValue;
  singular?: NoLimit;
  /** An interval for the exact value, which is certain only when `guaranteed`. */
  bounds?: [number, number];
  guaranteed?: boolean;
  /** Why it is not. */
  doubt?: string;
  /** At each of the result's `times`. */
  history?: number[];
  /** With creep: the bounds at some of the times. */
  boundsHistory?: { time: number; bounds: [number, number] }[];
}

/** A statistic on the first mesh, its change up to the last, and the estimate of exact minus computed on that one. */
export interface Shift {
  initial: number;
  change: number;
  remaining?: number;
}

export interface MeshEffect {
  mean: Shift;
  probability?: Shift;
}

export interface Adaptation {
  /** What was adapted to; without a quantity, the energy norm. */
  quantity?: string;
  tolerance: number;
  stop: 'tolerance' | 'maxDofs' | 'maxSteps' | 'singularity' | 'stalled';
  /** `error` is relative, and `value` is the quantity's, or its mean in a study. */
  meshes: {
    dofs: number;
    elements: number;
    error: number;
    value?: number;
    solves?: number;
    probability?: number;
    /** Every quantity's value, or its mean in a study. */
    quantities: Record<string, number>;
  }[];
  /** In a study, by quantity. */
  effects?: Record<string, MeshEffect>;
}

export interface SolveResult extends Common<'solve' | 'adapt'> {
  iterations: number;
  /** With several steps: their times, to which each quantity's `history` belongs. */
  times?: number[];
  quantities: Record<string, SolvedQuantity>;
  error?: MeshError;
  cycles?: CycleSummary;
  /** With creep. */
  dissipation?: DissipationError;
  /** Under loads that repeat. */
  limitCycle?: LimitCycle;
  /** Strongest first. A crack's order is 0.5. */
  singularities?: { at: number[]; order: number }[];
  /** After `adapt`: each mesh in turn, the last being that of this result. */
  adaptation?: Adaptation;
  /** With the library's option `fields`. They are never in `result.json`. */
  fields?: Fields;
}

export interface UnsolvedPoint {
  variables: Record<string, number>;
  cause: string;
}

export interface SweepResult extends Common<'sweep'> {
  solves: number;
  /** How many of them were read from an earlier run. */
  reused: number;
  iterations: number;
  /** In the order given. A point that has no solution has no quantities. */
  points: {
    variables: Record<string, number>;
    quantities?: Record<string, number>;
    /** Where the quantities that are extremes lie. */
    extremes?: Record<string, Extreme>;
    cause?: string;
  }[];
}

export interface RunResult extends Common<'run' | 'sample'> {
  method: Analysis['method'];
  seed: number;
  solves: number;
  reused: number;
  iterations: number;
  stop: Analysis['stop'];
  /** Relative to the root mean square energy norm of the solution. A study with no mesh has none. */
  error?: {
    total: number;
    geometric?: number;
    stochastic: number;
    scatter: number;
    parts?: Record<string, number>;
    doubt?: string;
  };
  quantities: Record<string, StudiedQuantity>;
  cycles?: CycleSummary;
  /** For each random field, its terms and the share of its variance that they carry. */
  randomFields?: Record<string, { terms: number; captured: number }>;
  /** The points that had no solution and were counted as failures. */
  unsolved?: UnsolvedPoint[];
  /** With `adapt` in the study. */
  adaptation?: Adaptation;
  /** With the library's option `fields`: their statistics. They are never in `result.json`. */
  fields?: Fields;
}

/** The wall time of a whole command, and its peak memory. */
interface Needs {
  seconds: number;
  bytes: number;
}

/** What the commands will take on this machine, with so many threads and nothing else to do. */
export interface Forecast {
  threads: number;
  solve: Needs;
  /** For this many solves. A study with no random variable has none. */
  run?: Needs & { solves: number };
}

export interface CheckResult extends Common<'check'> {
  model?: string;
  nodes: number;
  elements: number;
  steps: number;
  substructures: { name: string; material: string; elements: number; floating: boolean }[];
  interfaces: {
    name: string;
    law: string;
    between: readonly [string, string];
    points: number;
    area: number;
    matching: boolean;
  }[];
  /** Places where faces that no interface pairs come close, one for each pair of substructures. A negative gap is an overlap. */
  nearMisses?: { between: string[]; gap: number; at: number[] }[];
  supports: { group: string; holds: string[] }[];
  loads: { group: string; kinds: string[] }[];
  random: string[];
  quantities: string[];
  /** What factorises large models on this machine: `WebAssembly`, or the name of the system's BLAS. */
  kernels: string;
  /** A study with no mesh has none. */
  forecast?: Forecast;
}

/** Names their values. */
export const byName = <T>(names: readonly string[], values: ArrayLike<T>): Record<string, T> =>
  Object.fromEntries(names.map((name, i) => [name, values[i]]));
