// A study's surrogate, reduced to what the sliders need. Its size grows slowly with the number of solves.
import { multiply } from '../../numerics/dense.js';
import { dot } from '../../numerics/small.js';
import { columnOf } from '../../stochastic/arrays.js';
import type { SurrogateBasis } from '../../stochastic/basis.js';
import { reduce, type Reduction } from '../../stochastic/responses/reduction.js';
import { QuantityResponse } from '../../stochastic/responses/response.js';
import type { Analysis } from '../../stochastic/types.js';
import type { Snapshot } from '../latin/point.js';
import type { Model } from '../model/model.js';
import { combine, findModes, type Modes, type WeightLaw } from '../output/modes.js';
import { pack, thinned } from '../output/packed.js';
import type { FieldStatistics, ReducedField } from '../output/statistics.js';
import { reductionOf } from '../quantities/readings.js';
import type { Frame, Modal, QuantityView, StudyView } from './content/data.js';
import { lifeFit } from './life.js';
import { type Extract, pick } from './skin.js';

/** Numbers that the modes of all the readings, and of each field, may hold. */
const ROOM = { readings: 1.5e6, field: 6e6 };
/** A mode is rounded to within this share of its field's largest standard deviation. */
const ROUNDING = 5e-4;
const LISTED = { samples: 1000, points: 2000 };

const featureCount = (basis: SurrogateBasis): number =>
  'matrix' in basis ? basis.matrix.length / basis.snapshots : basis.snapshots;

const surrogateView = (basis: SurrogateBasis, quantities: QuantityView[]): StudyView['surrogate'] => ({
  basis: 'matrix' in basis ? { ...basis, matrix: [] } : basis,
  features: featureCount(basis),
  quantities,
});

/** From snapshots × width numbers to features × width. */
function folded(basis: SurrogateBasis, values: Float64Array): Float64Array {
  if (!('matrix' in basis) || values.length === 0) return values;
  const [features, width] = [featureCount(basis), values.length / basis.snapshots];
  const table = new Float64Array(features * width);
  multiply(new Float64Array(basis.matrix), values, table, features, basis.snapshots, width);
  return table;
}

const largest = (values: Float32Array | Float64Array): number => {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
};

function modalOf(basis: SurrogateBasis, { modes, rows, samples }: ReducedField): Modal {
  const count = Math.min(modes.count, Math.max(3, Math.floor(ROOM.field / rows[0].length)));
  const first = (matrix: Float64Array): Float64Array => matrix.filter((_, at) => at % modes.count < count);
  const tolerance = count > 0 ? ROUNDING * largest(rows[1]) : 0;
  return {
    centre: pack(rows[0]),
    modes: rows.slice(1, count + 1).map((row) => pack(row, tolerance)),
    table: folded(basis, first(modes.coordinates)),
    samples: new Float32Array(first(samples)),
  };
}

/** `state` is that of one solved point. The chances of each state weigh the solved points by the probability near them. */
export function studyFrame(
  model: Model,
  { basis, shares }: Analysis,
  snapshots: readonly Snapshot[],
  { stress, displacement, pressure, slip, wear, plastic }: FieldStatistics,
  { nodes, sites }: Extract,
  state: Uint8Array,
): Frame {
  const chances = new Float64Array(3 * model.pointCount);
  snapshots.forEach(({ steps }, k) => {
    const states = steps.at(-1)!.state;
    for (let j = 0; j < model.pointCount; j++) chances[3 * j + states[j]] += shares![k];
  });
  const rows = displacement.rows.map((row) => pick(row, nodes, model.solid.dimension));
  return {
    time: model.times.at(-1)!,
    stress: modalOf(basis!, stress),
    displacement: modalOf(basis!, { ...displacement, rows }),
    pressure: modalOf(basis!, pressure),
    slip: modalOf(basis!, slip),
    ...(wear && { wear: modalOf(basis!, wear) }),
    ...(plastic && { plastic: modalOf(basis!, { ...plastic, rows: plastic.rows.map((row) => pick(row, sites)) }) }),
    state,
    chances: pack(chances, 0.01),
  };
}

