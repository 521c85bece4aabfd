// The mean and the scatter of the recovered stress over a study, from its modes. This runs in a worker.
import { share } from '../../base/shared.js';
import { multiply } from '../../numerics/dense.js';
import { addScaled } from '../../numerics/small.js';
import { transpose } from '../../stochastic/arrays.js';
import { componentCount } from '../../substructures/solid.js';
import type { StepFields } from '../latin/step.js';
import { Instance } from '../model/instance/instance.js';
import type { Model } from '../model/model.js';
import { ModelRecovery } from '../quantities/recovery.js';
import { plasticAtSites } from './fields.js';
import { INVARIANTS } from './nodal.js';

export interface LoadedState {
  readonly point: readonly number[];
  readonly steps: readonly Pick<StepFields, 'displacement' | 'traction' | 'plastic'>[];
}

type NodalMoments = Record<'mean' | 'std', Float32Array>;

const SAMPLED = ['nodal_von_mises', 'max_principal', 'min_principal'] as const;

/** By site. */
export interface NodalStatistics {
  readonly stress: NodalMoments;
  readonly invariants: Record<(typeof SAMPLED)[number], NodalMoments>;
  /** The mean, then each mode, at the sites that are shown. */
  readonly shown: Float32Array[];
}

/** Sites whose samples pass through the cache together. */
const BLOCK = 64;

/** Row m is Σ mix[m][k] · vectorOf(k), over the snapshots. They are made one at a time, and may be mostly zero. */
function mixed(mix: Float64Array, count: number, vectorOf: (k: number) => Float64Array): Float64Array[] {
  const rows: Float64Array[] = [];
  let filled: Int32Array | undefined;
  for (let k = 0; k < count; k++) {
    const vector = vectorOf(k);
    let size = 0;
    filled ??= new Int32Array(vector.length);
    for (let at = 0; at < vector.length; at++) if (vector[at] !== 0) filled[size++] = at;
    for (let m = 0; m * count < mix.length; m++) {
      const row = (rows[m] ??= new Float64Array(vector.length));
      const weight = mix[m * count + k];
      for (let i = 0; i < size; i++) row[filled[i]] += weight * vector[filled[i]];
    }
  }
  return rows;
}

/** The mean and the modes, as mixes of the snapshots. Where the stress is linear, their displacements are mixed already. */
interface MixedStates {
  readonly states: readonly LoadedState[];
  readonly mix: Float64Array;
  readonly displacements?: readonly Float64Array[];
}

/** The recovered stress of each row of `mix`, on shared memory. */
export function recoveredModes(model: Model, { states, mix, displacements }: MixedStates): Float64Array[] {
  const recovery = new ModelRecovery(model);
  const last = model.times.length - 1;
  const each = (vectorOf: (instance: Instance, steps: LoadedState['steps']) => Float64Array): Float64Array[] =>
    mixed(mix, states.length, (k) => vectorOf(new Instance(model, states[k].point), states[k].steps));
  if (!displacements)
    return each((instance, steps) =>
      recovery.at({ instance, step: last, state: instance.history(steps)[last], contact: steps[last] }),
    ).map(share);
  const materialOf = new Instance(model, model.reference).materialsAt(last);
  const loads = each((instance) => recovery.faceForces(instance.loads(last)));
  const tractions = each((_, steps) => steps[last].traction);
  return displacements.map((displacement, m) => {
    addScaled(loads[m], 1, recovery.faceForces([], recovery.contactForces(tractions[m])));
    return share(recovery.stresses(materialOf, { displacement }, loads[m]));
  });
}

/** The cumulated plastic strain of each snapshot's last step, by site. */
export function plasticStrains(model: Model, states: readonly LoadedState[]): Float64Array[] {
  const recovery = new ModelRecovery(model);
  return states.map(({ steps }) => plasticAtSites(recovery, steps.at(-1)!.plastic!));
}

/** `rows` has the mean and the modes. `samples` is (1 + modes) × samples: a row of ones, then each mode's coordinate. */
export function nodalStatistics(
  model: Model,
  rows: readonly Float64Array[],
  samples: Float64Array,
  shown: Int32Array,
): NodalStatistics {
  const count = componentCount(model.solid);
  const [sites, draws] = [rows[0].length / count, samples.length / rows.length];
  const byDraw = transpose(samples, rows.length);
  const moments = SAMPLED.map(() => ({ mean: new Float32Array(sites), std: new Float32Array(sites) }));
  const [block, sampled] = [rows.length, draws].map((length) => new Float64Array(length * count * BLOCK));
  for (let from = 0; from < sites; from += BLOCK) {
    const width = count * Math.min(BLOCK, sites - from);
    rows.forEach((row, m) => block.set(row.subarray(count * from, count * from + width), m * width));
    multiply(byDraw, block, sampled, draws, rows.length, width);
    SAMPLED.forEach((name, i) => {
      const scalar = INVARIANTS[name];
      for (let at = 0, site = from; at < width; at += count, site++) {
        let sum = 0;
        let squares = 0;
        for (let s = 0; s < draws; s++) {
          const value = scalar(sampled, s * width + at, count);
          sum += value;
          squares += value * value;
        }
        moments[i].mean[site] = sum / draws;
        moments[i].std[site] = Math.sqrt(Math.max(0, squares / draws - (sum / draws) ** 2));
      }
    });
  }
  const variance = new Float64Array(rows[0].length);
  for (const mode of rows.slice(1)) for (let i = 0; i < mode.length; i++) variance[i] += mode[i] * mode[i];
  return {
    stress: { mean: new Float32Array(rows[0]), std: new Float32Array(variance.map(Math.sqrt)) },
    invariants: Object.fromEntries(SAMPLED.map((name, i) => [name, moments[i]])) as NodalStatistics['invariants'],
    shown: rows.map((row) => {
      const picked = new Float32Array(count * shown.length);
      for (let i = 0; i < picked.length; i++) picked[i] = row[count * shown[(i / count) | 0] + (i % count)];
      return picked;
    }),
  };
}
