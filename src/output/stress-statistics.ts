// The mean and the scatter of the stress over a study, from its modes. These run in workers.
import { MAX_NODES } from '../../mesh/elements/types.js';
import { multiply } from '../../numerics/dense.js';
import { Element } from '../../substructures/element.js';
import { applyLaw } from '../../substructures/material.js';
import { componentCount } from '../../substructures/solid.js';
import { deviator } from '../../substructures/stress.js';
import { Instance } from '../model/instance.js';
import type { Model } from '../model/model.js';

export interface State {
  readonly point: readonly number[];
  readonly steps: readonly { readonly displacement: Float64Array }[];
}

/** Whether one linear map takes the displacement to the stress, whatever the variables. */
export const stressIsLinear = ({ materials, creeps, temperatures }: Model): boolean =>
  !creeps && temperatures.length === 0 && materials.every(({ change }) => change === 'none');

interface Stresses {
  /** Integration points × components × states. */
  readonly values: Float64Array;
  readonly volumes: Float64Array;
  /** The first integration point of each cell. */
  readonly starts: Int32Array;
}

/** The stresses of several states at their last step. */
export function stressesOf(model: Model, states: readonly State[], cells: Int32Array): Stresses {
  const { solid } = model;
  const [d, count, n] = [solid.dimension, componentCount(solid), states.length];
  const element = new Element(solid);
  const starts = new Int32Array(cells.length + 1);
  for (let i = 0; i < cells.length; i++) starts[i + 1] = starts[i] + element.bind(cells[i]).count;
  const volumes = new Float64Array(starts[cells.length]);
  const values = new Float64Array(volumes.length * count * n);
  if (!stressIsLinear(model)) {
    states.forEach(({ point, steps }, k) => {
      const instance = new Instance(model, point);
      const reader = instance.reader(instance.history(steps).at(-1)!);
      let p = 0;
      reader.forEach(cells, (volume) => {
        for (let c = 0; c < count; c++) values[(p * count + c) * n + k] = reader.stress[c];
        volumes[p++] = volume;
      });
    });
    return { values, volumes, starts };
  }
  // The states share the geometry of each point, which costs more than their strains.
  const { materialOf } = new Instance(model, model.reference);
  const displacements = states.map(({ steps }) => steps.at(-1)!.displacement);
  const [local, strain, stress] = [new Float64Array(3 * MAX_NODES), new Float64Array(6), new Float64Array(6)];
  for (let i = 0; i < cells.length; i++) {
    const table = element.bind(cells[i]);
    const { nodes, type } = element.map;
    const { stiffness } = materialOf(cells[i]);
    for (let q = 0, p = starts[i]; q < table.count; q++, p++) {
      volumes[p] = element.moveTo(table, q);
      for (let k = 0; k < n; k++) {
        const u = displacements[k];
        for (let a = 0; a < type.nodeCount; a++) for (let j = 0; j < d; j++) local[d * a + j] = u[d * nodes[a] + j];
        element.strain(local, strain);
        applyLaw(stiffness, strain, stress, count);
        for (let c = 0; c < count; c++) values[(p * count + c) * n + k] = stress[c];
      }
    }
  }
  return { values, volumes, starts };
}

export interface StressStatistics {
  /** Of each cell's mean stress, six numbers a cell. */
  readonly mean: Float32Array;
  readonly std: Float32Array;
  /** Of the largest von Mises stress among each cell's integration points. */
  readonly misesMean: Float32Array;
  readonly misesStd: Float32Array;
  /** The mean, then each mode, in the cells that are shown, at their integration point of highest mean stress. */
  readonly shown: Float32Array[];
}

export interface StressModes {
  /** The mean and the modes themselves, or else the snapshots, with `mix` (snapshots × size) to combine them. */
  readonly states: readonly State[];
  readonly mix?: Float64Array;
  /** One more than the number of modes. */
  readonly size: number;
  /** size × samples: a row of ones, then each mode's coordinate. */
  readonly samples: Float64Array;
}

/** Cells whose samples pass through the cache together. */
const BLOCK = 64;

