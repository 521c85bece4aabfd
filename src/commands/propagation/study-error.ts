import type { Analysis } from '../../../stochastic/types.js';
import type { EstimatorChoice, GeometricError } from '../../estimation/mesh-error/geometric.js';
import { expectedGeometricError, summariseError } from '../../estimation/mesh-error/summary.js';
import { inverseRanges, squaredDistance } from '../../execution/starts.js';
import type { Snapshot } from '../../latin/point.js';
import type { Solver } from '../../latin/solver.js';
import type { Model } from '../../model/model.js';
import { yields } from '../../model/plasticity.js';
import type { RunResult } from '../../output/results.js';
import { isLarge } from '../job/sizes.js';
import type { ContactPort } from './contact-port.js';

/** The mesh's error changes slowly with the variables, so it is taken at this many of the solved points. */
const REPRESENTATIVES = 4;
/** In a large model fewer do, if the others' fields are within this share of the norm of theirs. */
const NEAR = 0.15;

/** Whether displacements can be large with no stress, as heat, creep and flow make them. */
const movesUnstressed = (model: Model): boolean => model.creeps || yields(model) || model.temperatures.length > 0;

function standForAll(chosen: readonly number[], shares: readonly number[], gram: Float64Array): boolean {
  const product = (i: number, j: number): number => gram[i * Math.sqrt(gram.length) + j];
  const expected = (of: (i: number) => number): number => shares.reduce((sum, share, i) => sum + share * of(i), 0);
  const miss = (i: number): number => Math.min(...chosen.map((c) => product(i, i) - 2 * product(i, c) + product(c, c)));
  return expected(miss) <= NEAR ** 2 * expected((i) => product(i, i));
}

/**
 * Points that stand for the others, each with the probability of those nearest to it. Greedy weighted k-medoids.
 * With the energy products of their fields, it ends as soon as those of the chosen points are near to the rest.
 */
export function representatives(
  points: readonly (readonly number[])[],
  shares: readonly number[],
  gram?: Float64Array,
): { chosen: number[]; weights: number[] } {
  const scale = inverseRanges(points);
  const distance = (i: number, j: number): number => squaredDistance(points[i], points[j], scale);
  const chosen: number[] = [];
  let nearest = points.map(() => Infinity);
  const candidates = [...points.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, 200);
  while (chosen.length < Math.min(REPRESENTATIVES, points.length)) {
    const costs = candidates.map((c) =>
      chosen.includes(c)
        ? Infinity
        : nearest.reduce((sum, known, i) => sum + shares[i] * Math.min(known, distance(i, c)), 0),
    );
    const best = candidates[costs.indexOf(Math.min(...costs))];
    chosen.push(best);
    nearest = nearest.map((known, i) => Math.min(known, distance(i, best)));
    if (gram && standForAll(chosen, shares, gram)) break;
  }
  const weights = chosen.map(() => 0);
  nearest.forEach((least, i) => (weights[chosen.findIndex((c) => distance(i, c) === least)] += shares[i]));
  return { chosen, weights };
}

interface MeshPart {
  readonly chosen: number[];
  readonly weights: number[];
  readonly mesh: GeometricError;
}

/** Both parts of a study's error. The mesh's is worked out in a worker while the surrogate is being sampled. */
export class StudyError {
  private meshPart?: Promise<MeshPart>;

  constructor(
    private readonly solver: Solver,
    private readonly port: ContactPort,
    private readonly estimator: EstimatorChoice,
  ) {
    // A failure is reported by `measure`, unless an earlier one ends the command.
    port.fields.settled = (shares) =>
      void (this.meshPart = this.estimate(port.snapshots.slice(0, shares.length), shares, true)).catch(() => undefined);
  }

  /** `mesh` has the expected squared error of each cell. */
  async measure(analysis: Analysis): Promise<{ error?: RunResult['error']; mesh?: GeometricError }> {
    const { port, estimator } = this;
    const { model } = this.solver;
    // With no surrogate, the first points that were solved in full stand for the rest.
    const whole = [...port.snapshots, ...port.direct.startPoints].filter(
      ({ steps }) => steps[0].displacement.length > 0,
    );
    if (whole.length === 0) return {};
    const { chosen, weights, mesh } = await (this.meshPart ??
      this.estimate(
        whole,
        whole.map(() => 1 / whole.length),
      ));
    let { stochastic = 0, scatter = 0 } = analysis.error ?? {};
    if (analysis.error && movesUnstressed(model) && mesh.norm > 0) {
      // The analysis measures displacements. Its errors go over the stresses' norm.
      const gram = await port.fields.gram();
      const ratio = Math.sqrt(
        chosen.reduce((sum, k, i) => sum + weights[i] * gram[k * (port.snapshots.length + 1)], 0) / mesh.norm,
      );
      [stochastic, scatter] = [ratio * stochastic, ratio * scatter];
    }
    if (estimator === 'none') return { error: { total: stochastic, stochastic, scatter } };
    const { relative: geometric, parts, doubt } = summariseError(model, estimator, mesh);
    return {
      error: {
        total: Math.hypot(geometric, stochastic),
        geometric,
        stochastic,
        scatter,
        parts,
        ...(doubt && { doubt }),
      },
      mesh,
    };
  }

  private async estimate(
    solved: readonly Snapshot[],
    shares: readonly number[],
    isSurrogate = false,
  ): Promise<MeshPart> {
    const { pool, model } = this.solver;
    const { chosen, weights } = representatives(
      solved.map(({ point }) => point),
      shares,
      isSurrogate && !movesUnstressed(model) && isLarge(model) ? await this.port.fields.gram() : undefined,
    );
    return {
      chosen,
      weights,
      mesh: await expectedGeometricError(
        pool,
        model,
        this.estimator,
        chosen.map((k) => solved[k]),
        weights,
      ),
    };
  }
}
