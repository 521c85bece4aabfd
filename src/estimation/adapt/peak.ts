// An extreme of stress is read at integration points or at nodes. The dual problem gives the error in the cells at
// that place, and is blind to a higher value beside it, and to a value that has no limit.
import { nodesOf, typeOf } from '../../../mesh/elements/cells.js';
import { type ShapeTable, tabulate, tabulateAt } from '../../../mesh/elements/tabulate.js';
import { type ElementType, isSimplex } from '../../../mesh/elements/types.js';
import { cellOfFace, MAX_FACES } from '../../../mesh/topology.js';
import { minus, norm, plus, pointAt, times, type Vector } from '../../../mesh/vector.js';
import { itemValue } from '../../../stochastic/responses/reduction.js';
import { sitesOf, sitesOfCell } from '../../../substructures/recovery/sites.js';
import type { Solid } from '../../../substructures/solid.js';
import type { Snapshot } from '../../latin/point.js';
import { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import { isTensor, type SiteSample, type TensorSensor, weightsInTime } from '../../model/sensor.js';
import { stepReduction } from '../../quantities/readings.js';
import { ModelRecovery } from '../../quantities/recovery.js';
import type { StepState } from '../../quantities/step-state.js';
import { itemWriter, readSites } from '../../quantities/tensor-reading.js';
import type { SingularNode } from '../energy/singularities.js';
import { cellSize } from './size-field.js';

export interface Peak {
  readonly at: Vector;
  readonly value: number;
  /** The sign of the shortfall: 1 for a maximum, -1 for a minimum, and 0 for a recovered stress, which may err either way. */
  readonly sign: number;
  /** The cell that holds it, and the size of that cell. */
  readonly cell: number;
  readonly size: number;
  /** The singularity that it sits on. */
  readonly singularity?: SingularNode;
  /** By cell, how far the stress may pass the value away from the integration points; and the most of those. */
  readonly excess: ReadonlyMap<number, number>;
  readonly shortfall: number;
}

type Place = Pick<Peak, 'at' | 'cell' | 'excess'>;

/** Stresses are read just short of the corners, where the axis or a quarter point would make them infinite. */
function nearCorners(type: ElementType): ShapeTable {
  const [centre] = tabulate(type, 0).points;
  const corners = type.nodes.slice(0, type.cornerCount);
  return tabulateAt(
    type,
    corners.map((corner) => centre.map((middle, k) => middle + 0.98 * (corner[k] - middle))),
  );
}

/** A surface stress may be off by about half its distance from what the cells alone give at its node. */
function recoveredPeak(probe: TensorSensor, sample: SiteSample, moment: StepState): Place {
  const { model } = moment.instance;
  const { solid } = model;
  const [reduction, sign] = [stepReduction(model, probe), probe.reduce === 'max' ? 1 : -1];
  const [values, plain] = [true, false].map((surfaces) => {
    const reading = readSites(solid, probe, sample, new ModelRecovery(model, sample.sites, surfaces).at(moment));
    return Array.from(sample.sites, (_, i) => sign * itemValue(reduction, reading, i * reduction.width));
  });
  const top = values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
  const bySite = new Map(
    values.map((value, i) => [sample.sites[i], value + Math.abs(value - plain[i]) / 2 - values[top]]),
  );
  const excess = Array.from(probe.cells, (cell): [number, number] => [
    cell,
    Math.max(...Array.from(sitesOfCell(solid, cell), (site) => bySite.get(site) ?? 0)),
  ]);
  const { ofEntry, nodes } = sitesOf(solid);
  const entry = ofEntry.indexOf(sample.sites[top]);
  return {
    at: pointAt(solid.points, nodes[sample.sites[top]]),
    cell: solid.cells.offsets.findIndex((offset) => offset > entry) - 1,
    excess: new Map(excess.filter(([, by]) => by > 0)),
  };
}

function stressPeak(probe: TensorSensor, { instance, state }: StepState): Place {
  const { solid } = instance.model;
  const reader = instance.reader(state);
  const [reduction, sign] = [stepReduction(instance.model, probe), probe.reduce === 'max' ? 1 : -1];
  const item: number[] = [];
  const write = itemWriter(solid, probe, item);
  const highest = (table: ShapeTable): number => {
    let most = -Infinity;
    for (let q = 0; q < table.count; q++) {
      reader.moveTo(table, q);
      item.length = 0;
      write(reader.stress, reader.element.map.locate(table.N[q]), 0);
      most = Math.max(most, sign * itemValue(reduction, item, 0));
    }
    return most;
  };
  const inside = new Map(Array.from(probe.cells, (cell) => [cell, highest(reader.bind(cell))]));
  const [top, value] = [...inside].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  const tables: ShapeTable[] = [];
  const reach = (cell: number, own: number): number => {
    const type = typeOf(solid.cells, cell);
    reader.bind(cell);
    if (type.order > 1 || !isSimplex(type)) return highest((tables[type.id] ??= nearCorners(type)));
    // The stress is uniform here, and may rise beyond the cell as much as it does from a neighbour.
    const faces = solid.opposite.subarray(MAX_FACES * cell, MAX_FACES * cell + type.faces.length);
    const neighbours = Array.from(faces.filter((face) => face >= 0).map(cellOfFace));
    const alike = neighbours.filter((other) => solid.part[other] === solid.part[cell]);
    return 2 * own - Math.min(own, ...alike.map((other) => inside.get(other) ?? highest(reader.bind(other))));
  };
  const excess = [...inside].map(([cell, own]): [number, number] => [cell, reach(cell, own) - value]);
  const nodes = Array.from(nodesOf(solid.cells, top), (node) => pointAt(solid.points, node));
  const at = times(
    nodes.reduce((sum, x) => plus(sum, x)),
    1 / nodes.length,
  );
  return { at, cell: top, excess: new Map(excess.filter(([, by]) => by > 0)) };
}

/** Fits on coarse meshes can give orders near zero, at which no refinement would seem to help. Few are below a crack's. */
export const credibleOrder = ({ order }: SingularNode): number => Math.max(order, 0.5);

const largest = (excess: Peak['excess']): number => [...excess.values()].reduce((most, by) => Math.max(most, by), 0);

const distanceTo = (solid: Solid, at: Vector, { node }: SingularNode): number =>
  norm(minus(pointAt(solid.points, node), at));

/** Where a quantity that is an extreme of stress is reached. Other quantities have no peak. */
export function findPeak(
  model: Model,
  quantity: number,
  snapshot: Snapshot,
  singularities: readonly SingularNode[],
): Peak | undefined {
  const { solid } = model;
  const { probe } = model.quantities[quantity];
  if (!probe || !isTensor(probe) || probe.type === 'creep-strain' || probe.reduce === 'mean') return undefined;
  const { point, steps, series } = snapshot;
  const weights = weightsInTime(
    probe,
    series.map((row) => row[quantity]),
  );
  const [instance, step] = [new Instance(model, point), weights.indexOf(Math.max(...weights))];
  const moment = { instance, step, state: instance.history(steps)[step], contact: steps[step] };
  const place = probe.recovered ? recoveredPeak(probe, probe.recovered, moment) : stressPeak(probe, moment);
  const size = cellSize(solid, place.cell);
  return {
    ...place,
    size,
    sign: probe.recovered ? 0 : probe.reduce === 'max' ? 1 : -1,
    value: snapshot.values[quantity],
    singularity: singularities.find((each) => distanceTo(solid, place.at, each) < 1.5 * size),
    shortfall: largest(place.excess),
  };
}

/** The peaks of several points as one, with the excesses of all in proportion to their weights. */
export function expectedPeak(peaks: readonly Peak[], weights: readonly number[]): Peak {
  const excess = new Map<number, number>();
  peaks.forEach((peak, k) =>
    peak.excess.forEach((by, cell) => excess.set(cell, (excess.get(cell) ?? 0) + weights[k] * by)),
  );
  const mean = (key: 'value' | 'shortfall'): number => peaks.reduce((sum, peak, k) => sum + weights[k] * peak[key], 0);
  // Where the peaks lie apart their shortfalls add up, so each cell must answer for the sum.
  const scale = mean('shortfall') / (largest(excess) || 1);
  excess.forEach((by, cell) => excess.set(cell, scale * by));
  const leading = peaks.find(({ singularity }) => singularity) ?? peaks[0];
  return { ...leading, excess, value: mean('value'), shortfall: mean('shortfall') };
}

/** The exponent with which a peak grew, as a power of 1 / size, since the last mesh that was `factor` times coarser. */
function growth(peaks: readonly Peak[], factor: number): { rate: number; from: number } {
  const now = peaks.at(-1);
  const from = peaks.findLastIndex(({ size }) => size >= factor * now!.size);
  if (!now || from < 0) return { rate: 0, from };
  return { rate: Math.log(Math.abs(now.value / peaks[from].value)) / Math.log(peaks[from].size / now.size), from };
}

/**
 * Whether the peaks of successive meshes have no limit. On a singularity of order α a peak grows as size^(α − 1). Where
 * none was detected, growth that does not slacken over cells 64 times smaller tells the same.
 */
export function divergent(peaks: readonly Peak[]): boolean {
  const singularity = peaks.at(-1)?.singularity;
  if (singularity && growth(peaks, 3).rate > (1 - credibleOrder(singularity)) / 2) return true;
  const late = growth(peaks, 8);
  const early = growth(peaks.slice(0, late.from + 1), 8);
  return late.rate > 0.04 && early.rate > 0.04 && late.rate > 0.7 * early.rate;
}
