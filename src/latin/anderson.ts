import { addScaled, factorSmall, solveSmall, subtract } from '../../numerics/small.js';

/**
 * Anderson acceleration of x ← g(x): the next iterate is the mix of the last few g(x) whose residuals, mixed alike, are
 * least. The caller gives the residuals in a scale where the Euclidean norm is the one that matters.
 */
export class Anderson {
  /** Differences between successive residuals and between successive images, in a ring. */
  private readonly residualSteps: Float64Array[];
  private readonly imageSteps: Float64Array[];
  private readonly lastResidual: Float64Array;
  /** The last plain image g(x), to fall back on. */
  readonly lastImage: Float64Array;
  private readonly gram: Float64Array;
  private readonly factor: Float64Array;
  private readonly mix: Float64Array;
  private seen = 0;

  constructor(
    size: number,
    private readonly depth: number,
  ) {
    const ring = (): Float64Array[] => Array.from({ length: depth }, () => new Float64Array(size));
    this.residualSteps = ring();
    this.imageSteps = ring();
    this.lastResidual = new Float64Array(size);
    this.lastImage = new Float64Array(size);
    this.gram = new Float64Array(depth * depth);
    this.factor = new Float64Array(depth * depth);
    this.mix = new Float64Array(depth);
  }

  reset(): void {
    this.seen = 0;
  }

  /** Replaces the image by the accelerated iterate. Returns whether there was any history to do it with. */
  accelerate(image: Float64Array, residual: Float64Array): boolean {
    const { depth, gram, factor, mix, lastImage, lastResidual } = this;
    const count = Math.min(this.seen, depth);
    const newest = (this.seen++ - 1) % depth;
    if (count > 0) {
      subtract(residual, lastResidual, this.residualSteps[newest]);
      subtract(image, lastImage, this.imageSteps[newest]);
    }
    lastResidual.set(residual);
    lastImage.set(image);
    for (let i = 0; i < count; i++) this.project(i, newest, residual);
    for (let i = 0; i < count; i++)
      for (let j = 0; j <= i; j++) factor[i * count + j] = gram[i * depth + j] * (i === j ? 1 + 1e-10 : 1);
    factorSmall(factor, count);
    solveSmall(factor, count, mix);
    for (let i = 0; i < count; i++) addScaled(image, -mix[i], this.imageSteps[i]);
    return count > 0;
  }

  private project(i: number, newest: number, residual: Float64Array): void {
    const step = this.residualSteps[i];
    const latest = this.residualSteps[newest];
    let onLatest = 0;
    let onResidual = 0;
    for (let at = 0; at < step.length; at++) {
      onLatest += step[at] * latest[at];
      onResidual += step[at] * residual[at];
    }
    this.gram[i * this.depth + newest] = this.gram[newest * this.depth + i] = onLatest;
    this.mix[i] = onResidual;
  }
}
