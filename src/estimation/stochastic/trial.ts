// The interpolated fields at one point, and what they leave out of balance there.
import type { InterfaceHistory } from '../../../interfaces/laws/law.js';
import { type InterfaceLaws, onBothSides } from '../../../interfaces/laws/local-stage.js';
import { multiplyBlocks } from '../../../numerics/graph.js';
import { addScaled } from '../../../numerics/small.js';
import type { MaterialState } from '../../../substructures/materials/law.js';
import type { PlasticField } from '../../../substructures/plastic-field.js';
import { release } from '../../../substructures/supports.js';
import type { Operators } from '../../latin/operators.js';
import { restrict, spreadForces } from '../../latin/piece-vectors.js';
import type { StepFields } from '../../latin/step.js';
import { balancedForces, restorePins } from '../../model/instance/free-motion.js';
import { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import { gather, nodal } from '../../model/trace.js';
import { flowError, mixPlastic } from './flow.js';
import { historyAt } from './resumed.js';

/** The fields of each snapshot, step by step. */
export type Snapshots = readonly (readonly Pick<
  StepFields,
  'displacement' | 'traction' | 'W' | 'resumed' | 'plastic'
>[])[];

export function mix(
  snapshots: Snapshots,
  weights: Float64Array,
  step: number,
  key: 'displacement' | 'traction' | 'W',
  length = snapshots[0][step][key].length,
): Float64Array {
  const sum = new Float64Array(length);
  snapshots.forEach((steps, k) => weights[k] !== 0 && addScaled(sum, weights[k], steps[step][key].subarray(0, length)));
  return sum;
}

/** The interpolated displacement, with what the supports prescribe at this point. */
export function admissibleDisplacement(
  instance: Instance,
  snapshots: Snapshots,
  weights: Float64Array,
  step: number,
): Float64Array {
  const { model } = instance;
  const d = model.solid.dimension;
  const u = restorePins(model, mix(snapshots, weights, step, 'displacement'));
  model.supports.nodes.forEach((node, h) => release(model.supports, h, d, u, d * node));
  const prescribed = instance.prescribed(step);
  if (prescribed) addScaled(u, 1, prescribed);
  return u;
}

/** forces += Σ factor(piece) · K u, for nodal vectors of the solid. */
export function addStiffnessForces(
  { layout, pieces }: Operators,
  d: number,
  factor: (piece: number) => number,
  u: Float64Array,
  forces: Float64Array,
): void {
  layout.pieces.forEach((piece, p) => {
    const [{ nodes }, scale] = [piece, factor(p)];
    const product = new Float64Array(d * nodes.length);
    multiplyBlocks(pieces[p].graph, d, pieces[p].stiffness, restrict(piece, d, u), product);
    for (let i = 0; i < nodes.length; i++)
      for (let c = 0; c < d; c++) forces[d * nodes[i] + c] += scale * product[d * i + c];
  });
}

/** The interpolated fields at one point. Its steps are to be taken in order. */
export class Trial {
  readonly instance: Instance;
  /** At the end of the step before: the materials' state, and that from which the interface laws go on. */
  state?: MaterialState;
  history?: InterfaceHistory;
  /** The interpolated plastic state of the step whose residual was last taken, and the sum of its errors so far. */
  plastic?: PlasticField;
  flowErrors = 0;

  constructor(
    private readonly model: Model,
    private readonly operators: Operators,
    private readonly snapshots: Snapshots,
    point: number[],
    private readonly weights: Float64Array,
  ) {
    this.instance = new Instance(model, point);
  }

  laws(step: number): InterfaceLaws {
    const { instance, snapshots, weights, history } = this;
    return instance
      .interfaceLaws(step, this.operators.layout.count)
      .after(historyAt(instance, snapshots, weights, step, history));
  }

  /** The tractions F̃ over point sides. Those of the cuts are zero, since the bodies' forces are summed across them. */
  tractions(step: number): Float64Array {
    const d = this.model.solid.dimension;
    const traction = mix(this.snapshots, this.weights, step, 'traction', d * this.model.pointCount);
    return onBothSides(d, traction, new Float64Array(2 * d * this.operators.layout.count));
  }

  /** The displacements W̃ over point sides: those of `u` where that is given. */
  pointSides(step: number, u?: Float64Array): Float64Array {
    if (!u) return mix(this.snapshots, this.weights, step, 'W');
    const { pieces, count } = this.operators.layout;
    const d = this.model.solid.dimension;
    const W = new Float64Array(2 * d * count);
    for (const piece of pieces) gather(piece.trace, d, nodal(piece.trace, d, restrict(piece, d, u)), 0, W);
    return W;
  }

  displacement(step: number): Float64Array {
    return admissibleDisplacement(this.instance, this.snapshots, this.weights, step);
  }

  /** Writes the loads less the internal forces of `u` into U, which is over the pieces. The materials' laws enter here. */
  residual(step: number, u: Float64Array, scales: Float64Array, U: Float64Array): void {
    const { model, instance, operators } = this;
    const d = model.solid.dimension;
    const fields = this.snapshots.flatMap((steps) => steps[step].plastic ?? []);
    this.plastic = fields.length > 0 ? mixPlastic(model.solid, fields, this.weights) : undefined;
    const scalesAsOne =
      !this.plastic &&
      !model.creeps &&
      operators.layout.pieces.every(({ materials }) =>
        materials
          .map((material) => model.materials[material].change)
          .every((change) => change === 'none' || (change === 'scale' && materials.length === 1)),
      );
    const forces = balancedForces(model, scalesAsOne ? instance.drivingForces(step, undefined) : instance.forces(step));
    if (scalesAsOne) addStiffnessForces(operators, d, (piece) => -scales[piece], u, forces);
    else {
      instance.addSpringForces(step, u, forces);
      const state = instance.deform(step, this.state, u, this.plastic);
      instance.reader(state).addInternalForces(forces, -1);
      if (this.plastic) this.flowErrors += flowError(instance, this.state, state);
    }
    spreadForces(operators.layout, d, forces, U);
  }
}
