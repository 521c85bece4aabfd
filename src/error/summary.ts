import type { Snapshot } from '../latin/solve-points.js';
import type { Model } from '../model/model.js';
import type { Pool } from '../workers/pool.js';
import type { EstimatorChoice, GeometricError } from './geometric.js';

/** The mesh's error. `relative` and `parts` are over `norm`, and the squares of the parts sum to that of `relative`. */
export interface MeshError {
  estimator: EstimatorChoice;
  absolute: number;
  relative: number;
  norm: number;
  /** By substructure and by interface. */
  parts: Record<string, number>;
}

/** The weighted mean of the squared errors at some solved points. One task takes them all, since they share most of the work. */
export function expectedGeometricError(
  pool: Pool,
  model: Model,
  estimator: EstimatorChoice,
  snapshots: readonly Snapshot[],
  weights: readonly number[],
): Promise<GeometricError> {
  return pool.run(
    'geometricError',
    model,
    estimator,
    snapshots.map(({ point, steps }) => ({ point, steps })),
    weights,
  );
}

export function summariseError(
  { solid, parts, joints }: Model,
  estimator: EstimatorChoice,
  error: GeometricError,
): MeshError {
  const ofParts = new Float64Array(parts.length);
  for (let cell = 0; cell < error.cells.length; cell++) ofParts[solid.part[cell]] += error.cells[cell];
  const squares = [
    ...parts.map(({ name }, part) => [name, ofParts[part]] as const),
    ...joints.flatMap(({ name, law }, joint) =>
      law === 'contact'
        ? [[parts.some((part) => part.name === name) ? `${name} (interface)` : name, error.joints[joint]] as const]
        : [],
    ),
  ];
  const total = squares.reduce((sum, [, square]) => sum + square, 0);
  const relative = (square: number): number => (error.norm > 0 ? Math.sqrt(square / error.norm) : 0);
  const shares = Object.fromEntries(squares.map(([name, square]) => [name, relative(square)]));
  return {
    estimator,
    absolute: Math.sqrt(total),
    relative: relative(total),
    norm: Math.sqrt(error.norm),
    parts: shares,
  };
}
