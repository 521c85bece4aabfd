// All that a report shows. It is stored in `report.bin` and embedded in the page, so a change of meaning needs a new format.
import type { SurrogateBasis } from '../../../stochastic/basis.js';
import type { Limits } from '../../../stochastic/port.js';
import type { Reduction } from '../../../stochastic/responses/reduction.js';
import type { Analysis } from '../../../stochastic/types.js';
import type { Packed } from '../../output/packed.js';
import type { CheckResult, RunResult, SolveResult, SweepResult } from '../../output/results.js';
import type { Expression } from '../../study/expression/tree.js';
import type { StudySpec } from '../../study/schema/study.js';

export const REPORT_FORMAT = 2;

/** Numbers that depend on the variables: the centre plus each mode times its coordinate. */
export interface Modal {
  centre: Packed;
  modes: Packed[];
  /** features × modes: the coordinates at a point are the basis's features there times this. */
  table?: Float64Array;
  /** samples × modes: coordinates that stand for the law. */
  samples?: Float32Array;
}

/** The skin of each part, or in 2D its elements, as polygons. Places are measured from `origin`. */
export interface Skin {
  dimension: 2 | 3;
  origin: number[];
  /** Three numbers a vertex. From format 2, parts share no vertex. */
  vertices: Float32Array;
  /** The number of vertices of each face, and those vertices in turn. */
  sizes: Uint8Array;
  rings: Uint16Array | Uint32Array;
  /** Faces are sorted by part; `end` is one past the part's last. */
  parts: { name: string; end: number }[];
  /** For each vertex, the interface point that moves it most, or -1. */
  pointOf: Int32Array;
  /** In 3D, for sections: the number of corners of each element, their vertices, and one past each part's last element. */
  solids?: { sizes: Uint8Array; corners: Uint16Array | Uint32Array; ends: number[] };
}

export interface InterfaceView {
  name: string;
  contact: boolean;
  /** The index of its first point. Positions, from the skin's origin, and normals have three numbers a point. */
  first: number;
  positions: Float32Array;
  normals: Float32Array;
  areas: Float32Array;
}

/** A support or a load, drawn at a few places. A mark with no direction, such as a temperature, is a dot. */
export interface Marks {
  kind: 'support' | 'surface load' | 'body load' | 'near miss';
  label: string;
  /** An arrow that `pushes` ends at its place, and any other starts there. */
  items: { part: number; at: number[]; direction: number[]; pushes?: boolean }[];
}

/** The fields at one time. Stress and displacement are by vertex, and the rest by interface point. */
export interface Frame {
  time: number;
  stress: Modal;
  /** Of a solved point: the von Mises stress. In format 1, the largest among each element's integration points. */
  mises?: Packed;
  displacement: Modal;
  pressure: Modal;
  slip: Modal;
  /** The worn depth, where an interface wears. */
  wear?: Modal;
  /** The cumulated plastic strain by vertex, where materials yield. */
  plastic?: Modal;
  state: Uint8Array;
  /** In a study: the probability that each point is open, sticks and slips. */
  chances?: Packed;
}

export interface Scene {
  skin: Skin;
  interfaces: InterfaceView[];
  marks: Marks[];
  frames: Frame[];
  /** Whether the stresses are recovered ones, by vertex. In format 1 they are the elements', by face. */
  recovered?: true;
  /** Whether the mesh has elements that adaptation cannot split. */
  needsRemeshing?: true;
  /** Element errors, by face; or −log10 of a life, at the vertices `lifeAt`; or a residual stress, `byVertex`. */
  maps: { name: string; values: Packed; lifeAt?: Uint32Array; byVertex?: true }[];
  /** In a study: the solved point that the contact state is of, and without a surrogate all the fields. */
  shownAt?: Record<string, number>;
  /** The share of the variance of the stress that its modes carry. */
  captured?: number;
}

/** A quantity is its formula; or its reading, reduced, plus the features times `rest`. */
export interface QuantityView {
  reading?: Modal & { reduction: Reduction };
  rest?: Float64Array;
  formula?: Expression;
  /** A life has a surrogate of its own, of one quantity: its decimal logarithm. */
  logarithm?: StudyView['surrogate'];
}

export interface StudyView extends Pick<Analysis, 'history' | 'errorDensity' | 'samples' | 'points' | 'values'> {
  /** `start` is where its slider begins. */
  variables: { name: string; low: number; high: number; start: number }[];
  /** The basis has no matrix: it is folded into each table. */
  surrogate?: { basis: SurrogateBasis; features: number; quantities: QuantityView[] };
}

/** What reproduces a result. It holds no absolute path. */
export interface ReportInputs {
  file: string;
  mesh?: string;
  spec: StudySpec;
  set: Record<string, number>;
  /** The options that were given, which `spec` already has. */
  overrides: Record<string, unknown>;
  /** A sweep's grid, if it was one. */
  grid?: number;
}

export type Result = SolveResult | SweepResult | RunResult | CheckResult;

export interface ReportData {
  /** A long sweep keeps only some of its points here. */
  result: Result;
  inputs: ReportInputs;
  /** For every quantity, in order; empty where it has none. */
  limits: Record<string, Limits>;
  scene?: Scene;
  study?: StudyView;
  /** Over all the points of a sweep. */
  sweep?: { unsolved: number; ranges: { name: string; least: number; most: number; failures: number }[] };
  /** The LATIN residual at each iteration, for one or several solves. */
  residuals?: Float32Array[];
}

export const isRun = (result: Result): result is RunResult => 'stop' in result && 'method' in result;
export const isSweep = (result: Result): result is SweepResult => result.command === 'sweep';
export const isCheck = (result: Result): result is CheckResult => result.command === 'check';
export const isSolve = (result: Result): result is SolveResult => ['solve', 'adapt'].includes(result.command);

/** A study has one frame, which is the end of its history. */
export const hasHistory = ({ inputs: { spec } }: ReportData): boolean => spec.time.steps > 1 || !!spec.time.points;

export const fails = (value: number, { above = Infinity, below = -Infinity }: Limits = {}): boolean =>
  value > above || value < below;
