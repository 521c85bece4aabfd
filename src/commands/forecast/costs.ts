// What each stage of a command costs, in seconds of one thread and in bytes. The rates are fitted to the examples and to
// the joint of the benchmark `real-size`, and the benchmark `forecast` checks them.
import { storedAs } from '../../../numerics/cholesky/analyse.js';
import { componentCount, dofCount } from '../../../substructures/solid.js';
import { arenaBytes, type BatchSize, type PieceMatrix, precisionOfFactors } from '../../latin/operators.js';
import type { Layout } from '../../latin/layout.js';
import { bodiesVary, hasMemory, refactorsAt, refactorsByPoint } from '../../model/instance/variation.js';
import type { Model } from '../../model/model.js';
import { yields } from '../../model/plasticity.js';
import type { EstimatorChoice } from '../../estimation/mesh-error/geometric.js';
import { ALL_MEASURED } from '../../estimation/stochastic/interpolation.js';
import { stressIsLinear } from '../../output/linear-stress.js';
import { isLarge, roundSize } from '../job/sizes.js';
import type { Speed } from './speed.js';

const SECONDS = {
  /** For a number of K: to order it, and to assemble it. */
  ordering: 6e-8,
  assembly: 7e-8,
  /** For an entry of a factor: to make room for it, and to read it in a solve, once and for each column. */
  storage: 1.5e-8,
  reading: 1.4e-9,
  column: 0.35e-9,
  /** For a number on the point sides in an iteration, and for an unknown in a step. */
  localStage: 2e-7,
  step: 3e-7,
  /** For a node of a cell in space, or two in the plane: one pass over the stresses, and the recovery of one field. */
  stresses: 4.4e-7,
  recovery: 0.8e-6,
  /** For an unknown in a step of a solve's files. */
  writing: 3e-6,
  /** For a snapshot in a sample, and for a pair of snapshots in the fits of a study. */
  sample: 1.5e-7,
  fit: 2e-4,
};

/** Passes over the stresses that one estimate of the mesh's error is worth, in the plane and in space. */
const ESTIMATES: Record<EstimatorChoice, readonly [number, number]> = {
  none: [1, 1],
  cre: [18, 28],
  'cre-sharp': [100, 250],
  zz1: [4, 4],
  zz2: [8, 8],
  residual: [8, 8],
  hierarchical: [50, 80],
};

/** Iterations of a step: from rest, from nearby points, and to measure the stochastic error. */
const ITERATIONS = { cold: 50, warm: 38, error: 13 };
/** The share of the kernel's rate that a whole factorisation reaches. */
const EFFICIENCY = 0.7;

const BYTES = { process: 80e6, thread: 35e6, unknown: 1100, studyUnknown: 1500 };
/** What the constitutive relation error takes in space: for a node of a cell, and at most, since it works in blocks. */
const CRE_BYTES = { cellNode: 700, most: 1.5e9 };

/** The memory of a command before it has a model. */
export const idleBytes = (threads: number): number => BYTES.process + threads * BYTES.thread;

/** The costs of a model whose pieces are ordered. */
export class Costs {
  private readonly dofs: number;
  private readonly steps: number;
  /** Numbers in K, and on the point sides. */
  private readonly entries: number;
  private readonly sides: number;
  private readonly cellNodes: number;
  private readonly matrices: readonly Pick<PieceMatrix, 'graph' | 'symbolic'>[];

  constructor(
    private readonly model: Model,
    private readonly layout: Layout,
    matrices: readonly Pick<PieceMatrix, 'graph' | 'symbolic'>[],
    private readonly speed: Speed,
  ) {
    const d = model.solid.dimension;
    const flops = matrices.reduce((sum, { symbolic }) => sum + symbolic.flops, 0);
    const precision = precisionOfFactors(model, layout, flops);
    this.matrices = matrices.map(({ graph, symbolic }) => ({ graph, symbolic: storedAs(symbolic, precision) }));
    [this.dofs, this.steps] = [dofCount(model.solid), model.times.length];
    this.entries = matrices.reduce((sum, { graph }) => sum + d * d * graph.items.length, 0);
    this.sides = 2 * d * layout.count;
    this.cellNodes = model.solid.cells.nodes.length / (d === 3 ? 1 : 2);
  }

  /** The points that an adaptive study solves at once. */
  get round(): number {
    return roundSize(this.total('boundaryNonzeros'));
  }

  /** Whether the stochastic error is measured at every point where it is wanted. */
  get isMeasured(): boolean {
    return this.steps * this.total('boundaryNonzeros') <= ALL_MEASURED;
  }

  /** Ordering and assembly, which take a thread for each piece. */
  get preparation(): number {
    return this.speed.slowness * this.entries * (SECONDS.ordering + SECONDS.assembly);
  }

  get factorisation(): number {
    const { blas, portable, slowness } = this.speed;
    return this.matrices.reduce((sum, { symbolic: { large, flops, nonzeros, regions } }) => {
      const rate = EFFICIENCY * ((large && blas) || portable) * (regions.precision === 'single' ? 2 : 1);
      return sum + flops / rate + slowness * SECONDS.storage * nonzeros;
    }, 0);
  }

