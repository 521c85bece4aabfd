import { dot, factorSmall, solveSmall, subtract } from '../../numerics/small.js';

/** products[i] = vectors[i] · x for four vectors from `first` on, which share the pass over x. */
function dotFour(vectors: Float64Array[], first: number, x: Float64Array, products: Float64Array): void {
  const a = vectors[first],
    b = vectors[first + 1],
    c = vectors[first + 2],
    d = vectors[first + 3];
  let p = 0,
    q = 0,
    r = 0,
    s = 0;
  for (let at = 0; at < x.length; at++) {
    const value = x[at];
    p += a[at] * value;
    q += b[at] * value;
    r += c[at] * value;
    s += d[at] * value;
  }
  products[first] = p;
  products[first + 1] = q;
  products[first + 2] = r;
  products[first + 3] = s;
}

/** x −= Σ mix[i] · vectors[i], for four vectors from `first` on. */
function subtractFour(vectors: Float64Array[], first: number, mix: Float64Array, x: Float64Array): void {
  const a = vectors[first],
    b = vectors[first + 1],
    c = vectors[first + 2],
    d = vectors[first + 3];
  const p = mix[first],
    q = mix[first + 1],
    r = mix[first + 2],
    s = mix[first + 3];
  for (let at = 0; at < x.length; at++) x[at] -= p * a[at] + q * b[at] + (r * c[at] + s * d[at]);
}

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
  /** Products of the residuals' differences: with one another, and with the last residual. */
  private readonly gram: Float64Array;
  private readonly onResidual: Float64Array;
  private readonly factor: Float64Array;
  private readonly mix: Float64Array;
  private seen = 0;

  /** `depth` is a multiple of four. */
  constructor(
    size: number,
    private readonly depth: number,
  ) {
    const room = new Float64Array((2 * depth + 2) * size);
    const vectors = Array.from({ length: 2 * depth + 2 }, (_, i) => room.subarray(i * size, (i + 1) * size));
    [this.lastResidual, this.lastImage] = vectors.slice(2 * depth);
    this.residualSteps = vectors.slice(0, depth);
    this.imageSteps = vectors.slice(depth, 2 * depth);
    this.gram = new Float64Array(depth * depth);
    this.factor = new Float64Array(depth * depth);
    this.onResidual = new Float64Array(depth);
    this.mix = new Float64Array(depth);
  }

  reset(): void {
    this.seen = 0;
  }

  /** Replaces the image by the accelerated iterate. Returns whether there was any history to do it with. */
  accelerate(image: Float64Array, residual: Float64Array): boolean {
    const { depth, gram, onResidual, factor, mix, lastImage, lastResidual } = this;
    const count = Math.min(this.seen, depth);
    const newest = (this.seen++ - 1) % depth;
    if (count > 0) {
      const latest = subtract(residual, lastResidual, this.residualSteps[newest]);
      subtract(image, lastImage, this.imageSteps[newest]);
      for (let i = 0; i < count; i += 4) dotFour(this.residualSteps, i, latest, mix);
      for (let i = 0; i < count; i++) onResidual[i] += gram[i * depth + newest] = gram[newest * depth + i] = mix[i];
      onResidual[newest] = dot(latest, residual);
    }
    lastResidual.set(residual);
    lastImage.set(image);
    for (let i = 0; i < depth; i++) mix[i] = i < count ? onResidual[i] : 0;
    for (let i = 0; i < count; i++)
      for (let j = 0; j <= i; j++) factor[i * count + j] = gram[i * depth + j] * (i === j ? 1 + 1e-10 : 1);
    factorSmall(factor, count);
    solveSmall(factor, count, mix);
    for (let i = 0; i < count; i += 4) subtractFour(this.imageSteps, i, mix, image);
    return count > 0;
  }
}
