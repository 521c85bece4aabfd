import { lawfulJumps, onBothSides } from '../../interfaces/law.js';
import { addScaled, subtract } from '../../numerics/small.js';
import type { CreepState } from '../../substructures/relaxation.js';
import type { Instance } from '../model/instance.js';
import { gather, nodal } from '../model/trace.js';
import type { Engine } from './engine.js';
import { Iterate, type Verdict } from './iterate.js';
import {
  addStiffnessProduct,
  joinPieces,
  pieceScales,
  restrict,
  searchDirections,
  spreadForces,
} from './piece-vectors.js';

/** What a later solve can start from: tractions over points, and displacements over slots. */
export interface Start {
  readonly traction: Float64Array;
  readonly W: Float64Array;
}

/** The converged fields at the end of a time step. */
export interface StepFields extends Start {
  readonly displacement: Float64Array;
  /** Over points: the jump that obeys the interface law together with the traction, and the contact state. */
  readonly jump: Float64Array;
  readonly state: Uint8Array;
}

export interface StepInput {
  readonly instance: Instance;
  readonly before?: { readonly fields: StepFields; readonly state: CreepState };
  readonly start?: Start;
}

export type StepOutcome = { readonly verdict: Verdict; readonly history: number[]; readonly fields?: StepFields };

/** One point in one step, with what its linear stages need. */
class Column {
  readonly iterate: Iterate;
  readonly scales: Float64Array;
  /** The first z and its W. Later stages solve for the change alone, on the interfaces. */
  readonly firstZ: Float64Array;
  readonly firstW: Float64Array;
  readonly shift: Float64Array;
  private readonly forces: Float64Array;
  private readonly prescribed?: Float64Array;
  private readonly prescribedW: Float64Array;

  constructor(
    private readonly engine: Engine,
    { instance, before, start }: StepInput,
    step: number,
  ) {
    const { model, operators } = engine.stage;
    const { layout } = operators;
    const d = model.solid.dimension;
    const slots = 2 * d * layout.count;
    this.scales = pieceScales(layout, instance, step);
    const k = searchDirections(layout, this.scales, operators.search);
    const law = instance.law(step, layout.count);
    if (before) law.anchor.set(before.fields.jump);
    const from = start ?? before?.fields;
    const z = from
      ? onBothSides(d, from.traction).map((F, at) => F + k[Math.floor(at / d)] * from.W[at])
      : new Float64Array(slots);
    this.iterate = new Iterate(model, layout, engine.modes, engine.settings, law, k, z, !start);
    this.firstZ = z.slice();
    this.firstW = new Float64Array(slots);
    this.shift = new Float64Array(slots);
    this.prescribedW = new Float64Array(slots);
    this.forces = new Float64Array(layout.dofs);
    spreadForces(layout, d, instance.drivingForces(step, before?.state), this.forces);
    const prescribed = (this.prescribed = instance.prescribed(step));
    if (prescribed)
      layout.pieces.forEach((piece, p) => {
        const local = restrict(piece, d, prescribed);
        addStiffnessProduct(
          piece,
          { graph: operators.pieces[p].graph, stiffness: engine.stiffness[p] },
          d,
          -this.scales[p],
          local,
          this.forces,
        );
        gather(piece.trace, d, nodal(piece.trace, d, local), 0, this.prescribedW);
      });
  }

  /** Sets the desk's column for a full solve, whose unknown is u less the prescribed displacement. */
  layDown(column: number): void {
    const { desk } = this.engine.stage;
    const { z, k, law } = this.iterate;
    desk.scales[column].set(this.scales);
    desk.U[column].set(this.forces);
    for (let at = 0; at < z.length; at++)
      desk.Z[column][at] = z[at] + this.shift[at] - k[Math.floor(at / law.dimension)] * this.prescribedW[at];
  }

  begin(column: number): void {
    this.firstW.set(this.engine.stage.desk.W[column]);
    addScaled(this.firstW, 1, this.prescribedW);
    this.advance();
  }

  advance(change?: Float64Array): void {
    const { iterate } = this;
    iterate.W.set(this.firstW);
    if (change) addScaled(iterate.W, 1, change);
    iterate.followSearchDirection();
    this.engine.coarse?.correct(this.scales, iterate.k, iterate.W, iterate.F, this.shift);
    iterate.advance();
  }

  fields(column: number): StepFields {
    const { desk, operators } = this.engine.stage;
    const { traction, state, W, F, k, law } = this.iterate;
    const displacement = joinPieces(operators.layout, law.dimension, desk.U[column]);
    if (this.prescribed) addScaled(displacement, 1, this.prescribed);
    return { displacement, traction, state, W, jump: lawfulJumps(law.dimension, k, W, F, traction) };
  }
}

/** Solves one time step of several points together, so that each factor is read once for all of them. */
export function solveStep(engine: Engine, inputs: readonly StepInput[], step: number): StepOutcome[] {
  const { stage } = engine;
  const { desk } = stage;
  const columns = inputs.map((input) => new Column(engine, input, step));
  const solveInFull = (some: Column[]): void => {
    some.forEach((column, c) => column.layDown(c));
    if (some.length > 0) stage.run(some.length, 'all');
  };
  solveInFull(columns);
  columns.forEach((column, c) => column.begin(c));

  const active = [...columns];
  for (;;) {
    let count = 0;
    for (const column of active) if (!column.iterate.verdict) active[count++] = column;
    if ((active.length = count) === 0) break;
    for (let c = 0; c < count; c++) {
      desk.scales[c].set(active[c].scales);
      subtract(active[c].iterate.z, active[c].firstZ, desk.Z[c]);
    }
    stage.run(count, 'boundary');
    for (let c = 0; c < count; c++) active[c].advance(desk.W[c]);
  }

  const converged = columns.filter(({ iterate }) => iterate.verdict!.kind === 'converged');
  if (stage.operators.layout.count > 0) solveInFull(converged);
  return columns.map((column) => ({
    verdict: column.iterate.verdict!,
    history: column.iterate.history,
    fields: converged.includes(column) ? column.fields(converged.indexOf(column)) : undefined,
  }));
}
