// Factors in single precision answer with a relative error. So the iteration asks them only for the change since an
// anchor, a state whose answer was refined, and moves the anchor up as it converges.
import type { Layout } from './layout.js';
import { EXACT } from './linear-stage.js';

/** The share of the tolerance that the error of an answer may have at the end. */
const HARMLESS = 0.1;
/** The anchor moves once that error may be this many times the residual. It is mostly far less than it may be. */
const NOTICEABLE = 3;

export class Anchor {
  private readonly z: Float64Array;
  /** The length of z less the anchor, over that of the tractions, as last measured. */
  private distance = 0;

  constructor(
    private readonly layout: Layout,
    private readonly k: Float64Array,
    private readonly roundoff: number,
    private readonly tolerance: number,
    size: number,
  ) {
    this.z = new Float64Array(size);
  }

  /** Turns a state into its change. */
  subtractFrom(z: Float64Array): void {
    for (let at = 0; at < z.length; at++) z[at] -= this.z[at];
  }

  moveTo(z: Float64Array): void {
    this.z.set(z);
    this.distance = 0;
  }

  /** Notes how far a state is from the anchor, in the norm of the residual. `F` is the linear stage's last answer. */
  measure(z: Float64Array, F: Float64Array): void {
    const { k } = this;
    const d = z.length / k.length;
    let [change, scale] = [0, 0];
    for (let pointSide = 0, at = 0; pointSide < k.length; pointSide++) {
      const weight = this.layout.areas[pointSide >> 1] / k[pointSide];
      for (const end = at + d; at < end; at++) {
        const difference = z[at] - this.z[at];
        change += weight * difference * difference;
        scale += weight * F[at] * F[at];
      }
    }
    this.distance = change && Math.sqrt(change / scale);
  }

  /** The relative accuracy that the answer to the change needs, if it is to be kept. */
  get accuracy(): number {
    return (EXACT * this.tolerance) / this.distance;
  }

  /** Whether the state that was last measured is the anchor itself, so that its answer is known. */
  get isReached(): boolean {
    return this.distance === 0;
  }

  /** Whether the answer to that state is too rough for an iteration at this relative residual, which is 0 at its end. */
  isDue(residual: number): boolean {
    return this.roundoff * this.distance > Math.max(HARMLESS * this.tolerance, NOTICEABLE * residual);
  }
}
