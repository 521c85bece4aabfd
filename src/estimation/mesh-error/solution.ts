import type { Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';
import type { GeometricError, Singularity } from './geometric.js';

/** One solved point of a model. */
export interface Solution {
  readonly model: Model;
  readonly snapshot: Snapshot;
  readonly errors?: GeometricError;
  /** By quantity, each cell's signed share of its error. */
  readonly goalErrors: Record<string, Float64Array>;
  readonly singularities?: readonly Singularity[];
  /** With creep, each cell's squared dissipation error. */
  readonly dissipation?: Float64Array;
  /** Where something has flowed, the stress at each site once the loads are taken off. */
  readonly residual?: Float32Array;
}

/** The solved points of a study on a mesh, in the order of the analysis's. */
export interface Solutions {
  readonly model: Model;
  readonly snapshots: readonly Snapshot[];
  /** Expected over the variables. */
  readonly errors?: GeometricError;
}
