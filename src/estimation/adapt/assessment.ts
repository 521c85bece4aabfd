import { InputError } from '../../../base/errors.js';
import type { Snapshot } from '../../latin/point.js';
import type { Model, Quantity } from '../../model/model.js';
import type { SingularNode } from '../energy/singularities.js';
import type { GeometricError } from '../mesh-error/geometric.js';
import type { Solution } from '../mesh-error/solution.js';
import { curvatureErrors } from './curved-contact.js';
import { findPeak, type Peak } from './peak.js';

/** What is known of the error on one mesh. */
export interface Assessment {
  readonly kind: 'energy' | 'quantity';
  /** For each cell of the solid: its squared error in energy, or the size of its share of a quantity's error. */
  readonly cells: Float64Array;
  /** The error that the cells account for, and what it is measured against. */
  readonly error: number;
  readonly scale: number;
  readonly singularities: readonly SingularNode[];
  /** The quantity, or its mean, and how far that may be off for other causes than the mesh. */
  readonly value?: number;
  readonly noise?: number;
  readonly peak?: Peak;
}

export const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

export const energyError = ({
  cells,
  interfaces,
  norm,
}: GeometricError): Pick<Assessment, 'kind' | 'cells' | 'error' | 'scale'> => ({
  kind: 'energy',
  cells,
  error: Math.sqrt(total(cells) + Math.max(0, total(interfaces))),
  scale: Math.sqrt(norm),
});

/**
 * The error in a quantity, from the cells' signed shares at some points, averaged with `weights`. The signed sum can
 * vanish by luck, so the error is the larger of the sums of the positive and of the negative shares.
 */
export function quantityError(
  shares: readonly Float64Array[],
  weights: readonly number[],
): Pick<Assessment, 'kind' | 'cells' | 'error'> {
  const cells = new Float64Array(shares[0].length);
  let error = 0;
  shares.forEach((signed, k) => {
    const sizes = signed.map(Math.abs);
    sizes.forEach((size, cell) => (cells[cell] += weights[k] * size));
    error += (weights[k] * (total(sizes) + Math.abs(total(signed)))) / 2;
  });
  return { kind: 'quantity', cells, error };
}

/** Adds what curved contacts may cost a quantity of size `scale`, at one solved point. */
export function withCurvature(
  { kind, cells, error }: ReturnType<typeof quantityError>,
  model: Model,
  snapshot: Snapshot,
  scale: number,
): ReturnType<typeof energyError> {
  const more = curvatureErrors(model, snapshot).map((share) => scale * share);
  return { kind, scale, cells: cells.map((value, cell) => value + more[cell]), error: error + total(more) };
}

const ownError = ({ error, peak }: Assessment): number => error + (peak?.shortfall ?? 0);

/** The error that is held to the tolerance. It includes any move of the quantity that the estimates do not explain. */
export function relativeError(now: Assessment, before?: Assessment): number {
  const moved = Math.abs((now.value ?? 0) - (before?.value ?? now.value ?? 0));
  const explained = [now, before ?? now].reduce((sum, each) => sum + ownError(each) + (each.noise ?? 0), 0);
  const error = ownError(now) + Math.max(0, moved - explained);
  // A quantity that is zero is wholly in error, rather than infinitely.
  return error && error / Math.max(now.scale, error);
}

/** The error of one solve, in the quantity of that index, or in energy if the index is negative. */
export function assessSolution(solution: Solution, quantity: number): Assessment {
  const { model, snapshot, errors, goalErrors, singularities = [] } = solution;
  if (quantity < 0) return { ...energyError(errors!), singularities };
  const value = snapshot.values[quantity];
  const shares = goalErrors[model.quantities[quantity].name];
  if (!shares) throw noAdjoint(model.quantities[quantity]);
  return {
    ...withCurvature(quantityError([shares], [1]), model, snapshot, Math.abs(value)),
    ...{ value, singularities },
    peak: findPeak(model, quantity, snapshot, singularities),
  };
}

export const noAdjoint = ({ where }: Quantity): InputError =>
  new InputError(
    `${where}: the mesh cannot be adapted to this quantity, whose error has no estimate: a sliding body is free to move ` +
      'while the contact state is frozen. Adapt to another quantity, or remove adapt.quantity to adapt in energy.',
  );
