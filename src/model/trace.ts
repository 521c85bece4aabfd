import type { Graph } from '../../numerics/graph.js';

/**
 * The operator B, from nodal displacements to those of interface sides. Side s of point j is point side 2j + s, and a vector
 * over point sides holds `dimension` numbers for each. Row i of B gives point side `pointSides[i]`, from the entries `offsets[i]` onwards.
 */
export interface Trace {
  readonly pointSides: Int32Array;
  readonly offsets: Int32Array;
  readonly nodes: Int32Array;
  readonly weights: Float64Array;
  /** With cyclic symmetry: the rotation by one sector, 3 × 3, and how often it turns the second side of each point. */
  readonly turn?: Float64Array;
  readonly turns: Int8Array;
}

/** Where a trace's nodes stand in an array: component k of entry `at` is at `(rows[at] + k) * stride + column`. */
interface Placement {
  readonly values: Float64Array;
  readonly rows: Int32Array;
  readonly stride: number;
}

const nodalRows = new WeakMap<Trace, Int32Array>();

/** The placement of a plain nodal vector. */
export function nodal(trace: Trace, d: number, values: Float64Array): Placement {
  if (!nodalRows.has(trace))
    nodalRows.set(
      trace,
      trace.nodes.map((node) => d * node),
    );
  return { values, rows: nodalRows.get(trace)!, stride: 1 };
}

/** Rotates in place the vector of a point side, at `values[at]`, into the interface's axes or back, if the point side is a turned one. */
export function turnPointSide(
  trace: Trace,
  pointSide: number,
  d: number,
  values: Float64Array,
  at: number,
  back: boolean,
): void {
  if (pointSide % 2 === 0 || pointSide >= 2 * trace.turns.length || trace.turns[pointSide >> 1] === 0) return;
  const R = trace.turn!;
  const down = back === trace.turns[pointSide >> 1] > 0 ? 1 : 3;
  const across = 4 - down;
  const x = values[at];
  const y = values[at + 1];
  const z = d === 3 ? values[at + 2] : 0;
  for (let k = 0; k < d; k++)
    values[at + k] = R[k * down] * x + R[k * down + across] * y + R[k * down + 2 * across] * z;
}

/** W = B u, on the trace's point sides. */
export function gather(
  trace: Trace,
  d: number,
  { values, rows, stride }: Placement,
  column: number,
  W: Float64Array,
): void {
  const { pointSides, offsets, weights } = trace;
  for (let i = 0; i < pointSides.length; i++) {
    const pointSide = pointSides[i];
    let x = 0;
    let y = 0;
    let z = 0;
    for (let at = offsets[i], end = offsets[i + 1]; at < end; at++) {
      const weight = weights[at];
      const from = rows[at] * stride + column;
      x += weight * values[from];
      y += weight * values[from + stride];
      if (d === 3) z += weight * values[from + 2 * stride];
    }
    W[d * pointSide] = x;
    W[d * pointSide + 1] = y;
    if (d === 3) W[d * pointSide + 2] = z;
    turnPointSide(trace, pointSide, d, W, d * pointSide, false);
  }
}

const force = new Float64Array(3);

/** f += factor · Bᵀ A F, where `areas` has one number a point and F is over point sides. */
export function scatter(
  trace: Trace,
  d: number,
  { values, rows, stride }: Placement,
  column: number,
  F: Float64Array,
  areas: Float64Array,
  factor = 1,
): void {
  const { pointSides, offsets, weights } = trace;
  for (let i = 0; i < pointSides.length; i++) {
    const pointSide = pointSides[i];
    for (let k = 0; k < d; k++) force[k] = factor * areas[pointSide >> 1] * F[d * pointSide + k];
    turnPointSide(trace, pointSide, d, force, 0, true);
    const x = force[0];
    const y = force[1];
    const z = force[2];
    for (let at = offsets[i], end = offsets[i + 1]; at < end; at++) {
      const weight = weights[at];
      const to = rows[at] * stride + column;
      values[to] += weight * x;
      values[to + stride] += weight * y;
      if (d === 3) values[to + 2 * stride] += weight * z;
    }
  }
}

/** Adds Bᵀ S B to a block matrix, for one spring on each row of the trace. Each row of the matrix is summed apart, with no search. */
export function addTraceSprings(
  { offsets, nodes, weights }: Trace,
  d: number,
  springs: Float64Array,
  graph: Graph,
  values: Float64Array,
): void {
  const size = graph.offsets.length - 1;
  // The entries of each node, as a linked list.
  const first = new Int32Array(size).fill(-1);
  const [next, rows] = [new Int32Array(nodes.length), new Int32Array(nodes.length)];
  for (let row = 0; row < springs.length; row++)
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      rows[at] = row;
      next[at] = first[nodes[at]];
      first[nodes[at]] = at;
    }
  const sums = new Float64Array(size);
  for (let node = 0; node < size; node++) {
    if (first[node] < 0) continue;
    for (let own = first[node]; own >= 0; own = next[own]) {
      const row = rows[own];
      const force = springs[row] * weights[own];
      for (let at = offsets[row]; at < offsets[row + 1]; at++) sums[nodes[at]] += force * weights[at];
    }
    for (let at = graph.offsets[node]; at < graph.offsets[node + 1]; at++) {
      for (let k = 0; k < d; k++) values[d * d * at + (d + 1) * k] += sums[graph.items[at]];
      sums[graph.items[at]] = 0;
    }
  }
}

/** Collects the rows of a trace. */
export class TraceBuilder {
  private readonly pointSides: number[] = [];
  private readonly offsets = [0];
  private readonly nodes: number[] = [];
  private readonly weights: number[] = [];

  add(pointSide: number, nodes: Iterable<number>, weights: Iterable<number>): void {
    this.pointSides.push(pointSide);
    for (const weight of weights) this.weights.push(weight);
    for (const node of nodes) this.nodes.push(node);
    this.offsets.push(this.nodes.length);
  }

  build({ turn, turns }: Pick<Trace, 'turn' | 'turns'>): Trace {
    const [pointSides, offsets, nodes] = [this.pointSides, this.offsets, this.nodes].map((list) =>
      Int32Array.from(list),
    );
    return { pointSides, offsets, nodes, weights: Float64Array.from(this.weights), turn, turns };
  }
}
