import { shareAll } from '../../../base/shared.js';
import type { ModelPort, SnapshotFields, SolveOptions } from '../../../stochastic/port.js';
import type { Reduction } from '../../../stochastic/responses/reduction.js';
import { InterpolationError } from '../../estimation/stochastic/interpolation.js';
import type { Snapshots } from '../../estimation/stochastic/trial.js';
import { Multiresolution, unsolvedError } from '../../execution/multiresolution.js';
import { requestNear } from '../../execution/starts.js';
import { isUnsolved, type Request, type Snapshot, type Unsolved } from '../../latin/point.js';
import type { Outcome, PointSolver, Solver } from '../../latin/solver.js';
import { yields } from '../../model/plasticity.js';
import { fatigueVariables } from '../../quantities/life/inert.js';
import { studiedLives } from '../../quantities/life/response.js';
import { placesOf } from '../../quantities/places.js';
import { reductionOf } from '../../quantities/readings.js';
import type { StudyReadings } from '../../quantities/study-extremes.js';
import { roundSize } from '../job/sizes.js';
import { fieldQuantities } from './field-quantities.js';

/** A contact model, as the stochastic methods see it. */
export class ContactPort implements ModelPort {
  readonly quantities: ModelPort['quantities'];
  readonly inert: readonly string[];
  readonly batch: number;
  readonly collapses: boolean;
  readonly fields: SnapshotFields;
  readonly snapshots: Snapshot[] = [];
  readonly unsolved: Unsolved[] = [];
  /** Of every point that was solved, snapshot or not. */
  readonly solved: Pick<Snapshot, 'values' | 'findings' | 'motion' | 'cycles'>[] = [];
  /** For the points that make no snapshot, as in direct Monte Carlo. */
  readonly direct: Multiresolution;
  iterations = 0;
  private readonly reductions: (Reduction | undefined)[];
  private readonly lives: StudyReadings['lives'];
  private readonly readings: Snapshot['readings'][] = [];
  private readonly shared: Snapshots[number][] = [];

  /** Points go to `executor`; errors are measured with `solver`'s operators. */
  constructor(
    private readonly solver: Solver,
    private readonly executor: PointSolver,
    private readonly unsolvedFail: boolean,
  ) {
    const { model } = solver;
    const error = new InterpolationError(solver);
    const rows = (flat: Float64Array, count: number): Float64Array[] =>
      Array.from({ length: count }, (_, i) => flat.slice((i * flat.length) / count, ((i + 1) * flat.length) / count));
    this.quantities = model.quantities.map((quantity) => ({ ...quantity, logarithmic: !!quantity.life }));
    this.inert = fatigueVariables(model);
    this.collapses = yields(model);
    this.batch = roundSize(solver.iterationCost);
    this.direct = new Multiresolution(executor, 'fields', solver.usesBasis);
    this.reductions = model.quantities.map(({ probe }) => probe && reductionOf(model, probe));
    this.lives = studiedLives(model);
    this.fields = {
      quantities: fieldQuantities(model, this.reductions, this.readings, this.lives),
      errors: (points, weights, count) =>
        error.ofBothFields(
          this.shared,
          this.snapshots.map(({ point }) => point),
          rows(points, count).map((point) => Array.from(point)),
          rows(weights, count),
        ),
      gram: () => error.gram(this.shared),
    };
  }

  async solve(points: number[][], { starts, keep = true }: SolveOptions = {}): Promise<(Float64Array | null)[]> {
    const request = (point: number[], i: number): Request =>
      requestNear(this.snapshots, point, this.solver.usesBasis, starts?.[i]);
    const outcomes: Outcome[] = await (keep
      ? this.executor.solve(points.map(request), 'fields')
      : this.direct.solveInOrder(points));
    this.unsolved.push(...outcomes.filter(isUnsolved));
    if (this.unsolved.length > 0 && !this.unsolvedFail) throw unsolvedError(this.solver.model, this.unsolved);
    return outcomes.map((outcome) => {
      this.iterations += outcome.iterations;
      if (isUnsolved(outcome)) return null;
      const { values, findings, motion, cycles } = outcome;
      this.solved.push({ values, findings, motion, cycles });
      if (keep) this.keep(outcome);
      return values;
    });
  }

  /** What gives the quantities of interpolated fields without the model. */
  studyReadings(): StudyReadings {
    const reductions = this.reductions.map((reduction) => reduction ?? null);
    const { model } = this.solver;
    return {
      reductions,
      readings: this.readings,
      places: placesOf(model),
      lives: this.lives,
      inert: this.inert,
    };
  }

  private keep(solved: Snapshot): void {
    const snapshot = { ...solved, steps: shareAll(solved.steps) };
    this.snapshots.push(snapshot);
    this.readings.push(snapshot.readings);
    this.shared.push(
      snapshot.steps.map(({ displacement, traction, W, resumed, plastic }) => ({
        displacement,
        traction,
        W,
        resumed,
        plastic,
      })),
    );
  }
}
