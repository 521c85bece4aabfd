// The stochastic error of interpolated fields: the energy of the correction that a few LATIN iterations make to them,
// on the solver's own factors. These run in the workers. See docs/theory/study.md.
import { lawfulJumps } from '../../../interfaces/laws/local-stage.js';
import { addScaled, dot } from '../../../numerics/small.js';
import { type Engine, startEngine } from '../../latin/engine.js';
import { Iterate, type Settings } from '../../latin/iterate.js';
import { ROUGH } from '../../latin/linear-stage.js';
import type { Operators } from '../../latin/operators.js';
import { addPieces, pieceScales, searchDirections } from '../../latin/piece-vectors.js';
import { bodiesVary, hasMemory } from '../../model/instance/variation.js';
import type { Model } from '../../model/model.js';
import { yields } from '../../model/plasticity.js';
import { hasSlenderBody, type SolvedError, solvedError } from './slender.js';
import { type Snapshots, Trial } from './trial.js';

const SETTINGS: Settings = { relaxation: 0.8, depth: 8 };

/** The iteration ends once its residual has fallen to this share of the first, or after so many iterations. */
interface Effort {
  readonly reduction: number;
  readonly iterations: number;
}

/** Slow motions show late: at a tenth of the residual, half of θ can still be missing. */
const USUAL: Effort = { reduction: 0.02, iterations: 60 };
const SLENDER: Effort = { reduction: 1e-4, iterations: 500 };

/**
 * The correction e of one trial in one step. With b the out-of-balance force of the trial (ũ, F̃), its linear stage is
 * (K + Bᵀ k A B) e = b + Bᵀ A (z − z̃), where z̃ = F̃ + k W̃. The answer to b alone is e₀, and W₀ = B e₀.
 */
class Correction {
  readonly iterate: Iterate;
  readonly scales: Float64Array;
  /** e · K e, at the last iteration. */
  energy = 0;
  done = false;
  /** Where the bodies vary: ũ, and then ũ + e₀ if the materials remember it. */
  private readonly u?: Float64Array;
  private readonly F: Float64Array;
  private readonly W: Float64Array;
  private readonly start: Float64Array;
  /** W̃ + W₀, and b · e₀. */
  private readonly loaded: Float64Array;
  private work = 0;
  /** What the coarse problem adds to z. */
  private readonly shift: Float64Array;

  constructor(
    private readonly engine: Engine,
    private readonly trial: Trial,
    private readonly step: number,
    whole: boolean,
    private readonly effort: Effort,
  ) {
    const { model, operators } = engine.stage;
    const { layout } = operators;
    const d = model.solid.dimension;
    this.scales = pieceScales(layout, trial.instance, step);
    const k = searchDirections(layout, this.scales, operators.search);
    this.u = whole ? trial.displacement(step) : undefined;
    const [F, W] = ([this.F, this.W] = [trial.tractions(step), trial.pointSides(step, this.u)]);
    const z = new Float64Array(F.length);
    for (let at = 0; at < z.length; at++) z[at] = F[at] + k[(at / d) | 0] * W[at];
    [this.start, this.loaded, this.shift] = [z.slice(), W.slice(), new Float64Array(z.length)];
    const law = trial.laws(step);
    this.iterate = new Iterate(model, layout, engine.modes, engine.balance, engine.settings, law, k, z, false);
  }

  /** Lays down b, and returns what takes up the answer. */
  load(column: number): () => void {
    const { model, operators, buffers } = this.engine.stage;
    const { layout } = operators;
    const d = model.solid.dimension;
    this.trial.residual(this.step, this.u!, this.scales, buffers.U[column]);
    const forces = buffers.U[column].slice();
    buffers.scales[column].set(this.scales);
    buffers.Z[column].set(this.F);
    return () => {
      const W = buffers.W[column];
      this.work = dot(forces, buffers.U[column]);
      for (let at = 0; at < W.length; at++) this.work += layout.areas[(at / (2 * d)) | 0] * this.F[at] * W[at];
      addScaled(this.loaded, 1, W);
      if (hasMemory(model)) addPieces(layout, d, buffers.U[column], this.u!);
    };
  }

  writeColumn(column: number, last = false): void {
    const { scales, Z } = this.engine.stage.buffers;
    const [{ z }, { start }, change] = [this.iterate, this, Z[column]];
    scales[column].set(this.scales);
    for (let at = 0; at < z.length; at++) change[at] = z[at] - start[at];
    if (last) addScaled(change, 1, this.shift);
  }

