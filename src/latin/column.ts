import { lawfulJumps, onBothSides } from '../../interfaces/laws/local-stage.js';
import { addScaled } from '../../numerics/small.js';
import { removeFreeMotions } from '../model/instance/free-motion.js';
import { yields } from '../model/plasticity.js';
import { Anchor } from './anchor.js';
import type { Engine } from './engine.js';
import { contrastOf, FIRST_ITERATIONS, HIGH_CONTRAST, isSlow } from './handover.js';
import { Iterate } from './iterate.js';
import { ROUGH } from './linear-stage.js';
import type { LoadResponse } from './load-response.js';
import { MaterialIterate } from './material-iterate.js';
import { Newton } from './newton.js';
import { addPieces, pieceScales, searchDirections } from './piece-vectors.js';
import type { StepFields, StepInput } from './step.js';

/** Stresses are refused when rounding makes up this share of them. */
const MAX_ROUNDING = 0.05;
/** Past this ratio of moduli, rounding may also be why Newton's method fails. */
const EXTREME_CONTRAST = 1e13;

/** After Newton's method, a law that it took as fixed constraints may be missed by this many times the solver's tolerance. */
const LAW_SLACK = 1000;

/** The fewest iterations after a start from a reduced basis. */
const BASIS_ITERATIONS = 4;

/** One point in one step. Its linear stage is W = W₀ + C A z, where W₀ is the answer to its loads, plus the answer to any flow. */
export class Column {
  readonly iterate: Iterate;
  readonly scales: Float64Array;
  /** What the coarse problem adds to z. */
  readonly shift: Float64Array;
  loaded!: LoadResponse;
  /** With factors in single precision. `loaded` then includes the answer to it. */
  readonly anchor?: Anchor;
  /** Whether the next iteration must move the anchor. */
  waits = false;
  private readonly materials?: MaterialIterate;
  /** Whether this iteration looks at all the cells that may yield. */
  private reviews = false;
  /** Whether Newton's method has been tried, and what it found. */
  private handedOver = false;
  solved?: StepFields;
  private readonly contrast: number;

  constructor(
    private readonly engine: Engine,
    readonly input: StepInput,
    private readonly step: number,
  ) {
    const { instance, before, start, basis } = input;
    const { model, operators } = engine.stage;
    const { layout } = operators;
    const d = model.solid.dimension;
    this.scales = pieceScales(layout, instance, step);
    const k = searchDirections(layout, this.scales, operators.search);
    const law = instance.interfaceLaws(step, layout.count).after(before?.fields, input.repeats);
    const from = start ?? before?.fields;
    const z = new Float64Array(2 * d * layout.count);
    if (from) onBothSides(d, from.traction, z);
    for (let at = 0; from && at < z.length; at++) z[at] += k[(at / d) | 0] * from.W[at];
    if (basis) z.set(engine.basisSearch.bestState(basis, { instance, step, scales: this.scales, k, law }));
    this.iterate = new Iterate(model, layout, engine.modes, engine.balance, engine.settings, law, k, z, !start);
    if (basis) this.iterate.leastIterations = Math.min(BASIS_ITERATIONS, model.solver.maxIterations);
    this.shift = new Float64Array(z.length);
    this.contrast = contrastOf(instance, step);
    if (operators.roundoff > 0)
      this.anchor = new Anchor(layout, k, operators.roundoff, model.solver.tolerance, z.length);
    const stage = instance.materialStage(step, before?.state);
    if (!stage) return;
    this.materials = new MaterialIterate(stage, model.solid, operators);
    this.iterate.restart(new Float64Array(this.materials.size));
    this.iterate.stuck = () => {
      const { strain, part } = stage.extent();
      return strain > 0 ? { kind: 'collapses', part, proved: false } : undefined;
    };
  }

  takeLoads(response: LoadResponse): void {
    this.loaded = response;
    if (response.anchor) this.anchor!.moveTo(response.anchor);
  }

  /** Whether its next iteration needs the displacement inside the pieces. */
  looksInside(): boolean {
    this.reviews = this.materials?.isReviewDue(this.iterate.history) ?? false;
    return this.reviews || this.iterate.flows.length > 0;
  }

  writeColumn(column: number): void {
    const { buffers } = this.engine.stage;
    buffers.scales[column].set(this.scales);
    buffers.Z[column].set(this.iterate.z);
    this.anchor?.subtractFrom(buffers.Z[column]);
  }

  /** Makes the state the anchor, and takes over the refined answer to its change. */
  moveAnchor(column: number): void {
    const W = this.engine.stage.buffers.W[column];
    this.loaded = { displacement: this.displacement(column), W: this.loaded.W.map((value, at) => value + W[at]) };
    W.fill(0);
    this.anchor!.moveTo(this.iterate.z);
  }

  /** No verdict stands on an answer that is too rough. */
  checkAnchor(): void {
    const { anchor, iterate } = this;
    if (!anchor) return;
    const verdict = iterate.status?.kind === 'converged' || iterate.status?.kind === 'escapes';
    anchor.measure(iterate.z, iterate.F);
    this.waits = anchor.isDue(verdict ? 0 : iterate.history.at(-1)!);
    if (verdict && this.waits) iterate.reopen();
  }

  writeFlows(column: number): void {
    this.materials!.writeForces(this.iterate.flows, this.engine.stage.buffers.U[column]);
  }

  /** Takes the linear stage's answer on the interfaces. */
  follow(column: number): void {
    const { iterate, engine } = this;
    iterate.followSearchDirection(this.loaded.W, engine.stage.buffers.W[column]);
    engine.coarse?.correct(this.scales, iterate.k, iterate.W, iterate.F, this.shift);
  }

