// The fields of a study at its last step, each as a mean and a few modes.
import type { Pool } from '../../base/workers/pool.js';
import { typeOf } from '../../mesh/elements/cells.js';
import { cellOfFace } from '../../mesh/topology.js';
import { multiply } from '../../numerics/dense.js';
import { transpose } from '../../stochastic/arrays.js';
import { basisWeights } from '../../stochastic/surrogates/weights.js';
import type { Analysis } from '../../stochastic/types.js';
import { stiffnessTable } from '../../substructures/element.js';
import { componentCount } from '../../substructures/solid.js';
import type { Snapshot } from '../latin/point.js';
import type { Model } from '../model/model.js';
import { contactValues } from './fields.js';
import { scaledDisplacement, stressIsLinear } from './linear-stress.js';
import { combine, findModes, matchedSamples, type Modes, type WeightLaw } from './modes.js';
import type { LoadedState, NodalStatistics } from './nodal-statistics.js';
import { thinned } from './packed.js';
import { joinStatistics, type State, type StressStatistics } from './stress-statistics.js';

const MODES = { stress: 20, displacement: 12, contact: 32 };
/** Von Mises stress is nearly linear in the modes, and needs few samples. A contact that opens needs more. */
const SAMPLES = { stress: 64, contact: 256 };
/** What the modes may leave out, as a share of the standard deviation. */
const TOLERANCE = 3e-3;
/** Stresses that are worked out to find the modes. */
const SKETCH = 1e5;
/** Numbers that a worker holds at once: few, unless it must go through every snapshot's history for each block. */
const BLOCK = { linear: 2e5, general: 1.6e7 };

/** Nodes of cells, times modes, that are worth the preparations of one more thread. */
const RECOVERY_TASK = 3e6;

export interface ReducedField {
  readonly modes: Modes;
  /** The mean, then each mode. */
  readonly rows: readonly (Float32Array | Float64Array)[];
  /** samples × modes. */
  readonly samples: Float64Array;
}

