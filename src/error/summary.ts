import { addScaled } from '../../numerics/small.js';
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

/** The weighted mean of the squared errors at some solved points. It is split in two tasks whatever the threads, so that sums round alike. */
export async function expectedGeometricError(
  pool: Pool,
  model: Model,
  estimator: EstimatorChoice,
  snapshots: readonly Snapshot[],
  weights: readonly number[],
): Promise<GeometricError> {
  const fields = snapshots.map(({ point, steps }) => ({ point, steps }));
  const half = Math.ceil(snapshots.length / 2);
  const ranges = [
    [0, half],
    [half, snapshots.length],
  ].filter(([from, to]) => from < to);
  const parts = await Promise.all(
    ranges.map(([from, to]) =>
      pool.run('geometricError', model, estimator, fields.slice(from, to), weights.slice(from, to)),
    ),
  );
  return parts.reduce((sum, part) => {
    addScaled(sum.cells, 1, part.cells);
    addScaled(sum.joints, 1, part.joints);
    return { ...sum, norm: sum.norm + part.norm };
  });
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
