// The error in a quantity, from its adjoint problem. This runs in a worker.
import { InputError } from '../../../base/errors.js';
import { GramSum } from '../../../numerics/gram-sum.js';
import { dot, subtract } from '../../../numerics/small.js';
import { dofCount } from '../../../substructures/solid.js';
import { type Engine, startEngine } from '../../latin/engine.js';
import type { Settings } from '../../latin/iterate.js';
import type { Operators } from '../../latin/operators.js';
import type { Snapshot } from '../../latin/point.js';
import { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import { weightsInTime } from '../../model/sensor.js';
import { differences, forEachStress, stressChanges } from '../creep/stress-steps.js';
import type { Case } from '../energy/estimator.js';
import { estimateErrors } from '../energy/index.js';
import type { EstimatorName } from '../energy/names.js';
import { casesOf, problemOf } from '../mesh-error/cases.js';
import { Adjoint } from './adjoint.js';
import { hasPointReaction, whyNotGuaranteed } from './certainty.js';
import { type Clock, forEachSubstep, overshootMoments, pairings } from './convolution.js';
import { Enclosure } from './enclosure.js';
import { extractorOf } from './extractor.js';

export interface Goal {
  readonly quantity: number;
  readonly bounds: boolean;
}

export interface GoalError {
  /** Exact minus computed, and each cell's signed share of the part that is due to the mesh. */
  readonly error: number;
  readonly cells: Float64Array;
  readonly bounds?: [number, number];
  readonly guaranteed?: boolean;
  readonly doubt?: string;
  readonly boundsHistory?: { time: number; bounds: [number, number] }[];
}

/** Times of a history at which bounds are given. */
const HISTORY_TIMES = 100;
/** Cases times cell nodes that one pass of an estimator may hold. */
const MAX_VALUES = 5e7;

/** The last step that a quantity is read at. */
const stepOf = (timeWeights: readonly number[]): number => Math.max(0, timeWeights.findLastIndex(Boolean));

function clockOf(instance: Instance, substeps: number): Clock {
  const { creeps, times, materials } = instance.model;
  const rates = materials.map((_, material) => 1 / instance.relaxationTime(material));
  return {
    step: creeps ? times[1] : 0,
    substeps: creeps ? substeps : 0,
    slowest: Math.min(...rates),
    fastest: Math.max(...rates),
  };
}

/** The work, in the adjoint's displacement, of the stress that runs ahead within the steps. It is known exactly. */
function timeCorrection(
  instance: Instance,
  clock: Clock,
  primal: readonly Case[],
  adjoint: readonly Case[],
): (timeWeights: readonly number[]) => number {
  const { solid, parts, materials } = instance.model;
  if (clock.substeps === 0) return () => 0;
  const changesOf = (vectors: Float64Array[]): Float64Array[] =>
    vectors.map((vector, n) => (n > 0 ? subtract(vector, vectors[n - 1], vector.slice()) : vector));
  const moved = changesOf(adjoint.map(({ deformation }) => deformation.displacement));
  const zones = materials.flatMap((_, material) => {
    const ratio = clock.step / instance.relaxationTime(material);
    if (ratio === 0) return [];
    const cells = solid.part.map((_, cell) => cell).filter((cell) => parts[solid.part[cell]].material === material);
    const forces = primal.map(() => new Float64Array(dofCount(solid)));
    primal.forEach(({ deformation }, n) => instance.reader(deformation).addInternalForces(forces[n], 1, cells));
    return [{ ratio, changes: changesOf(forces) }];
  });
  return (timeWeights) => {
    let sum = 0;
    timeWeights.forEach((weight, end) => {
      if (weight === 0) return;
      forEachSubstep(clock, end, (m, n, x) => {
        for (const { ratio, changes } of zones)
          sum -=
            weight * overshootMoments(ratio, x, clock.substeps).reduce((a, b) => a + b) * dot(changes[n], moved[m]);
      });
    });
    return sum;
  };
}

/** One pass of an estimator over the solution and its adjoint. */
function compare(
  instance: Instance,
  estimator: EstimatorName,
  clock: Clock,
  timeWeights: readonly number[],
  primal: readonly Case[],
  adjoint: readonly Case[],
): { gaps: Float64Array; cells: Float64Array } {
  const sum = new GramSum(primal.length + adjoint.length);
  const cells = new Float64Array(instance.model.solid.part.length);
  const { n, m, value } = pairings(clock, timeWeights).gaps;
  estimateErrors(estimator, problemOf(instance, stepOf(timeWeights)), [...primal, ...adjoint], (cell, gaps, length) => {
    sum.add(gaps, length);
    for (let i = 0; i < value.length; i++)
      cells[cell] += value[i] * dot(gaps[n[i]], gaps[primal.length + m[i]], length);
  });
  return { gaps: sum.result(), cells };
}

export function estimateGoals(
  model: Model,
  operators: Operators,
  settings: Settings,
  { point, steps, values, series }: Pick<Snapshot, 'point' | 'steps' | 'values' | 'series'>,
  estimator: EstimatorName,
  goals: readonly Goal[],
  adjointSteps: number,
): (GoalError | undefined)[] {
  const instance = new Instance(model, point);
  let engine: { step: number; engine: Engine } | undefined;
  const clock = clockOf(instance, adjointSteps);
  const primal = casesOf(instance, steps);
  const times = Array.from(
    { length: clock.substeps * (steps.length - 1) + 1 },
    (_, m) => m && (m * clock.step) / clock.substeps,
  );
  if (
    (primal.length + times.length) * Math.max(model.solid.cells.nodes.length, times.length) > MAX_VALUES &&
    model.creeps
  )
    throw new InputError(
      `${model.file}: the error in a quantity over ${steps.length - 1} steps of this mesh needs too much memory. Use fewer steps or a coarser mesh.`,
    );
  const changes = model.creeps ? new GramSum(primal.length) : undefined;
  if (changes)
    forEachStress(instance, primal, (_cell, stresses, length) => changes.add(differences(stresses, length), length));

  return goals.map(({ quantity, bounds }) => {
    const probe = model.quantities[quantity].probe!;
    const timeWeights = weightsInTime(
      probe,
      series.map((row) => row[quantity]),
    );
    const step = stepOf(timeWeights);
    const extractor = extractorOf(probe, { instance, step, state: primal[step].deformation, contact: steps[step] });
    const problem = new Adjoint(instance, step, extractor, steps[step].state, times);
    if (engine?.step !== step) engine = { step, engine: startEngine(model, operators, settings, 0, point, step) };
    const adjoint = problem.solve(engine.engine);
    if (!adjoint) return undefined;
    const inTime = timeCorrection(instance, clock, primal, adjoint);
    const correction = (weights: readonly number[]): number => inTime(weights) + (extractor.offset ?? 0);
    const common = {
      steps: primal.length,
      changes: changes?.result(),
      adjointChanges: changes && stressChanges(problem, adjoint),
    };
    const enclose = (name: EstimatorName): { enclosure: Enclosure; cells: Float64Array } => {
      const { gaps, cells } = compare(instance, name, clock, timeWeights, primal, adjoint);
      return { enclosure: new Enclosure(clock, { ...common, gaps }), cells };
    };
    const own = enclose(estimator);
    // The plain CRE's gaps are well above the true errors. Halved, they make a cautious map, but no good total.
    const plain = estimator === 'cre';
    const estimate = {
      error: correction(timeWeights) + (plain ? enclose('hierarchical') : own).enclosure.at(timeWeights).product,
      cells: plain ? own.cells.map((value) => value / 2) : own.cells,
    };
    if (!bounds) return estimate;

    const admissible = estimator.startsWith('cre') ? estimator : 'cre';
    const { enclosure } = admissible === estimator ? own : enclose(admissible);
    const interval = (value: number, weights: readonly number[]): [number, number] => {
      const { product, radius } = enclosure.at(weights);
      const centre = value + correction(weights) + product / 2;
      return [centre - radius, centre + radius];
    };
    const between = model.creeps && !probe.summed && !timeWeights.includes(1);
    const doubt =
      whyNotGuaranteed(instance, admissible) ??
      (!extractor.exact ? 'the quantity is linearised, or is taken at a point' : undefined) ??
      (hasPointReaction(instance, primal) || hasPointReaction(problem, adjoint)
        ? 'a support at a point carries the load or the quantity'
        : undefined) ??
      (between ? 'its time lies between two steps' : undefined);
    const stride = Math.ceil((steps.length - 1) / HISTORY_TIMES);
    const shown =
      model.creeps && extractor.exact
        ? [...steps.keys()].filter((n) => (steps.length - 1 - n) % stride === 0)
        : undefined;
    const boundsHistory = shown?.map((n) => ({
      time: model.times[n],
      bounds: interval(
        series[n][quantity],
        model.times.map((_, other) => +(other === n)),
      ),
    }));
    return { ...estimate, bounds: interval(values[quantity], timeWeights), guaranteed: !doubt, doubt, boundsHistory };
  });
}