export interface FieldStatistics {
  readonly cells: StressStatistics;
  readonly nodal: Omit<NodalStatistics, 'shown'>;
  /** Recovered, at the sites that are shown only. */
  readonly stress: ReducedField;
  readonly displacement: ReducedField;
  readonly pressure: ReducedField;
  readonly slip: ReducedField;
  readonly wear?: ReducedField;
  /** The cumulated plastic strain, by site. */
  readonly plastic?: ReducedField;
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

const pointsPerCell = ({ solid }: Model): number => stiffnessTable(solid, typeOf(solid.cells, 0)).count;

/** The modes of the stress in cells all over the model, and along the interfaces, where it varies most. */
async function stressModes(pool: Pool, model: Model, states: State[], law: WeightLaw): Promise<Modes> {
  const room = Math.max(64, SKETCH / states.length / pointsPerCell(model));
  const touching = model.interfaces.flatMap(({ faces }) => faces.flatMap((side) => Array.from(side, cellOfFace)));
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

/** Where their displacements are known, the modes are shared among the threads. */
async function recoverModes(
  pool: Pool,
  model: Model,
  states: LoadedState[],
  { mix, count }: Modes,
  displacements?: Float64Array[],
): Promise<Float64Array[]> {
  const worth = Math.ceil(((count + 1) * model.solid.cells.nodes.length) / RECOVERY_TASK);
  const tasks = displacements ? Math.min(pool.threads, count + 1, worth) : 1;
  const parts = Array.from({ length: tasks }, (_, task) => {
    const [from, to] = [task, task + 1].map((end) => Math.round((end * (count + 1)) / tasks));
    const own = mix.slice(from * states.length, to * states.length);
    return pool.run('recoveredModes', model, { states, mix: own, displacements: displacements?.slice(from, to) });
  });
  return (await Promise.all(parts)).flat();
}

/** One task for each thread, since this thread is too busy meanwhile to hand out more. */
async function stressField(
  pool: Pool,
  model: Model,
  snapshots: LoadedState[],
  modes: Modes,
  samples: Float64Array,
  shown: Int32Array,
): Promise<Pick<FieldStatistics, 'cells' | 'nodal' | 'stress'>> {
  const size = modes.count + 1;
  const draws = modes.count > 0 ? samples.length / modes.count : 1;
  const linear = stressIsLinear(model);
  const displacements = linear
    ? combine(
        modes,
        snapshots.map(({ steps }) => steps.at(-1)!.displacement),
      )
    : undefined;
  const source = {
    states: displacements?.map((displacement) => ({ point: model.reference, steps: [{ displacement }] })) ?? snapshots,
    mix: linear ? undefined : transpose(modes.mix, size),
    size,
    samples: Float64Array.from([...new Float64Array(draws).fill(1), ...transpose(samples, draws)]),
  };
  const total = model.solid.part.length;
  const perCell = pointsPerCell(model) * componentCount(model.solid) * source.states.length;
  const block = Math.ceil(BLOCK[linear ? 'linear' : 'general'] / perCell);
  const tasks = Math.min(pool.threads, Math.ceil(total / 1000));
  const recovering = recoverModes(pool, model, snapshots, modes, displacements).then((rows) =>
    pool.run('nodalStatistics', model, rows, source.samples, shown),
  );
  const running = Promise.all(
    Array.from({ length: tasks }, (_, task) => {
      const range = [task, task + 1].map((end) => Math.round((end * total) / tasks));
      return pool.run('stressStatistics', model, source, range, block);
    }),
  );
  const [{ shown: rows, ...nodal }, parts] = await Promise.all([recovering, running]);
  return { cells: joinStatistics(parts), nodal, stress: { modes, rows, samples } };
}

/** `shown` are sites. `meanwhile` is more work for this thread, while the workers take the stresses. */
export async function fieldStatistics<T>(
  pool: Pool,
  model: Model,
  snapshots: readonly Snapshot[],
  law: WeightLaw,
  shown: Int32Array,
  meanwhile: () => T,
): Promise<[FieldStatistics, T]> {
  const linear = stressIsLinear(model);
  const states = snapshots.map(({ point, steps }) => ({
    point,
    steps: steps.map(({ displacement, traction, plastic }, step) => ({
      displacement: linear && step + 1 === steps.length ? scaledDisplacement(model, point, displacement) : displacement,
      traction,
      plastic,
    })),
  }));
  const reduced = (rows: Float64Array[], most: number, draws: number): ReducedField => {
    const modes = findModes(rows, law, most, TOLERANCE);
    return { modes, rows: combine(modes, rows), samples: matchedSamples(modes, law, draws) };
  };
  const last = snapshots.map(({ steps }) => steps.at(-1)!);
  const contactFields = async () => {
    const values = last.map((fields) => contactValues(model, fields));
    return (['pressure', 'slip'] as const).map((name) =>
      reduced(
        values.map((value) => value[name]),
        MODES.contact,
        SAMPLES.contact,
      ),
    );
  };
  const [modes, [pressure, slip]] = await Promise.all([stressModes(pool, model, states, law), contactFields()]);
  const displacements = last.map(({ displacement }) => displacement);
  const [stress, [displacement, other]] = await Promise.all([
    stressField(pool, model, states, modes, matchedSamples(modes, law, SAMPLES.stress), shown),
    (async () => [reduced(displacements, MODES.displacement, SAMPLES.stress), meanwhile()] as const)(),
  ]);
  const wear =
    last[0].wear &&
    reduced(
      last.map((fields) => fields.wear!.depth.slice(0, model.pointCount)),
      MODES.contact,
      SAMPLES.contact,
    );
  const plastic =
    last[0].plastic && reduced(await pool.run('plasticStrains', model, states), MODES.contact, SAMPLES.stress);
  return [{ ...stress, displacement, pressure, slip, wear, plastic }, other];
}
