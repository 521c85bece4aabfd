// The mean and the scatter of the stress over a study, from its modes. These run in workers.
import { typeOf } from '../../mesh/elements/cells.js';
import { MAX_NODES } from '../../mesh/elements/types.js';
import { multiply } from '../../numerics/dense.js';
import { Element, stiffnessTable } from '../../substructures/element.js';
import { applyLaw } from '../../substructures/material.js';
import { componentCount } from '../../substructures/solid.js';
import { type Deformation, deviator } from '../../substructures/stress.js';
import { Instance } from '../model/instance/instance.js';
import type { Model } from '../model/model.js';
import { stressIsLinear } from './linear-stress.js';

/** Where the stress is linear, the displacement of the last step is the scaled one of linear-stress.ts. */
export interface State {
  readonly point: readonly number[];
  readonly steps: readonly Pick<Deformation, 'displacement' | 'plastic'>[];
}

interface Stresses {
  /** Integration points × components × states. */
  readonly values: Float64Array;
  readonly volumes: Float64Array;
  /** The first integration point of each cell. */
  readonly starts: Int32Array;
}

/** For displacements that share the geometry of each point, which costs more than their strains. */
function linearStresses(
  model: Model,
  displacements: readonly Float64Array[],
  cells: Int32Array,
  { values, volumes, starts }: Stresses,
): void {
  const d = model.solid.dimension;
  const count = componentCount(model.solid);
  const n = displacements.length;
  const element = new Element(model.solid);
  const { nodes } = element.map;
  const materialOf = new Instance(model, model.reference).materialsAt(model.times.length - 1);
  const local = new Float64Array(3 * MAX_NODES);
  const strain = new Float64Array(6);
  const stress = new Float64Array(6);
  const writePoint = (stiffness: Float64Array, at: number): void => {
    const { nodeCount } = element.map.type;
    for (let k = 0; k < n; k++) {
      const u = displacements[k];
      for (let a = 0; a < nodeCount; a++) for (let j = 0; j < d; j++) local[d * a + j] = u[d * nodes[a] + j];
      element.strain(local, strain);
      applyLaw(stiffness, strain, stress, count);
      for (let c = 0; c < count; c++) values[at + c * n + k] = stress[c];
    }
  };
  cells.forEach((cell, i) => {
    const table = element.bind(cell);
    for (let q = 0, p = starts[i]; q < table.count; q++, p++) {
      volumes[p] = element.moveTo(table, q);
      writePoint(materialOf(cell).stiffness, p * count * n);
    }
  });
}

/** The stresses of several states at their last step. */
export function stressesOf(model: Model, states: readonly State[], cells: Int32Array): Stresses {
  const { solid } = model;
  const count = componentCount(solid);
  const starts = new Int32Array(cells.length + 1);
  cells.forEach((cell, i) => (starts[i + 1] = starts[i] + stiffnessTable(solid, typeOf(solid.cells, cell)).count));
  const volumes = new Float64Array(starts[cells.length]);
  const values = new Float64Array(volumes.length * count * states.length);
  const stresses = { values, volumes, starts };
  if (stressIsLinear(model))
    linearStresses(
      model,
      states.map(({ steps }) => steps.at(-1)!.displacement),
      cells,
      stresses,
    );
  else
    states.forEach(({ point, steps }, k) => {
      const instance = new Instance(model, point);
      const reader = instance.reader(instance.history(steps).at(-1)!);
      let p = 0;
      reader.forEach(cells, (volume) => {
        for (let c = 0; c < count; c++) values[(p * count + c) * states.length + k] = reader.stress[c];
        volumes[p++] = volume;
      });
    });
  return stresses;
}

export interface StressStatistics {
  /** Of each cell's mean stress, six numbers a cell. */
  readonly mean: Float32Array;
  readonly std: Float32Array;
  /** Of the largest von Mises stress among each cell's integration points. */
  readonly misesMean: Float32Array;
  readonly misesStd: Float32Array;
}