  /** The local stage. It is left out when the cells to visit change, since the linear stage must then come again. */
  advance(column: number): void {
    const { iterate, materials, reviews } = this;
    if (!materials) return iterate.advance();
    const carried = reviews && materials.review(this.displacement(column), iterate.flows, iterate.history);
    if (carried) return iterate.restart(carried);
    const U = this.engine.stage.buffers.U[column];
    iterate.stressNorm = materials.localStage(this.loaded.ofPieces!, U, iterate.flows, iterate.flowResidual);
    iterate.advance();
    materials.confirming = iterate.status?.kind === 'converged' && !reviews;
    if (materials.confirming) iterate.status = undefined;
  }

  /** Whether the iteration is too slow, or has ended in a way that cannot be trusted. */
  needsNewton(price: number): boolean {
    const { status, trend: history, law } = this.iterate;
    if (this.handedOver) return false;
    // Newton's method needs the constraints, which some laws know only once the iteration has converged.
    if (status?.kind !== 'converged' && law.laws.some(({ verify }) => verify)) return false;
    if (this.contrast > HIGH_CONTRAST) return status ? status.kind !== 'escapes' : history.length >= FIRST_ITERATIONS;
    if (status) return status.kind === 'drifts' || status.kind === 'collapses';
    return (
      (!!this.input.nearCollapse && history.length >= FIRST_ITERATIONS) ||
      isSlow(history, price, this.engine.stage.model.solver)
    );
  }

  /** Goes on from the present state by Newton's method. If that fails, the iteration is left as it was. It takes over the buffers. */
  handOver(): void {
    const { engine, iterate, step, scales, input } = this;
    const { model, operators } = engine.stage;
    const { layout } = operators;
    const d = model.solid.dimension;
    this.handedOver = true;
    const matrix = engine.assembled();
    if (!matrix) return;
    solveInside(engine, [this]);
    const k = searchDirections(layout, scales, 1);
    const problem = {
      instance: input.instance,
      before: input.before?.state,
      step,
      scales,
      k,
      law: iterate.law,
      materials: this.materials,
      nearCollapse: input.nearCollapse || iterate.status?.kind === 'collapses',
      contrast: this.contrast,
    };
    const newton = new Newton({ ...engine, model, matrix }, problem, this.displacement(0), iterate.traction);
    const near = iterate.status?.kind === 'converged';
    const history = [...iterate.history];
    const visited = this.materials?.offsets();
    const converged =
      newton.solve(history, near) &&
      iterate.law.laws.every(
        ({ verify }) => verify?.(newton.contact.traction, LAW_SLACK * model.solver.tolerance) ?? true,
      );
    if (converged || newton.collapsed !== undefined) iterate.history.push(...history.slice(iterate.history.length));
    const rounding = this.contrast > (converged ? HIGH_CONTRAST : EXTREME_CONTRAST) ? newton.rounding() : undefined;
    if (newton.collapsed !== undefined) iterate.status = { kind: 'collapses', part: newton.collapsed, proved: true };
    else if (rounding && rounding.share > MAX_ROUNDING) iterate.status = { kind: 'rounded', body: rounding.body };
    else if (converged) iterate.status = { kind: 'converged' };
    else if (near) iterate.status = { kind: 'exhausted', imbalance: newton.imbalance ?? iterate.imbalance() };
    if (visited && !iterate.status) iterate.restart(this.materials!.carry(iterate.flows, visited));
    if (iterate.status?.kind !== 'converged') return;
    // The points of the cuts serve only as a start, and keep the iteration's tractions.
    const { traction, state } = iterate;
    traction.set(newton.contact.traction);
    state.set(newton.contact.state);
    const W = newton.pointSides(newton.u, layout.count);
    layout.cutNodes.forEach((node, i) =>
      W.set(newton.u.subarray(d * node, d * node + d), d * (2 * model.pointCount + i)),
    );
    const jump = newton.contact.makeLawful(newton.jumpOf(newton.u, layout.count));
    this.solved = {
      ...this.inside(newton.u),
      traction,
      state,
      W,
      ...iterate.law.history(traction, jump),
    };
  }

  /** Lays down the state that gives the last linear stage's displacement, with the coarse problem's share. */
  writeLastColumn(column: number): void {
    this.writeColumn(column);
    addScaled(this.engine.stage.buffers.Z[column], 1, this.shift);
  }

  /** `column` is -1 if the answer to the anchor is the whole answer. */
  fields(column: number, room?: Float64Array): StepFields {
    const { traction, state, W, F, k, law } = this.iterate;
    return {
      ...this.inside(this.displacement(column, room)),
      traction,
      state,
      W,
      ...law.history(traction, lawfulJumps(law.dimension, k, W, F, traction)),
    };
  }

  private inside(u: Float64Array): Pick<StepFields, 'displacement' | 'plastic'> {
    const plastic = this.materials?.stage.commit(u);
    return { displacement: removeFreeMotions(this.engine.stage.model, u), ...(plastic && { plastic }) };
  }

  private displacement(
    column: number,
    u: Float64Array = new Float64Array(this.loaded.displacement.length),
  ): Float64Array {
    const { buffers, operators, model } = this.engine.stage;
    u.set(this.loaded.displacement);
    return column >= 0 && (operators.layout.count > 0 || this.materials)
      ? addPieces(operators.layout, model.solid.dimension, buffers.U[column], u)
      : u;
  }
}

/** Solves for the displacement that goes with each column's last linear stage. */
export function solveInside({ stage }: Engine, columns: readonly Column[]): void {
  const loaded = yields(stage.model);
  columns.forEach((column, c) => {
    column.writeLastColumn(c);
    if (loaded) column.writeFlows(c);
  });
  if (columns.length > 0 && (loaded || stage.operators.layout.count > 0))
    stage.run(columns.length, loaded ? 'loaded' : 'inside', ROUGH);
}