  /** One point through all its steps, in a batch of this width. */
  point(kind: keyof typeof ITERATIONS, width: number): number {
    const { model, steps, sides, dofs } = this;
    const iterations = sides > 0 || yields(model) ? ITERATIONS[kind] : 1;
    const precision = this.matrices[0].symbolic.regions.precision === 'single' ? 0.6 : 1;
    const perEntry = precision * (SECONDS.reading / width + SECONDS.column);
    const [whole, boundary] = [this.total('nonzeros'), this.total('boundaryNonzeros')].map((size) => size * perEntry);
    const stresses = this.cellNodes * SECONDS.stresses;
    const iteration = (yields(model) ? whole + stresses : boundary) + sides * SECONDS.localStage;
    const wholeSolves = kind === 'error' ? +bodiesVary(model) : 1 + +(kind === 'cold' || bodiesVary(model));
    const passes = hasMemory(model) || model.temperatures.length > 0 ? 3 : 0.3;
    const step = iterations * iteration + wholeSolves * whole + passes * stresses + dofs * SECONDS.step;
    return this.speed.slowness * steps * step + (kind === 'error' ? 0 : this.refactorisations);
  }

  /** The mesh's error of a solve or of a study. Steps, and points of the same materials, share the work on the geometry. */
  estimate(estimator: EstimatorChoice, inStudy = false): number {
    const { model, steps } = this;
    const passes = ESTIMATES[estimator][model.solid.dimension - 2];
    const points = inStudy && !isLarge(model) ? 4 : 1;
    const geometries = model.materials.every(({ change }) => change === 'none') ? 1 : points;
    return this.speed.slowness * this.cellNodes * SECONDS.stresses * passes * (0.7 * geometries + 0.3 * points * steps);
  }

  /** The error in one quantity of a solve: its adjoint problem, and two estimates of both problems, on one thread. */
  goal(estimator: EstimatorChoice): number {
    const own = this.estimate(estimator === 'none' ? 'cre' : estimator);
    return this.point('cold', 1) + 3 * own + 1.5 * this.estimate('hierarchical');
  }

  /** Drawing so many samples of the surrogate of so many snapshots, and fitting it on the way. */
  sampling(samples: number, snapshots: number): number {
    return this.speed.slowness * snapshots * (samples * SECONDS.sample + snapshots * SECONDS.fit);
  }

  /** The fields and the report of a solve. */
  get writing(): number {
    return this.speed.slowness * this.steps * (this.dofs * SECONDS.writing + this.cellNodes * SECONDS.recovery);
  }

  /** The statistics of the fields of so many snapshots. */
  statistics(snapshots: number): number {
    const { model, steps } = this;
    const fields = stressIsLinear(model)
      ? Math.min(snapshots, 20)
      : snapshots * (hasMemory(model) ? 0.5 + steps / 2 : 1);
    return this.speed.slowness * this.cellNodes * fields * (SECONDS.recovery + SECONDS.stresses);
  }

  /** The most memory beyond `idleBytes`, with so many points kept whole. */
  bytes(room: BatchSize, snapshots: number, estimator: EstimatorChoice): number {
    const { model, layout, matrices, dofs, sides, steps } = this;
    const factors = arenaBytes(layout, matrices as PieceMatrix[], room).reduce((sum, bytes) => sum + bytes);
    const overflow = matrices.reduce((sum, { symbolic }) => sum + symbolic.overflowBytes, 0);
    const columns = Math.min(room.concurrency * room.width, Math.max(8, snapshots));
    const equilibrates = model.solid.dimension === 3 && estimator.startsWith('cre');
    const states = hasMemory(model) ? model.solid.cells.nodes.length * componentCount(model.solid) : 0;
    return (
      (equilibrates ? Math.min(CRE_BYTES.most, this.cellNodes * CRE_BYTES.cellNode) : 0) +
      dofs * (snapshots > 1 ? BYTES.studyUnknown : BYTES.unknown) +
      factors +
      overflow +
      8 * (this.entries + (snapshots > 1 ? columns : 1) * (3 * dofs + 36 * sides + states)) +
      8 * steps * (snapshots * (dofs + 3 * sides) + (snapshots > 1 ? 0 : 12 * dofs))
    );
  }

  /** Those of one point, beyond the model's first. */
  private get refactorisations(): number {
    const { model, layout, speed, entries } = this;
    const count = +refactorsByPoint(model) + model.times.filter((_, step) => refactorsAt(model, step)).length;
    const own = layout.pieces.reduce((sum, { refactors, nodes }) => sum + (refactors ? nodes.length : 0), 0);
    const share = (own * model.solid.dimension) / layout.dofs;
    return count * share * (this.factorisation + speed.slowness * entries * SECONDS.assembly);
  }

  private total(key: 'nonzeros' | 'boundaryNonzeros'): number {
    return this.matrices.reduce((sum, { symbolic }) => sum + symbolic[key], 0);
  }
}