/** The readings, with no item that cannot be the extreme, and with the two factors of a product alike in size. */
function prepared(reduction: Reduction, readings: Float64Array[]): Float64Array[] {
  if (reduction.item === 'product') {
    const sizes = [0, 0];
    for (const reading of readings) for (let i = 0; i < reading.length; i++) sizes[i % 2] += Math.abs(reading[i]);
    const scale = sizes[0] && sizes[1] ? Math.sqrt(sizes[1] / sizes[0]) : 1;
    return readings.map((reading) => reading.map((value, i) => (i % 2 ? value / scale : value * scale)));
  }
  if (reduction.over === 'sum') return readings;
  const { matrix } = new QuantityResponse(reduction, readings);
  return readings.map((_, k) => columnOf(matrix, k, readings.length));
}

/** What the modes miss of each snapshot's value. Interpolating that too makes the quantity exact at the solved points. */
function missed(reduction: Reduction, modes: Modes, rows: Float64Array[], values: number[]): Float64Array {
  const mix = new Float64Array(values.length * rows.length).map((_, at) =>
    at % rows.length === 0 ? 1 : modes.coordinates[at - Math.floor(at / rows.length) - 1],
  );
  const rebuilt = combine({ mix, count: values.length - 1 }, rows);
  return Float64Array.from(values, (value, k) => value - reduce(reduction, rebuilt[k]));
}

function readingView(
  basis: SurrogateBasis,
  law: WeightLaw,
  reduction: Reduction,
  readings: Float64Array[],
  values: number[],
  room: number,
): QuantityView {
  const kept = prepared(reduction, readings);
  const modes = findModes(kept, law, Math.min(24, Math.floor(room / kept[0].length)), 3e-4);
  const rows = combine(modes, kept);
  const reading = {
    reduction,
    centre: { least: 0, step: 1, codes: new Float32Array(rows[0]) },
    modes: rows.slice(1).map((row) => pack(row)),
    table: folded(basis, modes.coordinates),
  };
  return { reading, rest: folded(basis, missed(reduction, modes, rows, values)) };
}

/** Without the fields, the quantities' own values are interpolated. */
export function quantityViews(
  analysis: Analysis,
  fields?: { model: Model; snapshots: readonly Snapshot[]; law: WeightLaw },
): QuantityView[] {
  const { basis, values } = analysis;
  const solved = values.slice(0, basis!.snapshots);
  return solved[0].map((_, q) => {
    const own = solved.map((row) => row[q]);
    const direct = { rest: folded(basis!, new Float64Array(own)) };
    if (Object.values(analysis.quantities)[q].log10) {
      const fit = lifeFit(analysis, q);
      return fit ? { logarithm: surrogateView(fit.basis, [{ rest: folded(fit.basis, fit.logs) }]) } : direct;
    }
    if (!fields) return direct;
    const { model, snapshots, law } = fields;
    const { probe, formula } = model.quantities[q];
    if (formula) return { formula: formula.expression };
    const readings = snapshots.map((snapshot) => snapshot.readings[q]);
    const reduction = reductionOf(model, probe!);
    const room = ROOM.readings / solved[0].length;
    // A sum so long that three modes do not fit is smooth enough to interpolate.
    const tooLong = reduction.over === 'sum' && 3 * readings[0].length > room;
    if (readings[0].length === 0 || tooLong) return direct;
    return readingView(basis!, law, reduction, readings, own, Math.max(room, 3 * readings[0].length));
  });
}

/** Sliders span the samples and the solved points, and start at the mean. */
export function studyView(varying: readonly string[], analysis: Analysis, quantities?: QuantityView[]): StudyView {
  const { basis, samples, history, errorDensity } = analysis;
  const variables = varying.map((name, j) => {
    const column = new Float64Array(samples.points.map((point) => point[j]));
    const sorted = Float64Array.from([...column, ...analysis.points.map((point) => point[j])]).sort();
    const start = dot(
      column,
      column.map(() => 1 / column.length),
    );
    return { name, low: sorted[0], high: sorted[sorted.length - 1], start };
  });
  const listed = Math.min(LISTED.samples, Math.max(200, Math.floor(2e4 / (varying.length + 1))));
  return {
    variables,
    history: thinned(history, 500),
    errorDensity,
    points: analysis.points.slice(0, LISTED.points),
    values: analysis.values.slice(0, LISTED.points),
    samples: { points: samples.points.slice(0, listed), values: samples.values.slice(0, listed) },
    surrogate: basis && quantities && varying.length > 0 ? surrogateView(basis, quantities) : undefined,
  };
}
