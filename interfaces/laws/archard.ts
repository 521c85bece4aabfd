import type { SideTrace } from '../mortar/coupling.js';
import { CoulombLaw } from './coulomb.js';
import {
  type Constraints,
  type InterfaceHistory,
  type InterfaceLaw,
  type LawPoints,
  splitVector,
  type Wear,
} from './law.js';

/** A property at each of an interface's own points, which may follow the depth that is worn there. */
export interface WornProperty {
  /** With nothing worn. */
  readonly values: Float64Array;
  /** With `strict` a value out of range is refused. Without, it counts as zero, since an iteration may overshoot. */
  readonly at?: (i: number, depth: number, strict?: boolean) => number;
}

const MAX_PASSES = 30;
const SETTLED = 1e-12;

const valueOf = ({ values, at }: WornProperty, i: number, depth: number, strict?: boolean): number =>
  at ? at(i, depth, strict) : values[i];

/**
 * Coulomb's law on a surface that wears by Archard's: a step deepens the gap by repeats × k × pressure × slip. The
 * pressure, the slip and the friction are those at the end of the step, so a step of any length is stable.
 */
export class ArchardLaw implements InterfaceLaw {
  private readonly contact: CoulombLaw;
  /** Those of `contact`, which follow the depth. */
  private readonly worn: { readonly friction: Float64Array; readonly gap: Float64Array };
  private before?: InterfaceHistory;
  private repeats = 1;
  private readonly tangential = new Float64Array(3);
  /** Room for one vector at each point. */
  private readonly vectors: Float64Array;

  /** `openings` is what each point reads of a unit depth. */
  constructor(
    private readonly points: LawPoints,
    private readonly friction: WornProperty,
    private readonly gap: Float64Array,
    private readonly coefficient: WornProperty,
    private readonly openings: Float64Array,
  ) {
    this.vectors = new Float64Array(points.dimension * points.end);
    this.worn = { friction: friction.values.slice(), gap: gap.slice() };
    this.contact = new CoulombLaw(points, this.worn.friction, this.worn.gap);
  }

  commit(before: InterfaceHistory, repeats: number): void {
    this.before = before;
    this.repeats = repeats;
    this.contact.commit(before);
    for (let i = 0; i < this.gap.length; i++) this.wearTo(i, this.depthBefore(i));
  }

  /** Finds the depth that goes with each trial. At that depth, the rest is Coulomb's return mapping. */
  project(kappa: Float64Array, trial: Float64Array, state: Uint8Array): void {
    const { dimension: d, first, end, normals } = this.points;
    const passes = this.friction.at || this.coefficient.at ? MAX_PASSES : 1;
    for (let j = first, i = 0; j < end; j++, i++) {
      const start = this.depthBefore(i);
      const shear = this.shearOf(j, trial, kappa[j]);
      const unworn =
        splitVector(d, normals, trial, j, this.tangential) - kappa[j] * (this.gap[i] + this.openings[i] * start);
      let depth = start;
      for (let pass = 0, last = -1; pass < passes && Math.abs(depth - last) > SETTLED * depth; pass++) {
        const mu = valueOf(this.friction, i, (last = depth));
        if (!(unworn > 0 && shear > mu * unworn)) {
          depth = (start + depth) / 2;
          continue;
        }
        // The slip is (shear − μp) / κ, so p = unworn − c p (shear − μp). Its smaller root is the one that starts from c = 0.
        const rate = this.repeats * valueOf(this.coefficient, i, (start + depth) / 2);
        const c = rate * this.openings[i];
        const b = 1 + c * shear;
        const pressure = (2 * unworn) / (b + Math.sqrt(b * b - 4 * c * mu * unworn));
        depth = start + (rate * pressure * (shear - mu * pressure)) / kappa[j];
      }
      this.wearTo(i, depth);
    }
    this.contact.project(kappa, trial, state);
  }

  admit(traction: Float64Array, state: Uint8Array): void {
    this.contact.admit(traction, state);
  }

  /** At a given slip, the step's wear is a compliance along the normal. */
  constrain(constraints: Constraints): void {
    const { dimension: d, first, end } = this.points;
    for (let i = 0; i < this.gap.length; i++) this.wearTo(i, this.depthBefore(i));
    this.contact.constrain(constraints);
    constraints.revisions.push((pressures, slips) => {
      for (let j = first, i = 0; j < end; j++, i++) {
        let squared = 0;
        for (let at = d * j; at < d * j + d; at++) squared += slips[at] ** 2;
        const [start, slid] = [this.depthBefore(i), this.repeats * Math.sqrt(squared)];
        const depth = this.depthAfter(i, Math.max(0, pressures[j]) * slid);
        constraints.compliance[j] = this.openings[i] * slid * valueOf(this.coefficient, i, (start + depth) / 2);
        constraints.friction[j] = valueOf(this.friction, i, depth);
      }
    });
  }

  frozen(state: Uint8Array, opening: Float64Array): InterfaceLaw {
    return this.contact.frozen(state, opening);
  }

  error(moments: SideTrace['moments'], traction: Float64Array, jump: Float64Array): number {
    for (let i = 0; i < this.gap.length; i++) this.wearTo(i, this.depthAfter(i, this.workOf(i, traction, jump)));
    return this.contact.error(moments, traction, jump);
  }

  wear(traction: Float64Array, jump: Float64Array, wear: Wear, strict: boolean): void {
    for (let j = this.points.first, i = 0; j < this.points.end; j++, i++) {
      const work = this.workOf(i, traction, jump);
      wear.work[j] = (this.before?.wear?.work[j] ?? 0) + work;
      wear.depth[j] = this.depthAfter(i, work);
      valueOf(this.friction, i, wear.depth[j], strict);
      valueOf(this.coefficient, i, wear.depth[j], strict);
    }
  }

  private depthBefore(i: number): number {
    return this.before?.wear?.depth[this.points.first + i] ?? 0;
  }

  /** The coefficient is taken at the depth halfway through the step. */
  private depthAfter(i: number, work: number): number {
    const start = this.depthBefore(i);
    let depth = start;
    for (let pass = 0, last = -1; pass < MAX_PASSES && Math.abs(depth - last) > SETTLED * depth; pass++)
      depth = start + work * valueOf(this.coefficient, i, (start + (last = depth)) / 2);
    return depth;
  }

  /** Repeats × pressure × slip. */
  private workOf(i: number, traction: Float64Array, jump: Float64Array): number {
    const { dimension: d, first, normals } = this.points;
    const j = first + i;
    const pressure = splitVector(d, normals, traction, j, this.tangential);
    return pressure > 0 ? this.repeats * pressure * this.shearOf(j, jump, -1) : 0;
  }

  /** The length across the normal of point j's vector plus `factor` times its jump at the step before. */
  private shearOf(j: number, vectors: Float64Array, factor: number): number {
    const { dimension: d, normals } = this.points;
    const { tangential, before } = this;
    for (let at = d * j; at < d * j + d; at++) this.vectors[at] = vectors[at] + factor * (before?.jump[at] ?? 0);
    splitVector(d, normals, this.vectors, j, tangential);
    let squared = 0;
    for (let k = 0; k < d; k++) squared += tangential[k] ** 2;
    return Math.sqrt(squared);
  }

  private wearTo(i: number, depth: number): void {
    this.worn.gap[i] = this.gap[i] + this.openings[i] * depth;
    this.worn.friction[i] = valueOf(this.friction, i, depth);
  }
}
