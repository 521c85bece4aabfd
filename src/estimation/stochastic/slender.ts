// The bending of a slender body hardly shows in LATIN's residual, and takes it hundreds of iterations.
// There the error of interpolated fields is measured by solving the point with Newton's method.
import type { InterfaceHistory } from '../../../interfaces/laws/law.js';
import { addScaled } from '../../../numerics/small.js';
import { Element } from '../../../substructures/element.js';
import type { MaterialState } from '../../../substructures/materials/law.js';
import { bodyOfCell, type Solid } from '../../../substructures/solid.js';
import { AssembledMatrix } from '../../latin/assembled.js';
import { Balance } from '../../latin/balance.js';
import { contrastOf } from '../../latin/handover.js';
import { Newton, type NewtonModel } from '../../latin/newton.js';
import type { Operators } from '../../latin/operators.js';
import { pieceScales, searchDirections } from '../../latin/piece-vectors.js';
import { Instance } from '../../model/instance/instance.js';
import { pointSideModes } from '../../model/instance/rigid-motion.js';
import type { Model } from '../../model/model.js';
import { yields } from '../../model/plasticity.js';
import { historyAt } from './resumed.js';
import { admissibleDisplacement, mix, type Snapshots } from './trial.js';

/** A body is slender when one of its contacts is this many times as long as the body is thick under it. */
const SLENDER = 20;
/** The most operations that a factorisation may take, since each point needs a dozen or so. */
const MAX_FLOPS = 1e9;
/** The operations of a factorisation that, over a whole point, cost as much as one entry that each iteration reads. */
const OPERATIONS_AN_ENTRY = 40;

const knownVolumes = new WeakMap<Solid, Float64Array>();

function volumesOf(solid: Solid): Float64Array {
  if (knownVolumes.has(solid)) return knownVolumes.get(solid)!;
  const [volumes, element] = [new Float64Array(solid.bodyCount), new Element(solid)];
  for (let cell = 0; cell < solid.part.length; cell++) {
    const table = element.bind(cell);
    for (let q = 0; q < table.count; q++) volumes[bodyOfCell(solid, cell)] += element.moveTo(table, q);
  }
  knownVolumes.set(solid, volumes);
  return volumes;
}

export function hasSlenderBody({ solid, interfaces, trace }: Model): boolean {
  const volumes = volumesOf(solid);
  return interfaces.some(({ law, coupling, first }) => {
    const area = coupling.areas.reduce((sum, own) => sum + own, 0);
    const volume = Math.min(...[0, 1].map((side) => volumes[solid.body[trace.nodes[trace.offsets[2 * first + side]]]]));
    return law === 'contact' && coupling.size * area > SLENDER * volume;
  });
}

/** The cost of a point by Newton's method, in entries that an iteration reads. It is zero where that method is not used. */
export function newtonCost(model: Model, { pieces }: Operators): number {
  const flops = pieces.reduce((sum, { symbolic }) => sum + symbolic.flops, 0);
  // Newton's method does not find a preload's gap. With flow, it would cost as much as the solve.
  return flops <= MAX_FLOPS && model.preloads.length === 0 && !yields(model) && hasSlenderBody(model)
    ? flops / OPERATIONS_AN_ENTRY
    : 0;
}

/** e · K e at a point, or undefined where it has no solution. */
export type SolvedError = (snapshots: Snapshots, point: number[], weights: Float64Array) => number | undefined;

/** Undefined for a model that has no slender body, or is too large. */
export function solvedError(model: Model, operators: Operators): SolvedError | undefined {
  const { layout, pieces } = operators;
  const matrix = newtonCost(model, operators) > 0 && AssembledMatrix.create(model, operators);
  if (!matrix) return undefined;
  const whole: NewtonModel = {
    model,
    matrix,
    modes: pointSideModes(model),
    balance: new Balance(model, layout),
    stiffness: pieces.map(({ stiffness }) => stiffness),
  };
  return (snapshots, point, weights) => {
    const instance = new Instance(model, point);
    let [before, history, sum]: [MaterialState | undefined, InterfaceHistory | undefined, number] = [
      undefined,
      undefined,
      0,
    ];
    for (const step of model.times.keys()) {
      const law = instance.interfaceLaws(step).after(historyAt(instance, snapshots, weights, step, history));
      const scales = pieceScales(layout, instance, step);
      const k = searchDirections(layout, scales, 1);
      const error = admissibleDisplacement(instance, snapshots, weights, step);
      const problem = { instance, step, before, law, k, scales, contrast: contrastOf(instance, step) };
      const newton: Newton = new Newton(whole, problem, error.slice(), mix(snapshots, weights, step, 'traction'));
      if (!newton.solve([1], false)) return undefined;
      before = instance.deform(step, before, newton.u);
      history = law.history(newton.contact.traction, newton.jumpOf(newton.u), false);
      addScaled(error, -1, newton.u);
      sum += instance.reader({ displacement: error }).squaredNorm() / model.times.length;
    }
    return sum;
  };
}
