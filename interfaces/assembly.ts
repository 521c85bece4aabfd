import type { Coupling } from './coupling.js';
import { Moments } from './moments.js';
import { distanceAt, normalise, type Side, spacingOf, type Surface } from './surface.js';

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
  private readonly moments = [new Moments(), new Moments()];
  private readonly pointOfFan: Int32Array;
  private readonly nodes: number[] = [];
  private readonly positions: number[] = [];
  private readonly normals: number[] = [];
  private readonly areas: number[] = [];
  private readonly gaps: number[] = [];
  private faceCount = 0;
  private spacings = 0;

  constructor(
    private readonly sides: readonly Side[],
    private readonly slave: 0 | 1,
    private readonly surface: Surface,
  ) {
    this.pointOfFan = new Int32Array(surface.fans.length).fill(-1);
  }

  /** Counts a slave face, of this whole length or area, towards the spacing. */
  addFace(face: number, measure: number): void {
    this.spacings += spacingOf(this.surface.cells, face, measure);
    this.faceCount++;
  }

  /** Adds ∫ Φ N for a point, and for a local node of one side's face. */
  addMoment(on: 'slave' | 'master', point: number, face: number, local: number, value: number): void {
    const side = on === 'slave' ? this.slave : 1 - this.slave;
    const { offsets, nodes } = this.sides[side].cells;
    this.moments[side].add(point, face, local, nodes[offsets[face] + local], value);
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
      this.nodes.push(cells.nodes[slot]);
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
    const [first, second] = this.moments.map((moments) => moments.trace(areas));
    const spacing = this.spacings / this.faceCount;
    return {
      count: areas.length,
      nodes: Int32Array.from(this.nodes),
      positions,
      normals,
      areas,
      gaps: areas.map((area, j) => this.gaps[j] / area),
      spacing,
      size: Math.max(diameter(positions), spacing),
      slave,
      matching,
      sides: [first, second],
    };
  }
}
