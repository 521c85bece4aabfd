// The fields of a study at its last step, each as a mean and a few modes.
import { typeOf } from '../../mesh/cells.js';
import { cellOfFace } from '../../mesh/topology.js';
import { multiply } from '../../numerics/dense.js';
import { basisWeights } from '../../stochastic/surrogates/weights.js';
import type { Analysis } from '../../stochastic/types.js';
import { stiffnessTable } from '../../substructures/element.js';
import { componentCount } from '../../substructures/solid.js';
import type { Snapshot } from '../latin/solve-points.js';
import type { Model } from '../model/model.js';
import { thinned } from '../report/packed.js';
import type { Pool } from '../workers/pool.js';
import { contactValues } from './fields.js';
import { combine, findModes, matchedSamples, type Modes, type WeightLaw } from './modes.js';
import { type State, stressIsLinear, type StressStatistics } from './stress-statistics.js';

const MODES = { stress: 20, displacement: 12, contact: 32 };
/** Von Mises stress is nearly linear in the modes, and needs few samples. A contact that opens needs more. */
const SAMPLES = { stress: 64, contact: 256 };
/** What the modes may leave out, as a share of the standard deviation. */
const TOLERANCE = 3e-3;
/** Stresses that are worked out to find the modes, and numbers that a worker holds at once. */
const SKETCH = 2e5;
const TASK = 4e6;

export interface ReducedField {
  readonly modes: Modes;
  /** The mean, then each mode. */
  readonly rows: readonly (Float32Array | Float64Array)[];
  /** samples × modes. */
  readonly samples: Float64Array;
}

export interface FieldStatistics {
  readonly cells: Omit<StressStatistics, 'shown'>;
  /** In the cells that are shown only. */
  readonly stress: ReducedField;
  readonly displacement: ReducedField;
  readonly pressure: ReducedField;
  readonly slip: ReducedField;
}

/** Undefined if the analysis has no surrogate of the fields. */
export function weightLaw({ basis, moments, samples }: Analysis): WeightLaw | undefined {
  if (!basis || !moments) return undefined;
  const mean = new Float64Array(moments.first);
  const n = mean.length;
  const points = samples.points.slice(0, SAMPLES.contact);
  return {
    mean,
    covariance: new Float64Array(moments.second).map((moment, at) => moment - mean[(at / n) | 0] * mean[at % n]),
    draws: basisWeights(basis, multiply)(new Float64Array(points.flat()), points.length),
  };
}

const transposed = (matrix: Float64Array, rows: number): Float64Array =>
  matrix.map((_, at) => matrix[((at % rows) * matrix.length) / rows + Math.floor(at / rows)]);

/** The modes of the stress in cells all over the model, and along the interfaces, where it varies most. */
async function stressModes(pool: Pool, model: Model, states: State[], law: WeightLaw, points: number): Promise<Modes> {
  const room = Math.max(64, SKETCH / states.length / points);
  const touching = model.joints.flatMap(({ faces }) => faces.flatMap((side) => Array.from(side, cellOfFace)));
  const everywhere = model.solid.part.map((_, cell) => cell);
  const cells = Int32Array.from(new Set([...thinned(everywhere, 0.7 * room), ...thinned(touching, 0.3 * room)]));
  const { values } = await pool.run('stressesOf', model, states, cells);
  const n = states.length;
  const rows = states.map((_, k) => {
    const row = new Float64Array(values.length / n);
    for (let i = 0; i < row.length; i++) row[i] = values[i * n + k];
    return row;
  });
  return findModes(rows, law, MODES.stress, TOLERANCE);
}

function joined(parts: Float32Array[]): Float32Array {
  const whole = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

async function stressField(
  pool: Pool,
  model: Model,
  snapshots: State[],
  law: WeightLaw,
  shown: Int32Array,
): Promise<Pick<FieldStatistics, 'cells' | 'stress'>> {
  const { solid } = model;
  const points = stiffnessTable(solid, typeOf(solid.cells, 0)).count;
  const modes = await stressModes(pool, model, snapshots, law, points);
  const size = modes.count + 1;
  const samples = matchedSamples(modes, law, SAMPLES.stress);
  const draws = modes.count > 0 ? samples.length / modes.count : 1;
  const linear = stressIsLinear(model);
  const displacements = snapshots.map(({ steps }) => steps.at(-1)!.displacement);
  const source = {
    states: linear
      ? combine(modes, displacements).map((displacement) => ({ point: model.reference, steps: [{ displacement }] }))
      : snapshots,
    mix: linear ? undefined : transposed(modes.mix, size),
    size,
    samples: Float64Array.from([...new Float64Array(draws).fill(1), ...transposed(samples, draws)]),
  };
  const total = solid.part.length;
  const numbers = total * points * componentCount(solid) * source.states.length;
  const tasks = Math.min(total, 2 * Math.ceil(numbers / (linear ? TASK : 4 * TASK) / 2));
  const parts = await Promise.all(
    Array.from({ length: tasks }, (_, task) => {
      const [from, to] = [task, task + 1].map((end) => Math.round((end * total) / tasks));
      const own = shown.filter((cell) => cell >= from && cell < to);
      return pool.run('stressStatistics', model, source, from, to, own);
    }),
  );
  const all = (key: keyof FieldStatistics['cells']): Float32Array => joined(parts.map((part) => part[key]));
  const rows = Array.from({ length: size }, (_, m) => joined(parts.map((part) => part.shown[m])));
  return {
    cells: { mean: all('mean'), std: all('std'), misesMean: all('misesMean'), misesStd: all('misesStd') },
    stress: { modes, rows, samples },
  };
}

/** `shown` are cells, ascending. */
export async function fieldStatistics(
  pool: Pool,
  model: Model,
  snapshots: readonly Snapshot[],
  law: WeightLaw,
  shown: Int32Array,
): Promise<FieldStatistics> {
  const states = snapshots.map(({ point, steps }) => ({
    point,
    steps: steps.map(({ displacement }) => ({ displacement })),
  }));
  const stresses = stressField(pool, model, states, law, shown);
  const reduced = async (rows: Float64Array[], most: number, draws: number): Promise<ReducedField> => {
    // Lets the workers be handed their next tasks.
    await new Promise(setImmediate);
    const modes = findModes(rows, law, most, TOLERANCE);
    return { modes, rows: combine(modes, rows), samples: matchedSamples(modes, law, draws) };
  };
  const last = snapshots.map(({ steps }) => steps.at(-1)!);
  const contact = last.map((fields) => contactValues(model, fields));
  const others = async () => ({
    pressure: await reduced(
      contact.map(({ pressure }) => pressure),
      MODES.contact,
      SAMPLES.contact,
    ),
    slip: await reduced(
      contact.map(({ slip }) => slip),
      MODES.contact,
      SAMPLES.contact,
    ),
    displacement: await reduced(
      last.map(({ displacement }) => displacement),
      MODES.displacement,
      SAMPLES.stress,
    ),
  });
  const [stress, rest] = await Promise.all([stresses, others()]);
  return { ...stress, ...rest };
}
