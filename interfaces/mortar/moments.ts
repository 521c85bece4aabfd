import { withRoom } from '../../mesh/growing.js';
import type { Coupling, SideTrace } from './coupling.js';

/** A weight below this is rounding. */
const NEGLIGIBLE = 1e-14;

/** One side's integrals ∫ Φ_j N_a, as they are found. */
export class MortarIntegrals {
  /** Five numbers an entry: point, face, local node, node and value. */
  private entries = new Float64Array(256);
  private end = 0;

  add(point: number, face: number, local: number, node: number, value: number): void {
    if (value === 0) return;
    const entries = (this.entries = withRoom(this.entries, this.end + 5));
    entries[this.end++] = point;
    entries[this.end++] = face;
    entries[this.end++] = local;
    entries[this.end++] = node;
    entries[this.end++] = value;
  }

  /** Adds a value for some point, on the face and node of entry i of other moments. */
  addLike({ faces, locals, nodes }: SideTrace['moments'], i: number, point: number, value: number): void {
    this.add(point, faces[i], locals[i], nodes[i], value);
  }

  private column<T extends Int32Array | Uint8Array | Float64Array>(Column: new (length: number) => T, k: number): T {
    const column = new Column(this.end / 5);
    for (let i = 0; i < column.length; i++) column[i] = this.entries[5 * i + k];
    return column;
  }

  trace(areas: Float64Array): SideTrace {
    const moments = {
      points: this.column(Int32Array, 0),
      faces: this.column(Int32Array, 1),
      locals: this.column(Uint8Array, 2),
      nodes: this.column(Int32Array, 3),
      values: this.column(Float64Array, 4),
    };
    const { points, values } = moments;
    const head = new Int32Array(areas.length).fill(-1);
    const next = new Int32Array(points.length);
    let highest = 0;
    for (let i = points.length - 1; i >= 0; i--) {
      next[i] = head[points[i]];
      head[points[i]] = i;
      highest = Math.max(highest, moments.nodes[i]);
    }
    const offsets = new Int32Array(areas.length + 1);
    const nodes = new Int32Array(points.length);
    const weights = new Float64Array(points.length);
    const sums = new Float64Array(highest + 1);
    let end = 0;
    for (let j = 0; j < areas.length; j++) {
      for (let i = head[j]; i >= 0; i = next[i]) sums[moments.nodes[i]] += values[i];
      let total = 0;
      for (let i = head[j]; i >= 0; i = next[i]) {
        const node = moments.nodes[i];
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
    return { offsets, nodes: nodes.slice(0, end), weights: weights.slice(0, end), moments };
  }
}

/**
 * The sides of a coupling, with `changes` added to the weights of each point's master nodes, which uses them up. What a
 * point gains, its `recipients` lose by their shares.
 */
export function withChangedMaster(
  { areas, sides, slave }: Coupling,
  changes: readonly (Map<number, number> | undefined)[],
  recipients?: readonly Iterable<readonly [point: number, share: number]>[],
): Coupling['sides'] {
  if (!changes.some(Boolean)) return sides;
  const { moments } = sides[1 - slave];
  const changed = new MortarIntegrals();
  moments.points.forEach((j, i) => {
    // A node's whole change goes on the first face that has it.
    const change = areas[j] * (changes[j]?.get(moments.nodes[i]) ?? 0);
    changes[j]?.delete(moments.nodes[i]);
    changed.addLike(moments, i, j, moments.values[i] + change);
    for (const [k, share] of recipients?.[j] ?? []) changed.addLike(moments, i, k, -share * change);
  });
  return sides.with(1 - slave, changed.trace(areas)) as Coupling['sides'];
}
