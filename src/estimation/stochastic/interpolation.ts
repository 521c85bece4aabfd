import { factorise, type Operators, runBatches } from '../../latin/operators.js';
import type { Solver } from '../../latin/solver.js';
import { yields } from '../../model/plasticity.js';
import { calibrate, type Calibration, predict, sampleOf } from './calibration.js';
import { newtonCost } from './slender.js';
import type { Snapshots } from './trial.js';

const WIDTH = 16;
/** Every point is measured up to this cost, in entries of the factors that an iteration reads. Beyond, the share falls. */
export const ALL_MEASURED = 2e5;
/** What the materials' term costs in such entries, for each node of each cell. */
const FLOW_COST = 200;
/** The calibration is renewed, on this many points or more, whenever the snapshots have grown by this ratio. */
const REFIT = { points: 8, growth: 1.4 };
/** So many points at once may make a figure that is reported. Their calibration is their own, and has up to so many points. */
const CHECK = { from: 128, points: 16 };
/** In the plane a few points hold much of the error, and the indicators miss it: 32 points have been wrong by a factor of two. */
const PLANE_CHECK = 64;

/** Measures the error of interpolated fields in the solver's workers, never while it solves. */
export class InterpolationError {
  private prepared?: Promise<Operators>;
  private fitted?: { snapshots: number; indicators: number[][]; measured: Float64Array; calibration: Calibration };
  private readonly rows: Float64Array[] = [];

  /** Of the points that are measured in a calibration. */
  private readonly share: number;

  constructor(private readonly solver: Solver) {
    const { model, operators, iterationCost } = solver;
    const flowCost = yields(model) ? FLOW_COST * model.solid.cells.nodes.length : 0;
    this.share = ALL_MEASURED / (model.times.length * (iterationCost + newtonCost(model, operators) + flowCost));
  }

  /** θ². A constitutive relation error adds those of the displacement and of the stress, which are equal for interpolated fields. */
  async ofBothFields(...args: Parameters<InterpolationError['estimate']>): Promise<Float64Array> {
    return (await this.estimate(...args)).map((square) => 2 * square);
  }

  /**
   * Like `at`, where that is cheap. Otherwise e · K e is predicted from cheap indicators, whose factors are fitted to a few
   * measured points. `solved` has the snapshots' points. Only the first call on a set of snapshots bears on later calls.
   */
  async estimate(
    snapshots: Snapshots,
    solved: readonly (readonly number[])[],
    points: number[][],
    weights: Float64Array[],
  ): Promise<Float64Array> {
    const { pool, model, operators } = this.solver;
    if (this.share >= 1) return this.at(snapshots, points, weights);
    const indicators: number[][] = [];
    await runBatches(points.length, { concurrency: pool.threads, width: points.length }, async (_, from, to) => {
      const batch = [points.slice(from, to), weights.slice(from, to)] as const;
      const rows = await pool.run('errorIndicators', model, operators.layout, snapshots, solved, ...batch);
      rows.forEach((row, i) => (indicators[from + i] = row));
    });
    const refits = !this.fitted || snapshots.length >= REFIT.growth * this.fitted.snapshots;
    const pooled = this.fitted?.snapshots === snapshots.length ? this.fitted : { indicators: [], measured: [] };
    const wanted = model.solid.dimension === 2 ? PLANE_CHECK : Math.min(CHECK.points, snapshots.length);
    const checked = wanted - pooled.measured.length;
    const least = points.length >= CHECK.from ? Math.max(REFIT.points, checked) : refits ? REFIT.points : 0;
    const sample = sampleOf(indicators, least && Math.max(least, Math.round(this.share * points.length)));
    const pick = <T>(all: T[]): T[] => sample.map((i) => all[i]);
    const measured = await this.at(snapshots, pick(points), pick(weights));
    const calibration =
      sample.length > 0
        ? calibrate([...pooled.indicators, ...pick(indicators)], [...pooled.measured, ...measured])
        : this.fitted!.calibration;
    if (refits) this.fitted = { snapshots: snapshots.length, indicators: pick(indicators), measured, calibration };
    const errors = Float64Array.from(indicators, (row) => predict(calibration, row));
    sample.forEach((i, at) => (errors[i] = measured[at]));
    return errors;
  }

  /** e · K e at each point, whose fields are the snapshots' with that row of weights. */
  async at(snapshots: Snapshots, points: number[][], weights: Float64Array[]): Promise<Float64Array> {
    const { pool, model } = this.solver;
    const operators = await (this.prepared ??= this.prepare());
    const errors = new Float64Array(points.length);
    await runBatches(points.length, operators, async (workspace, from, to) => {
      const batch = [points.slice(from, to), weights.slice(from, to)] as const;
      errors.set(await pool.run('stochasticErrors', model, operators, snapshots, workspace, ...batch), from);
    });
    return errors;
  }

  /** The energy products of the snapshots, which may only have grown since the last call. */
  async gram(snapshots: Snapshots): Promise<Float64Array> {
    const { pool, model, operators } = this.solver;
    const n = snapshots.length;
    const missing = [...snapshots.keys()].slice(this.rows.length);
    await runBatches(missing.length, { concurrency: pool.threads, width: WIDTH }, async (_, from, to) => {
      const rows = await pool.run('gramRows', model, operators, snapshots, missing.slice(from, to));
      rows.forEach((row) => (this.rows[row.length - 1] = row));
    });
    return new Float64Array(n * n).map(
      (_, at) => this.rows[Math.max(at % n, Math.floor(at / n))][Math.min(at % n, Math.floor(at / n))],
    );
  }

  /** The solver's factors, unless it makes them anew at each point or step: then those of the reference stiffness. */
  private async prepare(): Promise<Operators> {
    const { pool, model, operators } = this.solver;
    const { layout, pieces } = operators;
    if (!layout.pieces.some(({ refactors }) => refactors)) return operators;
    const fixed = { ...layout, pieces: layout.pieces.map((piece) => ({ ...piece, refactors: false })) };
    return factorise(pool, model, fixed, pieces, 1, { concurrency: pool.threads, width: WIDTH });
  }
}
