import { sharedFloats, sharedInts } from '../../base/shared.js';
import { type Factor, paddedWidth, type SolveScope } from '../../numerics/cholesky/factor.js';
import { release } from '../../substructures/supports.js';
import type { Model } from '../model/model.js';
import { gather, nodal, scatter } from '../model/trace.js';
import { largestFirst, type Operators } from './operators.js';
import { factorOf } from './piece-matrix.js';
import { Refinement } from './refinement.js';

/**
 * The inputs and outputs of the linear stage, one array a column. A column solves, in each piece,
 * scale · (K + Bᵀ k A B) u = forces + Bᵀ A Z, and gives W = B u. Buffers on shared memory let other workers help.
 */
export interface StageBuffers {
  readonly workspace: number;
  readonly control: Int32Array;
  /** The binary digits that a solve for u must have right, in each column. */
  readonly digits: Int32Array;
  /** By piece. */
  readonly scales: Float64Array[];
  /** By point side. */
  readonly Z: Float64Array[];
  readonly W: Float64Array[];
  /** Over the unknowns of all the pieces: the forces, which a full solve replaces by u. */
  readonly U: Float64Array[];
}

/** What a solve takes and gives: Z for W alone; Z for u too; or Z and the forces for both. */
const EXTENTS = ['boundary', 'inside', 'loaded'] as const;
type Extent = (typeof EXTENTS)[number];

// The control words. UNCLAIMED counts pieces down, and is DISMISSED when the helpers may leave.
const UNCLAIMED = 0;
const UNFINISHED = 1;
const COLUMNS = 2;
const EXTENT = 3;
const FAILED = 4;
const DISMISSED = -1;

/** An error that is this share of the solver's tolerance does not show. */
export const EXACT = 1e-2;
/** The accuracy of a solve that is not refined. */
export const ROUGH = 1;

export function createBuffers(
  d: number,
  { layout, width }: Operators,
  workspace: number,
  shared: boolean,
): StageBuffers {
  const columns = (length: number): Float64Array[] =>
    Array.from({ length: width }, () => (shared ? sharedFloats(length) : new Float64Array(length)));
  const pointSides = 2 * d * layout.count;
  return {
    workspace,
    control: sharedInts(5),
    digits: sharedInts(width),
    scales: columns(layout.pieces.length),
    Z: columns(pointSides),
    W: columns(pointSides),
    U: columns(layout.dofs),
  };
}

/** Lets the helpers of some buffers go. */
export function dismiss({ control }: StageBuffers): void {
  Atomics.store(control, UNCLAIMED, DISMISSED);
  Atomics.notify(control, UNCLAIMED);
}

const NODES_AT_ONCE = 64;

/** The solves of one piece in one workspace. */
class PieceSolver {
  private readonly factor: Factor;
  private readonly address: number;
  private readonly position: Int32Array;
  private readonly placement: { values: Float64Array; rows: Int32Array; stride: number };
  /** Pairs of a held node's index and its row: of all of them, and of those on the interfaces. */
  private readonly held: Record<SolveScope, Int32Array>;
  private refinement?: Refinement;

  constructor(
    private readonly model: Model,
    private readonly operators: Operators,
    private readonly index: number,
    workspace: number,
  ) {
    const { nodes, trace } = operators.layout.pieces[index];
    const { symbolic, workspaces } = operators.pieces[index];
    const position = (this.position = symbolic.position);
    this.factor = factorOf(operators, index, workspace);
    this.address = workspaces[workspace];
    this.placement = {
      values: this.factor.workspace(this.address, paddedWidth(operators.width)),
      rows: trace.nodes.map((node) => position[node]),
      stride: 0,
    };
    const held = (locals: Iterable<number>): Int32Array => {
      const pairs: number[] = [];
      for (const i of locals)
        if (model.supports.index[nodes[i]] >= 0) pairs.push(model.supports.index[nodes[i]], position[i]);
      return Int32Array.from(pairs);
    };
    this.held = { all: held(nodes.keys()), boundary: held(new Set(trace.nodes)) };
  }

