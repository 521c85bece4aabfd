import { availableCores } from '../../base/workers/cores.js';
import { STUDY_LIMITS } from '../../base/limits.js';
import type { Pool } from '../../base/workers/pool.js';
import { dofCount } from '../../substructures/solid.js';
import { refactorsByPoint } from '../model/instance/variation.js';
import type { Model } from '../model/model.js';
import type { Settings } from './iterate.js';
import { layOut, type Layout } from './layout.js';
import { createBuffers, dismiss, type StageBuffers } from './linear-stage.js';
import {
  arenaBytes,
  type BatchSize,
  factorise,
  fitsArena,
  runBatches,
  type Operators,
  type PieceMatrix,
  prepareMatrices,
} from './operators.js';
import { basisIsWorthwhile } from './reduced-basis.js';
import { isUnsolved, type Keep, type Request, type Snapshot, type Unsolved } from './point.js';

export type Outcome = Snapshot | Unsolved;

/** Solves points of one model, somewhere. `onSolved` hears of each as it ends, by its index in `requests`. */
export interface PointSolver {
  solve(
    requests: readonly Request[],
    keep: Keep,
    onSolved?: (outcome: Outcome, index: number) => void,
  ): Promise<Outcome[]>;
}

/** The settings tried in turn on a point that does not converge. `search` multiplies the search directions. */
export const ATTEMPTS: readonly (Settings & { search: number })[] = [
  { search: 1, relaxation: 0.8, depth: 12 },
  { search: 0.1, relaxation: 0.5, depth: 32 },
  { search: 10, relaxation: 0.5, depth: 32 },
];

const TYPICAL_ITERATIONS = 50;
/** Entries of the factors that an iteration must read for its pieces to be worth sharing among threads. */
const SHARED_FROM = 4e5;
/** Unknowns for each piece, when a model is cut to give idle cores work. */
const DOFS_FOR_A_CORE = 100_000;

/** This follows the machine and not `--threads`, so that results do not depend on that flag. */
function defaultPieces({ solid }: Model): number {
  const cores = availableCores();
  return cores >= 4 * solid.bodyCount ? Math.min(cores, Math.floor(dofCount(solid) / DOFS_FOR_A_CORE)) : 1;
}

/** How a model is cut, and its points batched. */
interface SolverPlan {
  readonly layout: Layout;
  readonly width: number;
  readonly room: BatchSize;
  /** Linear stages that the ordering is to reckon with. */
  readonly stages: number;
}

/** For about so many points. They share a batch unless each needs a factor of its own. */
export function planSolver(
  model: Model,
  points: number,
  threads: number,
  pieces = model.solver.pieces ?? defaultPieces(model),
): SolverPlan {
  const layout = layOut(model, pieces);
  const width = refactorsByPoint(model) ? 1 : Math.min(points, 16);
  // The coarse problem is built from many columns, whatever the batches.
  const room = { concurrency: Math.min(points, threads), width: layout.multiscale ? Math.max(width, 8) : width };
  return { layout, width, room, stages: TYPICAL_ITERATIONS * model.times.length * (width > 1 ? points / 2 : 1) };
}

/** A model that is factorised once, and then solved at any number of points in the pool's workers. */
export class Solver implements PointSolver {
  /** By attempt; all but the first are made when a point needs them. */
  private readonly attempts: Promise<Operators>[];
  private buffers?: { operators: Operators; buffers: StageBuffers };

  private constructor(
    readonly pool: Pool,
    readonly model: Model,
    readonly operators: Operators,
    private readonly width: number,
  ) {
    this.attempts = [Promise.resolve(operators)];
  }

  /** `points` is about how many will be solved. */
  static async create(pool: Pool, model: Model, points: number): Promise<Solver> {
    pool.lend(model);
    for (let wanted: number | undefined; ;) {
      const { layout, width, room, stages } = planSolver(model, points, pool.threads, wanted);
      const matrices: PieceMatrix[] = await prepareMatrices(pool, model, pool.lend(layout), stages);
      const fits = arenaBytes(layout, matrices, room).every(fitsArena);
      wanted = 2 * layout.pieces.length;
      if (fits || model.solver.pieces || wanted > STUDY_LIMITS.pieces)
        return new Solver(pool, model, await factorise(pool, model, layout, matrices, 1, room), width);
    }
  }

  /** The entries of the factors that one iteration reads. */
  get iterationCost(): number {
    return this.operators.pieces.reduce((sum, { symbolic }) => sum + symbolic.boundaryNonzeros, 0);
  }

  /** Whether requests should bring a reduced basis. */
  get usesBasis(): boolean {
    return basisIsWorthwhile(this.model, this.operators);
  }

  /** One call at a time. A point that does not converge is tried again from rest, with safer settings. */
  async solve(
    requests: readonly Request[],
    keep: Keep,
    onSolved?: (outcome: Outcome, index: number) => void,
  ): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    let pending = [...requests.keys()];
    for (const [attempt, settings] of ATTEMPTS.entries()) {
      if (pending.length === 0) break;
      const { layout, pieces } = this.operators;
      const operators = await (this.attempts[attempt] ??= factorise(
        this.pool,
        this.model,
        layout,
        pieces,
        settings.search,
        this.operators,
      ));
      const tried = pending;
      pending = [];
      const batch = tried.map((index) => (attempt === 0 ? requests[index] : { point: requests[index].point }));
      await this.inBatches(operators, settings, batch, keep, (outcome, i) => {
        const index = tried[i];
        const earlier = outcomes[index] as Unsolved | undefined;
        // A drift says more than a later attempt that merely fails.
        const kept =
          isUnsolved(outcome) && outcome.inconclusive && earlier?.cause === 'no equilibrium' ? earlier : outcome;
        outcomes[index] = { ...kept, iterations: outcome.iterations + (earlier?.iterations ?? 0) };
        if (isUnsolved(outcome) && outcome.inconclusive && attempt + 1 < ATTEMPTS.length) pending.push(index);
        else onSolved?.(outcomes[index], index);
      });
    }
    return outcomes;
  }

  /** Each worker takes whole points, unless they are too few: then the workers share the pieces of one batch. */
  private async inBatches(
    operators: Operators,
    settings: Settings,
    requests: readonly Request[],
    keep: Keep,
    take: (outcome: Outcome, index: number) => void,
  ): Promise<void> {
    const { pool, model, width } = this;
    const helpers = Math.min(pool.threads, operators.pieces.length) - 1;
    if (helpers > 0 && this.iterationCost >= SHARED_FROM && requests.length <= Math.min(width, 2 * pool.threads - 1)) {
      if (this.buffers?.operators !== operators)
        this.buffers = { operators, buffers: createBuffers(model.solid.dimension, operators, 0, true) };
      const { buffers } = this.buffers;
      buffers.control.fill(0);
      const leader = pool
        .run('solvePoints', model, operators, settings, buffers, requests, keep)
        .finally(() => dismiss(buffers));
      const [outcomes] = await Promise.all([
        leader,
        ...Array.from({ length: helpers }, () => pool.run('helpSolve', model, operators, buffers)),
      ]);
      return outcomes.forEach(take);
    }
    await runBatches(requests.length, { concurrency: operators.concurrency, width }, async (workspace, from, to) => {
      const outcomes = await pool.run(
        'solvePoints',
        model,
        operators,
        settings,
        workspace,
        requests.slice(from, to),
        keep,
      );
      outcomes.forEach((outcome, i) => take(outcome, from + i));
    });
  }
}
