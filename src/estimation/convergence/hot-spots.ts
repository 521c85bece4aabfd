// The places that decide a quantity, or that might on a finer mesh.
import { pointAt, type Vector } from '../../../mesh/vector.js';
import { argmax, distance2 } from '../../../stochastic/arrays.js';
import { groupsOf, isByItem, type Reduction, reduceItems } from '../../../stochastic/responses/reduction.js';
import { sitesOf } from '../../../substructures/recovery/sites.js';
import type { Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';
import { isTensor, type Probe } from '../../model/sensor.js';
import type { Places } from '../../quantities/extreme.js';
import { NodeLives } from '../../quantities/life/node-lives.js';
import { reductionOf } from '../../quantities/readings.js';

export interface HotSpot {
  readonly at: Vector;
  /** From 0 at the extreme to 1 at the margin. */
  readonly shortfall: number;
}

/** The greatest value of each place over the steps; for a minimum, that of its opposite. */
function valuesByPlace(reduction: Reduction, reading: Float64Array, count: number): Float64Array {
  const { size, inner } = isByItem(reduction) ? groupsOf(reduction, reading.length) : { size: reduction.width };
  const sign = reduction.over === 'min' ? -1 : 1;
  const values = new Float64Array(count).fill(-Infinity);
  for (let i = 0; i * size < reading.length; i++) {
    const value = sign * reduceItems(reduction, inner ?? 'sum', reading, i * size, (i + 1) * size);
    if (value > values[i % count]) values[i % count] = value;
  }
  return values;
}

/** A life goes as about the tenth power of the stress. This is of the size of that stress, so that the same shares apply. */
export const LIFE_EXPONENT = -0.1;

/** At each place of a quantity, a number that is the greater the nearer it is to deciding it. */
function severities(
  model: Model,
  q: number,
  { point, readings }: Snapshot,
  count: number,
  margin: number,
): Float64Array {
  const { life, probe } = model.quantities[q];
  if (probe?.type === 'ruiz') return readings[q].map((value) => (probe.reduce === 'min' ? -value : value));
  if (!life) return valuesByPlace(reductionOf(model, probe!), readings[q], count);
  const values = new Float64Array(count);
  for (const { node, severity } of new NodeLives(life.rule, model)
    .at(point)
    .cracks(readings[q], -margin / LIFE_EXPONENT))
    values[node] = Math.exp(-LIFE_EXPONENT * severity);
  return values;
}

/** Where a value at one place, or a mean of recovered values, is read. */
function fixedPlaces({ solid, interfaces }: Model, probe: Probe): Vector[] {
  if ('iface' in probe && probe.sample.interpolated)
    return Array.from(probe.sample.points, (j) => pointAt(interfaces[probe.iface].coupling.positions, j));
  if (!isTensor(probe) || !probe.recovered) return [];
  const { at, sites } = probe.recovered;
  return at ? [at] : Array.from(sites, (site) => pointAt(solid.points, sitesOf(solid).nodes[site]));
}

/** The places of quantity q whose value is within the share `margin` of its extreme, at any of the solved points. */
export function hotSpots(
  model: Model,
  q: number,
  places: Places | null,
  snapshots: readonly Snapshot[],
  margin: number,
): HotSpot[] {
  const { probe } = model.quantities[q];
  // A displacement is smooth, and its error comes from the whole model.
  if (probe?.type === 'displacement') return [];
  if (!places?.space) return fixedPlaces(model, probe!).map((at) => ({ at, shortfall: 0 }));
  const { dimension: d, coordinates, parts } = places.space;
  const shortfalls = new Float64Array(parts.length).fill(Infinity);
  for (const snapshot of snapshots) {
    const values = severities(model, q, snapshot, parts.length, margin);
    const top = values.reduce((most, value) => Math.max(most, value));
    values.forEach((value, i) => {
      const shortfall = (top - value) / (margin * Math.abs(top));
      if (shortfall < shortfalls[i]) shortfalls[i] = shortfall;
    });
  }
  return Array.from(shortfalls).flatMap((shortfall, i) =>
    shortfall <= 1
      ? { at: [0, 1, 2].map((k) => (k < d ? coordinates[d * i + k] : model.solid.points[2])), shortfall }
      : [],
  );
}

/** No shortfall counts for more than this share. */
const MAX_RELAPSE = 0.05;

/**
 * The share by which the place `before`, where the extreme lay on the model before, now falls short of it. Where many
 * places tie and only some were refined, the extreme moves on to the noise of the others, and this is its size.
 */
export function relapse(model: Model, q: number, places: Places | null, snapshot: Snapshot, before?: Vector): number {
  if (!places?.space || !before) return 0;
  const { dimension, coordinates, parts } = places.space;
  const values = severities(model, q, snapshot, parts.length, MAX_RELAPSE);
  const distances = values.map((_, i) => distance2(coordinates, i, before, 0, dimension));
  // Two parts may each have a place there.
  const least = distances.reduce((a, b) => Math.min(a, b));
  const [top, there] = [values, values.filter((_, i) => distances[i] <= 1.01 * least)].map(
    (some) => some[argmax(some)],
  );
  return Math.min(MAX_RELAPSE, (top - there) / Math.abs(top) || 0);
}
