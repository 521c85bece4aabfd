import { lawfulJumps, onBothSides } from '../../interfaces/law.js';
import { addScaled } from '../../numerics/small.js';
import type { CreepState } from '../../substructures/relaxation.js';
import type { Instance } from '../model/instance.js';
import type { Engine } from './engine.js';
import { Iterate, type Verdict } from './iterate.js';
import { type LoadResponse, respondToLoads } from './load-response.js';
import { addPieces, pieceScales, searchDirections } from './piece-vectors.js';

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

export interface StepOutcome {
  readonly verdict: Verdict;
  readonly history: number[];
  /** Once converged. Call it before the engine's next step; the displacement goes into `room` if that is given. */
  readonly fields?: (room?: Float64Array) => StepFields;
}

/** One point in one step. Its linear stage is W = W₀ + C A z, where W₀ is the answer to its loads. */
class Column {
  readonly iterate: Iterate;
  readonly scales: Float64Array;
  /** What the coarse problem adds to z. */
  readonly shift: Float64Array;
  loaded!: LoadResponse;

  constructor(
    private readonly engine: Engine,
    readonly input: StepInput,
    step: number,
  ) {
    const { instance, before, start } = input;
    const { model, operators } = engine.stage;
    const { layout } = operators;
    const d = model.solid.dimension;
    this.scales = pieceScales(layout, instance, step);
    const k = searchDirections(layout, this.scales, operators.search);
    const law = instance.law(step, layout.count);
    if (before) law.anchor.set(before.fields.jump);
    const from = start ?? before?.fields;
    const z = new Float64Array(2 * d * layout.count);
    if (from) onBothSides(d, from.traction, z);
    for (let at = 0; from && at < z.length; at++) z[at] += k[(at / d) | 0] * from.W[at];
    this.iterate = new Iterate(model, layout, engine.modes, engine.settings, law, k, z, !start);
    this.shift = new Float64Array(z.length);
  }

  layDown(column: number): void {
    const { desk } = this.engine.stage;
    desk.scales[column].set(this.scales);
    desk.Z[column].set(this.iterate.z);
  }

  advance(column: number): void {
    const { iterate, engine } = this;
    iterate.followSearchDirection(this.loaded.W, engine.stage.desk.W[column]);
    engine.coarse?.correct(this.scales, iterate.k, iterate.W, iterate.F, this.shift);
    iterate.advance();
  }

  fields(column: number, room?: Float64Array): StepFields {
    const { desk, operators } = this.engine.stage;
    const { traction, state, W, F, k, law } = this.iterate;
    const displacement = room ?? new Float64Array(this.loaded.displacement.length);
    displacement.set(this.loaded.displacement);
    if (state.length > 0) addPieces(operators.layout, law.dimension, desk.U[column], displacement);
    return { displacement, traction, state, W, jump: lawfulJumps(law.dimension, k, W, F, traction) };
  }
}

/** Solves one time step of several points together, so that each factor is read once for all of them. */
export function solveStep(engine: Engine, inputs: readonly StepInput[], step: number): StepOutcome[] {
  const { stage } = engine;
  const columns = inputs.map((input) => new Column(engine, input, step));
  const loadings = columns.map(({ input, scales, iterate }) => ({ ...input, scales, k: iterate.k }));
  respondToLoads(engine, loadings, step).forEach((response, c) => (columns[c].loaded = response));

  const active = [...columns];
  while (active.length > 0) {
    for (let c = 0; c < active.length; c++) active[c].layDown(c);
    stage.run(active.length, 'boundary');
    let going = 0;
    for (let c = 0; c < active.length; c++) {
      active[c].advance(c);
      if (!active[c].iterate.verdict) active[going++] = active[c];
    }
    active.length = going;
  }

  const converged = columns.filter(({ iterate }) => iterate.verdict!.kind === 'converged');
  converged.forEach((column, c) => {
    column.layDown(c);
    addScaled(stage.desk.Z[c], 1, column.shift);
  });
  if (converged.length > 0 && stage.operators.layout.count > 0) stage.run(converged.length, 'inside');
  return columns.map((column) => ({
    verdict: column.iterate.verdict!,
    history: column.iterate.history,
    fields: converged.includes(column) ? (room) => column.fields(converged.indexOf(column), room) : undefined,
  }));
}