  /** One iteration, from the linear stage's answer in `column`, or for z = z̃. */
  advance(column?: number): void {
    const { iterate, engine } = this;
    iterate.followSearchDirection(this.loaded, column === undefined ? this.shift : engine.stage.buffers.W[column]);
    engine.coarse?.correct(this.scales, iterate.k, iterate.W, iterate.F, this.shift);
    this.energy = this.measure();
    iterate.advance();
    const { status, history } = iterate;
    const { reduction, iterations } = this.effort;
    this.done = status !== undefined || history.length >= iterations || history.at(-1)! <= reduction * history[0];
  }

  /** Leaves the trial at the end of the step. With memory, `column` has the displacement of z − z̃. */
  commit(column: number): void {
    const { trial, iterate, step } = this;
    const { model, operators, buffers } = this.engine.stage;
    const d = model.solid.dimension;
    const { law, k, W, F, traction } = iterate;
    trial.history = law.history(traction, lawfulJumps(d, k, W, F, traction), false);
    if (hasMemory(model)) addPieces(operators.layout, d, buffers.U[column], this.u!);
    if (hasMemory(model) || trial.plastic)
      trial.state = trial.instance.deform(step, trial.state, this.u!, trial.plastic);
  }

  /** K e = b + Bᵀ A δF, and by symmetry b · e = b · e₀ + δz · A W₀. So the interfaces alone give e · K e. */
  private measure(): number {
    const { F, W, loaded, iterate } = this;
    const { areas } = this.engine.stage.operators.layout;
    const d = iterate.law.dimension;
    let sum = this.work;
    for (let pointSide = 0, at = 0; at < F.length; pointSide++)
      for (const end = at + d; at < end; at++) {
        const force = iterate.F[at] - F[at];
        const moved = iterate.W[at] - W[at];
        sum += areas[pointSide >> 1] * (force * moved + (force + iterate.k[pointSide] * moved) * (loaded[at] - W[at]));
      }
    return Math.max(0, sum);
  }
}

/** e · K e of each trial, averaged over the time steps. */
function correct(engine: Engine, trials: readonly Trial[], effort: Effort): number[] {
  const { stage } = engine;
  const { model } = stage;
  const whole = bodiesVary(model) || hasMemory(model) || yields(model);
  const errors = trials.map(() => 0);
  model.times.forEach((_, step, { length }) => {
    const all = trials.map((trial) => new Correction(engine, trial, step, whole, effort));
    if (whole) {
      const answers = all.map((correction, c) => correction.load(c));
      stage.run(all.length, 'loaded', ROUGH);
      answers.forEach((take) => take());
    }
    all.forEach((correction) => correction.advance());
    for (let active = all; (active = active.filter(({ done }) => !done)).length > 0;) {
      active.forEach((correction, c) => correction.writeColumn(c));
      stage.run(active.length, 'boundary');
      active.forEach((correction, c) => correction.advance(c));
    }
    all.forEach(({ energy }, c) => (errors[c] += energy / length));
    if (step + 1 === length) return;
    if (hasMemory(model)) {
      all.forEach((correction, c) => correction.writeColumn(c, true));
      stage.run(all.length, 'inside', ROUGH);
    }
    all.forEach((correction, c) => correction.commit(c));
  });
  return errors.map((error, c) => error + trials[c].flowErrors / model.times.length);
}

const prepared = new WeakMap<Operators, { solved?: SolvedError; effort: Effort }>();

/** e · K e at each point. No piece of `operators` may need factors of its own. */
export function stochasticErrors(
  model: Model,
  operators: Operators,
  snapshots: Snapshots,
  workspace: number,
  points: number[][],
  weights: Float64Array[],
): number[] {
  if (!prepared.has(operators))
    prepared.set(operators, { solved: solvedError(model, operators), effort: hasSlenderBody(model) ? SLENDER : USUAL });
  const { solved, effort } = prepared.get(operators)!;
  const errors = points.map((point, i) => solved?.(snapshots, point, weights[i]));
  const trials = points.flatMap((point, i) =>
    errors[i] === undefined ? new Trial(model, operators, snapshots, point, weights[i]) : [],
  );
  const corrected =
    trials.length > 0 ? correct(startEngine(model, operators, SETTINGS, workspace, points[0], 0), trials, effort) : [];
  return errors.map((error) => error ?? corrected.shift()!);
}