  solve(buffers: StageBuffers, columns: number, extent: Extent): void {
    const { model, placement, factor, address } = this;
    const { areas, pieces } = this.operators.layout;
    const { trace, firstDof, nodes } = pieces[this.index];
    const d = model.solid.dimension;
    const width = (placement.stride = paddedWidth(columns));
    const scope = extent === 'boundary' ? extent : 'all';
    const held = this.held[extent === 'loaded' ? 'all' : 'boundary'];
    factor.clear(address, width, scope);
    for (let c = 0; c < columns; c++) {
      const flexibility = 1 / buffers.scales[c][this.index];
      if (extent === 'loaded') this.copyIn(buffers.U[c], c, flexibility);
      scatter(trace, d, placement, c, buffers.Z[c], areas, flexibility);
      for (let i = 0; i < held.length; i += 2)
        release(model.supports, held[i], d, placement.values, held[i + 1] * width + c, width);
    }
    if (scope === 'all' && factor.symbolic.regions.precision === 'single') {
      const own = buffers.U.map((U) => U.subarray(firstDof, firstDof + d * nodes.length));
      this.refinement ??= new Refinement(model, this.operators, this.index, factor, address);
      const gained = -Math.log2(this.operators.pieces[this.index].roundoff);
      const passes = buffers.digits.slice(0, columns).map((digits) => Math.max(1, Math.ceil(digits / gained)));
      this.refinement.solve(width, passes, own);
      for (let c = 0; c < columns; c++) gather(trace, d, nodal(trace, d, own[c]), 0, buffers.W[c]);
      return;
    }
    factor.solve(address, width, scope, columns);
    for (let c = 0; c < columns; c++) gather(trace, d, placement, c, buffers.W[c]);
    if (scope === 'boundary') return;
    // A few nodes at a time, so that each line of the workspace is read once for all the columns.
    for (let from = 0; from < this.position.length; from += NODES_AT_ONCE)
      for (let c = 0; c < columns; c++) this.copyOut(buffers.U[c], c, from);
  }

  private copyIn(U: Float64Array, column: number, factor: number): void {
    const {
      position,
      placement: { values: X, stride },
    } = this;
    const d = this.model.solid.dimension;
    let at = this.operators.layout.pieces[this.index].firstDof;
    for (let i = 0; i < position.length; i++)
      for (let k = 0; k < d; k++) X[(position[i] + k) * stride + column] = factor * U[at++];
  }

  private copyOut(U: Float64Array, column: number, from: number): void {
    const {
      position,
      placement: { values: X, stride },
    } = this;
    const d = this.model.solid.dimension;
    const to = Math.min(position.length, from + NODES_AT_ONCE);
    for (let i = from, at = this.operators.layout.pieces[this.index].firstDof + d * from; i < to; i++, at += d) {
      const row = position[i] * stride + column;
      U[at] = X[row];
      U[at + 1] = X[row + stride];
      if (d === 3) U[at + 2] = X[row + 2 * stride];
    }
  }
}

const solversByWorkspace = new WeakMap<Operators, PieceSolver[][]>();

/** The linear stage of all the pieces. Each piece's work is the same whichever thread claims it. */
export class LinearStage {
  private readonly solvers: PieceSolver[];

  constructor(
    readonly model: Model,
    readonly operators: Operators,
    readonly buffers: StageBuffers,
  ) {
    const concurrency = solversByWorkspace.get(operators) ?? solversByWorkspace.set(operators, []).get(operators)!;
    this.solvers = concurrency[buffers.workspace] ??= largestFirst(operators.layout).map(
      (index) => new PieceSolver(model, operators, index, buffers.workspace),
    );
  }

  /**
   * Factors in single precision leave a relative error of `operators.roundoff`. A solve for u is refined until it is
   * below `accuracy`, which may be one for each column, and one for W alone is not.
   */
  run(
    columns: number,
    extent: Extent,
    accuracy: number | readonly number[] = EXACT * this.model.solver.tolerance,
  ): void {
    const { control, digits } = this.buffers;
    for (let c = 0; c < columns; c++)
      digits[c] = Math.min(50, -Math.log2(typeof accuracy === 'number' ? accuracy : accuracy[c]));
    control[COLUMNS] = columns;
    control[EXTENT] = EXTENTS.indexOf(extent);
    Atomics.store(control, UNFINISHED, this.solvers.length);
    Atomics.store(control, UNCLAIMED, this.solvers.length);
    Atomics.notify(control, UNCLAIMED);
    this.work();
    for (let left; (left = Atomics.load(control, UNFINISHED)) > 0;) Atomics.wait(control, UNFINISHED, left);
    if (control[FAILED]) throw new Error('a helping worker failed in the linear stage');
  }

  /** Solves pieces until none is left to claim. Returns whether the buffers are still in use. */
  work(): boolean {
    const { control } = this.buffers;
    for (;;) {
      const left = Atomics.load(control, UNCLAIMED);
      if (left <= 0) return left !== DISMISSED;
      if (Atomics.compareExchange(control, UNCLAIMED, left, left - 1) !== left) continue;
      try {
        this.solvers[this.solvers.length - left].solve(this.buffers, control[COLUMNS], EXTENTS[control[EXTENT]]);
      } catch (error) {
        control[FAILED] = 1;
        throw error;
      } finally {
        if (Atomics.sub(control, UNFINISHED, 1) === 1) Atomics.notify(control, UNFINISHED);
      }
    }
  }
}

/** Shares the linear stages of another worker's solve, until dismissed. */
export function helpSolve(model: Model, operators: Operators, buffers: StageBuffers): void {
  const stage = new LinearStage(model, operators, buffers);
  while (stage.work()) Atomics.wait(buffers.control, UNCLAIMED, 0);
}