interface StressModes {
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

/** Writes points × (count − 1) × size coordinates of the deviator, from points × count × size stresses. */
function deviatorsOf(values: Float64Array, count: number, size: number, out: Float64Array): void {
  const stress = new Float64Array(6);
  const scratch = new Float64Array(5);
  for (let p = 0; p * count * size < values.length; p++)
    for (let m = 0; m < size; m++) {
      for (let c = 0; c < count; c++) stress[c] = values[(p * count + c) * size + m];
      deviator(stress, count, scratch);
      for (let c = 0; c < count - 1; c++) out[(p * (count - 1) + c) * size + m] = scratch[c];
    }
}

/** Raises `largest` to the squared length of each column of the `width` rows from `start`. */
function raiseSquares(sampled: Float64Array, start: number, width: number, largest: Float64Array): void {
  const draws = largest.length;
  for (let s = 0; s < draws; s++) {
    let square = 0;
    for (let c = 0, at = start + s; c < width; c++, at += draws) square += sampled[at] * sampled[at];
    if (square > largest[s]) largest[s] = square;
  }
}

function misesMoments({ values, starts }: Stresses, count: number, { size, samples }: StressModes) {
  const [cells, draws, width] = [starts.length - 1, samples.length / size, count - 1];
  const moments = {
    misesMean: new Float32Array(cells),
    misesStd: new Float32Array(cells),
  };
  const largest = new Float64Array(draws);
  let [deviators, sampled] = [new Float64Array(0), new Float64Array(0)];
  const describeCell = (cell: number, first: number): void => {
    largest.fill(0);
    for (let p = starts[cell]; p < starts[cell + 1]; p++)
      raiseSquares(sampled, (p - first) * width * draws, width, largest);
    let sum = 0;
    let squares = 0;
    for (let s = 0; s < draws; s++) {
      sum += Math.sqrt(largest[s]);
      squares += largest[s];
    }
    moments.misesMean[cell] = sum / draws;
    moments.misesStd[cell] = Math.sqrt(Math.max(0, squares / draws - (sum / draws) ** 2));
  };
  const describeBlock = (from: number, to: number): void => {
    const rows = (starts[to] - starts[from]) * width;
    if (sampled.length < rows * draws) {
      deviators = new Float64Array(rows * size);
      sampled = new Float64Array(rows * draws);
    }
    deviatorsOf(values.subarray(starts[from] * count * size, starts[to] * count * size), count, size, deviators);
    multiply(deviators, samples, sampled, rows, size, draws);
    for (let cell = from; cell < to; cell++) describeCell(cell, starts[from]);
  };
  for (let from = 0; from < cells; from += BLOCK) describeBlock(from, Math.min(cells, from + BLOCK));
  return moments;
}

/** The mean and the standard deviation of each cell's mean stress. */
function cellMoments(
  { values, volumes, starts }: Stresses,
  count: number,
  size: number,
): Pick<StressStatistics, 'mean' | 'std'> {
  const mean = new Float32Array(6 * (starts.length - 1));
  const std = new Float32Array(mean.length);
  for (let i = 0; i + 1 < starts.length; i++) {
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
  return { mean, std };
}

function blockStatistics(model: Model, modes: StressModes, from: number, to: number): StressStatistics {
  const { states, mix, size } = modes;
  const count = componentCount(model.solid);
  const cells = new Int32Array(to - from).map((_, i) => from + i);
  const { values: raw, volumes, starts } = stressesOf(model, states, cells);
  const values = mix ? new Float64Array(volumes.length * count * size) : raw;
  if (mix) multiply(raw, mix, values, volumes.length * count, states.length, size);
  const stresses = { values, volumes, starts };
  return { ...cellMoments(stresses, count, size), ...misesMoments(stresses, count, modes) };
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
  return { mean, std, misesMean, misesStd };
}

/** For the cells from `from` up to `to`, taken `block` at a time. */
export function stressStatistics(
  model: Model,
  modes: StressModes,
  [from, to]: number[],
  block: number,
): StressStatistics {
  const parts: StressStatistics[] = [];
  for (let first = from; first < to; first += block)
    parts.push(blockStatistics(model, modes, first, Math.min(to, first + block)));
  return joinStatistics(parts);
}
