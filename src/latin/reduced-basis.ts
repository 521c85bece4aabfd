// A start from a reduced basis of solved points. Each of those satisfies the linear stage, and so does any mix of them
// that has the loads of the new point. The mix that best obeys the interface laws is found with no use of the factors.
import { type InterfaceLaws, trialTractions } from '../../interfaces/laws/local-stage.js';
import { product } from '../../numerics/dense.js';
import { addScaled, dot } from '../../numerics/small.js';
import { matrices } from '../../stochastic/libraries.js';
import { Instance } from '../model/instance/instance.js';
import { bodiesOnlyScale, hasMemory } from '../model/instance/variation.js';
import type { Model } from '../model/model.js';
import { yields } from '../model/plasticity.js';
import type { Layout } from './layout.js';
import type { Operators } from './operators.js';
import { pieceScales } from './piece-vectors.js';

/** What a later solve can start from: tractions over points, and displacements over point sides. */
export interface Start {
  readonly traction: Float64Array;
  readonly W: Float64Array;
}

/** Solved points, the nearest first, and a first guess of their weights. */
export interface ReducedBasis {
  readonly members: readonly { readonly point: readonly number[]; readonly steps: readonly Start[] }[];
  readonly weights: Float64Array;
}

/** Only so many members have their weights changed. */
export const BASIS_SIZE = 48;
/** The entries that an iteration must read for a basis to repay its cost: in all, and for each number of the state. */
const WORTH = { entries: 1e6, ratio: 500 };
const NEWTON_STEPS = 4;
/** A step is refused if it multiplies the residual by more than `most`, and is the last if by more than `settled`. */
const GROWTH = { most: 1.5, settled: 0.8 };
/** The step of the finite differences. */
const NUDGE = 1e-6;
/** The members are nearly dependent, so this share of the largest entry goes on the diagonal. */
const RIDGE = 1e-11;

export function basisIsWorthwhile(model: Model, { layout, pieces }: Operators): boolean {
  const entries = pieces.reduce((sum, { symbolic }) => sum + symbolic.boundaryNonzeros, 0);
  const size = 2 * model.solid.dimension * layout.count;
  const linear = bodiesOnlyScale(model) && !hasMemory(model) && !yields(model);
  return linear && size > 0 && entries >= Math.max(WORTH.entries, WORTH.ratio * size);
}

/** What a mix must match: one, and each load's factor over each piece's stiffness. */
function loadingOf(instance: Instance, step: number, scales: Float64Array): number[] {
  const scope = instance.scope(step);
  return [
    1,
    ...instance.model.loads.flatMap(({ factor }) => Array.from(scales, (scale) => scope.value(factor) / scale)),
  ];
}

/**
 * Moves the first n weights, as little as it can, until the mix of `loadings` is `wanted`. What the members cannot
 * reach is left as it is. Returns the projector on the changes that keep the loading.
 */
function matchLoading(
  loadings: readonly number[][],
  wanted: readonly number[],
  weights: Float64Array,
  n: number,
): Float64Array {
  const projector = new Float64Array(n * n).map((_, at) => +(at % (n + 1) === 0));
  for (const [i, value] of wanted.entries()) {
    const row = Float64Array.from(loadings, (loading) => loading[i]);
    const free = product(projector, row.subarray(0, n), n, n, 1);
    const reach = dot(free, free);
    if (!(reach > 1e-10 * dot(row, row, n))) continue;
    addScaled(weights, (value - dot(row, weights)) / reach, free);
    for (let at = 0; at < n * n; at++) projector[at] -= (free[(at / n) | 0] * free[at % n]) / reach;
  }
  return projector;
}

/**
 * Newton's change of the weights, within the range of the projector. `works` has a column for each member's
 * displacement, a row for the change that each member makes to the residual, and a last row for the residual.
 */
function newtonChange(works: Float64Array, projector: Float64Array, n: number): Float64Array | undefined {
  const stiffness = projector.map((_, at) => -works[(at % n) * n + ((at / n) | 0)]);
  const matrix = product(projector, product(stiffness, projector, n, n, n), n, n, n);
  const ridge = RIDGE * stiffness.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  for (let s = 0; s < n; s++) matrix[s * (n + 1)] += ridge;
  const { LuDecomposition, Matrix } = matrices();
  const factors = new LuDecomposition(Matrix.from1DArray(n, n, matrix));
  if (factors.isSingular()) return undefined;
  const solution = factors.solve(Matrix.columnVector(product(projector, works.subarray(n * n), n, n, 1)));
  return product(projector, Float64Array.from(solution.to1DArray()), n, n, 1).map((weight) => NUDGE * weight);
}

/** The problem of one point in one step. */
interface Target {
  readonly instance: Instance;
  readonly step: number;
  readonly scales: Float64Array;
  readonly k: Float64Array;
  readonly law: InterfaceLaws;
}

/** Finds starts, one after another. A mix is kept as one array: F over the point sides, and then its trial tractions. */
export class BasisSearch {
  private readonly size: number;
  private readonly mixes: Float64Array[] = [];
  /** The members' changes to the residual, by rows, and then the residual. Their displacements, by columns. */
  private slopes = new Float64Array(0);
  private motions = new Float64Array(0);
  private readonly traction: Float64Array;
  private readonly state: Uint8Array;

