import type { Constraints, InterfaceHistory, InterfaceLaw } from './law.js';

/** The stiffness of a point's two search directions in series. */
export const inSeries = (k: Float64Array, j: number): number => (k[2 * j] * k[2 * j + 1]) / (k[2 * j] + k[2 * j + 1]);

/** The trial traction τ = −κ (y₂/k₂ − y₁/k₁) of each point, where y = kW − F over point sides. */
export function trialTractions(
  d: number,
  k: Float64Array,
  W: Float64Array,
  F: Float64Array,
  trial: Float64Array,
): void {
  for (let j = 0; 2 * j < k.length; j++) {
    const kappa = inSeries(k, j);
    for (let c = 0, at = 2 * d * j; c < d; c++, at++)
      trial[d * j + c] = kappa * (W[at] - W[at + d] + F[at + d] / k[2 * j + 1] - F[at] / k[2 * j]);
  }
}

/** The laws of all the interface points in one time step, one for each interface. */
export class InterfaceLaws {
  private series?: { k: Float64Array; kappa: Float64Array };

  constructor(
    readonly dimension: number,
    readonly normals: Float64Array,
    readonly count: number,
    readonly laws: readonly InterfaceLaw[],
  ) {}

  /** Starts the step from the end of the one before, if there was one. */
  after(before?: InterfaceHistory, repeats = 1): this {
    if (before) for (const law of this.laws) law.commit(before, repeats);
    return this;
  }

  /** What the next step is to remember of this one. */
  history(traction: Float64Array, jump: Float64Array, strict = true): InterfaceHistory {
    if (!this.laws.some((law) => law.wear)) return { jump };
    const wear = { depth: new Float64Array(this.count), work: new Float64Array(this.count) };
    for (const law of this.laws) law.wear?.(traction, jump, wear, strict);
    return { jump, wear };
  }

  /** The local stage of LATIN: from (W, F) on the point sides, along the search directions k, to lawful tractions and states. */
  localStage(k: Float64Array, W: Float64Array, F: Float64Array, traction: Float64Array, state: Uint8Array): void {
    trialTractions(this.dimension, k, W, F, traction);
    this.project(k, traction, state);
  }

  /** Makes trial tractions lawful, in place. */
  project(k: Float64Array, traction: Float64Array, state: Uint8Array): void {
    if (this.series?.k !== k) this.series = { k, kappa: new Float64Array(state.length).map((_, j) => inSeries(k, j)) };
    for (const law of this.laws) law.project(this.series.kappa, traction, state);
  }

  /** The laws of the first so many interfaces, which have `count` points. */
  ofFirst(interfaces: number, count: number): InterfaceLaws {
    return new InterfaceLaws(this.dimension, this.normals, count, this.laws.slice(0, interfaces));
  }

  constraints(): Constraints {
    const { dimension, normals, count } = this;
    const [gap, compliance, friction, slipOrigin] = [1, 1, 1, dimension].map((size) => new Float64Array(size * count));
    const bilateral = new Uint8Array(count);
    const constraints = { dimension, normals, gap, compliance, friction, slipOrigin, bilateral, revisions: [] };
    for (const law of this.laws) law.constrain(constraints);
    return constraints;
  }
}

/** The tractions of the points, as a vector over point sides. */
export function onBothSides(
  d: number,
  traction: Float64Array,
  F: Float64Array = new Float64Array(2 * traction.length),
): Float64Array {
  for (let j = 0; d * j < traction.length; j++)
    for (let c = 0; c < d; c++) {
      F[2 * d * j + c] = -traction[d * j + c];
      F[2 * d * j + d + c] = traction[d * j + c];
    }
  return F;
}

/** The jumps that go with the tractions of a local stage, from Ŵ = W + (F̂ − F) / k on each side. */
export function lawfulJumps(
  d: number,
  k: Float64Array,
  W: Float64Array,
  F: Float64Array,
  traction: Float64Array,
): Float64Array {
  const jump = new Float64Array(traction.length);
  trialTractions(d, k, W, F, jump);
  for (let i = 0; i < jump.length; i++) jump[i] = (traction[i] - jump[i]) / inSeries(k, (i / d) | 0);
  return jump;
}
