import type { Load } from '../../../substructures/loads.js';
import type { MaterialOf } from '../../../substructures/material.js';
import type { Solid } from '../../../substructures/solid.js';
import type { Deformation } from '../../../substructures/stress.js';
import type { Supports } from '../../../substructures/supports.js';
import type { FaceForces } from '../../../substructures/tractions.js';

/** What the cases of one call have in common. */
export interface EstimationProblem {
  readonly solid: Solid;
  readonly supports: Supports;
  readonly materialOf: MaterialOf;
  /** The solid with neighbours across its perfect interfaces too, where the meshes match. */
  readonly joined?: Solid;
}

/** One solved state. */
export interface Case {
  readonly deformation: Deformation;
  /** The materials that give its stress, if not the problem's. Its error is still measured with the problem's. */
  readonly materialOf?: MaterialOf;
  /** The finite-element load vector was `addLoad` of these, plus `faceForces`. Cases with one list share its integration. */
  readonly loads: readonly Load[];
  readonly faceForces?: FaceForces;
  /**
   * The stress in equilibrium is σ + prestress, a polynomial of low degree in each cell. Writes it at x, or returns
   * false when the cell has none.
   */
  readonly prestress?: (cell: number, x: Float64Array, out: Float64Array) => boolean;
}

/**
 * Receives each cell once, in no promised order. The first `length` numbers of `gaps[c]` are the estimated stress
 * error of case c, in coordinates where the dot product is the cell's ∫ a : K⁻¹ b. The buffers are reused.
 */
export type Visit = (cell: number, gaps: Float64Array[], length: number) => void;

export type Estimator = (problem: EstimationProblem, cases: readonly Case[], visit: Visit) => void;

/** How the errors of several cases make one squared error in each cell. */
export interface CellMeasure {
  /** About the weight of each case. */
  readonly weights: readonly number[];
  readonly measure: (...visited: Parameters<Visit>) => number;
}