  constructor(
    private readonly layout: Layout,
    private readonly d: number,
  ) {
    this.size = 2 * d * layout.count;
    this.traction = new Float64Array(this.size / 2);
    this.state = new Uint8Array(layout.count);
  }

  /** The state z of the best mix. */
  bestState({ members, weights: first }: ReducedBasis, target: Target): Float64Array {
    const { instance, step, k } = target;
    const { layout, size, d, mixes } = this;
    const n = Math.min(members.length, BASIS_SIZE);
    const instances = members.map(({ point }) => new Instance(instance.model, point));
    const scales = instances.map((own) => pieceScales(layout, own, step));
    const loadings = instances.map((own, s) => loadingOf(own, step, scales[s]));
    const weights = first.slice();
    const projector = matchLoading(loadings, loadingOf(instance, step, target.scales), weights, n);

    const [mix, W] = [new Float64Array(1.5 * size), new Float64Array(size)];
    members.forEach(({ steps }, s) => {
      if (s >= n && weights[s] === 0) return;
      const own = (mixes[Math.min(s, n)] ??= new Float64Array(1.5 * size));
      this.write(
        steps[step],
        target.scales.map((scale, piece) => scale / scales[s][piece]),
        k,
        own,
      );
      addScaled(mix, weights[s], own);
    });
    const addDisplacements = (shares: Float64Array): void =>
      shares.forEach((share, s) => share !== 0 && addScaled(W, share, members[s].steps[step].W));
    addDisplacements(weights);
    if (this.motions.length < n * size)
      [this.slopes, this.motions] = [n + 1, n].map((rows) => new Float64Array(rows * size));
    // Differences from the first mix span the same changes, with less cancellation.
    for (let s = 0; s < n; s++) {
      addScaled(mixes[s], -1, mix);
      this.writeMotion(members[s].steps[step].W, W, k, s, n);
    }
    addDisplacements(this.improve(mix, projector, n, target));
    return W.map((value, at) => mix[at] + k[(at / d) | 0] * value);
  }

  /** A member's tractions grow with the stiffness, so that its displacements stay. */
  private write({ traction, W }: Start, ratios: Float64Array, k: Float64Array, mix: Float64Array): void {
    const { d, size } = this;
    const { pieceOfPointSide } = this.layout;
    for (let side = 0, at = 0; side < k.length; side++) {
      const factor = (side & 1 ? 1 : -1) * ratios[pieceOfPointSide[side]];
      for (let c = 0; c < d; c++) mix[at++] = factor * traction[d * (side >> 1) + c];
    }
    trialTractions(d, k, W, mix, mix.subarray(size));
  }

  /** Weighted so that its product with a residual is a work. */
  private writeMotion(W: Float64Array, mean: Float64Array, k: Float64Array, column: number, columns: number): void {
    const { d, motions } = this;
    for (let side = 0, at = 0; side < k.length; side++) {
      const weight = Math.sqrt(this.layout.areas[side >> 1] * k[side]);
      for (const end = at + d; at < end; at++) motions[at * columns + column] = weight * (W[at] - mean[at]);
    }
  }

  /**
   * Newton's method, until the residual does no work in any member's displacement. The least residual would leave more
   * error in the soft motions, which the iteration removes last. It moves `mix`, and returns the change of the weights.
   */
  private improve(mix: Float64Array, projector: Float64Array, n: number, target: Target): Float64Array {
    const { size, mixes, slopes, motions } = this;
    const rows = Array.from({ length: n + 1 }, (_, s) => slopes.subarray(s * size, (s + 1) * size));
    const norms = target.k.map((k, side) => Math.sqrt(this.layout.areas[side >> 1] / k));
    const [residual, move, total] = [rows[n], new Float64Array(mix.length), new Float64Array(n)];
    const measure = (): number => Math.sqrt(dot(this.residual(mix, 1, move, norms, target, residual), residual));
    for (let steps = 0, last = measure(); steps < NEWTON_STEPS; steps++) {
      for (let s = 0; s < n; s++) addScaled(this.residual(mix, NUDGE, mixes[s], norms, target, rows[s]), -1, residual);
      const change = newtonChange(product(slopes, motions, n + 1, size, n), projector, n);
      if (!change) break;
      move.fill(0);
      change.forEach((weight, s) => addScaled(move, weight, mixes[s]));
      const next = measure();
      if (!(next <= GROWTH.most * last)) break;
      addScaled(mix, 1, move);
      addScaled(total, 1, change);
      if (next >= GROWTH.settled * last) break;
      last = next;
    }
    return total;
  }

  /** F̂ − F of `mix` plus a share of `move`, in the norm of the iteration. */
  private residual(
    mix: Float64Array,
    share: number,
    move: Float64Array,
    norms: Float64Array,
    { law, k }: Target,
    out: Float64Array,
  ): Float64Array {
    const { size, d, traction } = this;
    for (let at = 0; at < traction.length; at++) traction[at] = mix[size + at] + share * move[size + at];
    law.project(k, traction, this.state);
    for (let side = 0, at = 0; side < k.length; side++) {
      const sign = side & 1 ? 1 : -1;
      for (let c = 0; c < d; c++, at++)
        out[at] = norms[side] * (sign * traction[d * (side >> 1) + c] - mix[at] - share * move[at]);
    }
    return out;
  }
}