function misesMoments({ values, starts }: Stresses, count: number, { size, samples }: StressModes) {
  const [cells, draws, width] = [starts.length - 1, samples.length / size, count - 1];
  const [misesMean, misesStd] = [new Float32Array(cells), new Float32Array(cells)];
  const governing = new Int32Array(cells);
  const [stress, scratch, largest] = [new Float64Array(6), new Float64Array(5), new Float64Array(draws)];
  let [deviators, sampled] = [new Float64Array(0), new Float64Array(0)];
  for (let from = 0; from < cells; from += BLOCK) {
    const to = Math.min(cells, from + BLOCK);
    const [first, rows] = [starts[from], (starts[to] - starts[from]) * width];
    if (sampled.length < rows * draws) [deviators, sampled] = [size, draws].map((n) => new Float64Array(rows * n));
    for (let p = first; p < starts[to]; p++)
      for (let m = 0; m < size; m++) {
        for (let c = 0; c < count; c++) stress[c] = values[(p * count + c) * size + m];
        deviator(stress, count, scratch);
        for (let c = 0; c < width; c++) deviators[((p - first) * width + c) * size + m] = scratch[c];
      }
    multiply(deviators, samples, sampled, rows, size, draws);
    for (let cell = from; cell < to; cell++) {
      largest.fill(0);
      for (let p = starts[cell], highest = -1; p < starts[cell + 1]; p++) {
        let total = 0;
        for (let s = 0; s < draws; s++) {
          let square = 0;
          for (let c = 0, at = (p - first) * width * draws + s; c < width; c++, at += draws)
            square += sampled[at] * sampled[at];
          if (square > largest[s]) largest[s] = square;
          total += square;
        }
        if (total <= highest) continue;
        highest = total;
        governing[cell] = p;
      }
      let sum = 0;
      let squares = 0;
      for (let s = 0; s < draws; s++) {
        sum += Math.sqrt(largest[s]);
        squares += largest[s];
      }
      misesMean[cell] = sum / draws;
      misesStd[cell] = Math.sqrt(Math.max(0, squares / draws - (sum / draws) ** 2));
    }
  }
  return { misesMean, misesStd, governing };
}

function blockStatistics(
  model: Model,
  modes: StressModes,
  from: number,
  to: number,
  shown: Int32Array,
): StressStatistics {
  const { states, mix, size } = modes;
  const count = componentCount(model.solid);
  const cells = new Int32Array(to - from).map((_, i) => from + i);
  const { values: raw, volumes, starts } = stressesOf(model, states, cells);
  const values = mix ? new Float64Array(volumes.length * count * size) : raw;
  if (mix) multiply(raw, mix, values, volumes.length * count, states.length, size);
  const [mean, std] = [new Float32Array(6 * cells.length), new Float32Array(6 * cells.length)];
  for (let i = 0; i < cells.length; i++) {
    let volume = 0;
    for (let p = starts[i]; p < starts[i + 1]; p++) volume += volumes[p];
    for (let c = 0; c < count; c++) {
      let variance = 0;
      for (let m = 0; m < size; m++) {
        let sum = 0;
        for (let p = starts[i]; p < starts[i + 1]; p++) sum += volumes[p] * values[(p * count + c) * size + m];
        if (m === 0) mean[6 * i + c] = sum / volume;
        else variance += sum * sum;
      }
      std[6 * i + c] = Math.sqrt(variance) / volume;
    }
  }
  const { governing, ...mises } = misesMoments({ values, volumes, starts }, count, modes);
  const rows = Array.from({ length: size }, () => new Float32Array(count * shown.length));
  for (let i = 0; i < shown.length; i++)
    for (let c = 0, at = governing[shown[i] - from] * count * size; c < count; c++)
      for (let m = 0; m < size; m++) rows[m][count * i + c] = values[at++];
  return { mean, std, ...mises, shown: rows };
}

/** Statistics of consecutive runs of cells, as one. */
export function joinStatistics(parts: StressStatistics[]): StressStatistics {
  const joined = (of: (part: StressStatistics) => Float32Array): Float32Array => {
    const whole = new Float32Array(parts.reduce((sum, part) => sum + of(part).length, 0));
    parts.reduce((at, part) => (whole.set(of(part), at), at + of(part).length), 0);
    return whole;
  };
  const [mean, std, misesMean, misesStd] = (['mean', 'std', 'misesMean', 'misesStd'] as const).map((key) =>
    joined((part) => part[key]),
  );
  return { mean, std, misesMean, misesStd, shown: parts[0].shown.map((_, m) => joined((part) => part.shown[m])) };
}

/** For the cells from `from` up to `to`, taken `block` at a time. `shown` is ascending. */
export function stressStatistics(
  model: Model,
  modes: StressModes,
  [from, to]: number[],
  block: number,
  shown: Int32Array,
): StressStatistics {
  const parts: StressStatistics[] = [];
  let next = 0;
  const reach = (cell: number): number => {
    while (next < shown.length && shown[next] < cell) next++;
    return next;
  };
  for (let first = from; first < to; first += block) {
    const end = Math.min(to, first + block);
    parts.push(blockStatistics(model, modes, first, end, shown.subarray(reach(first), reach(end))));
  }
  return joinStatistics(parts);
}
