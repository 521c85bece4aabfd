import { withRoom } from '../mesh/growing.js';
import type { Coupling, Trace } from './coupling.js';
import { distanceAt, normalise, type Side, spacingOf, type Surface } from './surface.js';

/** A weight below this is rounding. */
const NEGLIGIBLE = 1e-14;

/** One side's integrals ∫ Φ_j N_a, as they are found. */
class Moments {
  /** Four numbers an entry: point, face, local node and value. */
  private entries = new Float64Array(256);
  private end = 0;

  constructor(private readonly side: Side) {}

  add(point: number, face: number, local: number, value: number): void {
    if (value === 0) return;
    const entries = (this.entries = withRoom(this.entries, this.end + 4));
    entries[this.end++] = point;
    entries[this.end++] = face;
    entries[this.end++] = local;
    entries[this.end++] = value;
  }

  private column<T extends Int32Array | Uint8Array | Float64Array>(Column: new (length: number) => T, k: number): T {
    const column = new Column(this.end / 4);
    for (let i = 0; i < column.length; i++) column[i] = this.entries[4 * i + k];
    return column;
  }

  trace(areas: Float64Array): Trace {
    const points = this.column(Int32Array, 0);
    const faces = this.column(Int32Array, 1);
    const locals = this.column(Uint8Array, 2);
    const values = this.column(Float64Array, 3);
    const { cells } = this.side;
    const head = new Int32Array(areas.length).fill(-1);
    const next = new Int32Array(points.length);
    for (let i = points.length - 1; i >= 0; i--) {
      next[i] = head[points[i]];
      head[points[i]] = i;
    }
    const offsets = new Int32Array(areas.length + 1);
    const nodes = new Int32Array(points.length);
    const weights = new Float64Array(points.length);
    const sums = new Float64Array(this.side.points.length / 3);
    let end = 0;
    for (let j = 0; j < areas.length; j++) {
      for (let i = head[j]; i >= 0; i = next[i]) sums[cells.nodes[cells.offsets[faces[i]] + locals[i]]] += values[i];
      let total = 0;
      for (let i = head[j]; i >= 0; i = next[i]) {
        const node = cells.nodes[cells.offsets[faces[i]] + locals[i]];
        if (Math.abs(sums[node]) > NEGLIGIBLE * areas[j]) {
          nodes[end] = node;
          total += weights[end++] = sums[node];
        }
        sums[node] = 0;
      }
      // The total is the area but for rounding, and dividing by it lets a translation through unchanged.
      for (let at = offsets[j]; at < end; at++) weights[at] /= total;
      offsets[j + 1] = end;
    }
    const moments = { points, faces, locals, values };
    return { offsets, nodes: nodes.slice(0, end), weights: weights.slice(0, end), moments };
  }
}

/** Walks to the farthest point twice, which finds the diameter or comes close, however the model is turned. */
function diameter(positions: Float64Array): number {
  let from = 0;
  let longest = 0;
  for (let walk = 0; walk < 2; walk++) {
    const start = from;
    for (let j = 0; 3 * j < positions.length; j++) {
      const distance = distanceAt(positions, start, positions, j);
      if (distance <= longest * (1 + 1e-9)) continue;
      longest = distance;
      from = j;
    }
  }
  return longest;
}

/** Gathers the integrals over the slave's faces into a coupling, with a point for each fan that has some. */
export class Assembly {
  readonly slaveMoments: Moments;
  readonly masterMoments: Moments;
  private readonly pointOfFan: Int32Array;
  private readonly positions: number[] = [];
  private readonly normals: number[] = [];
  private readonly areas: number[] = [];
  private readonly gaps: number[] = [];
  private faceCount = 0;
  private spacings = 0;

  constructor(
    sides: readonly Side[],
    private readonly slave: 0 | 1,
    private readonly surface: Surface,
  ) {
    this.slaveMoments = new Moments(sides[slave]);
    this.masterMoments = new Moments(sides[1 - slave]);
    this.pointOfFan = new Int32Array(surface.fans.length).fill(-1);
  }

  /** Counts a slave face, of this whole length or area, towards the spacing. */
  addFace(face: number, measure: number): void {
    this.spacings += spacingOf(this.surface.cells, face, measure);
    this.faceCount++;
  }

  hasPoint(slot: number): boolean {
    return this.pointOfFan[this.surface.fans[slot]] >= 0;
  }

  /** Adds an area, its vector (number `vector` of `vectors`) and its gap to a slot's point, and returns that point. */
  addArea(slot: number, area: number, vectors: Float64Array, vector: number, gap: number): number {
    const { fans, points, cells } = this.surface;
    let j = this.pointOfFan[fans[slot]];
    if (j < 0) {
      j = this.pointOfFan[fans[slot]] = this.areas.length;
      const at = 3 * cells.nodes[slot];
      this.positions.push(points[at], points[at + 1], points[at + 2]);
      this.normals.push(0, 0, 0);
      this.areas.push(0);
      this.gaps.push(0);
    }
    this.areas[j] += area;
    this.gaps[j] += area * gap;
    for (let i = 0; i < 3; i++) this.normals[3 * j + i] += (this.slave ? -1 : 1) * vectors[3 * vector + i];
    return j;
  }

  finish(matching: boolean): Coupling | undefined {
    const { slave } = this;
    if (this.areas.length === 0) return undefined;
    const areas = Float64Array.from(this.areas);
    const positions = Float64Array.from(this.positions);
    const normals = Float64Array.from(this.normals);
    normalise(normals);
    const own = this.slaveMoments.trace(areas);
    const other = this.masterMoments.trace(areas);
    const spacing = this.spacings / this.faceCount;
    return {
      count: areas.length,
      positions,
      normals,
      areas,
      gaps: areas.map((area, j) => this.gaps[j] / area),
      spacing,
      size: Math.max(diameter(positions), spacing),
      slave,
      matching,
      sides: slave ? [other, own] : [own, other],
    };
  }
}
