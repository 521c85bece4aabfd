// Points where an interface ends on a support that holds both of its sides, as on a plane of symmetry. Along the held
// directions such a point can ask for nothing. If it did, its traction would grow without moving anything.
import { addScaled, dot, factorSmall, solveSmall } from '../../numerics/small.js';
import { distanceAt, normalise } from '../surfaces/surface.js';
import type { Coupling } from './coupling.js';
import { withChangedMaster } from './moments.js';
import { leansOf, recipientsOf } from './neighbours.js';

/** The 3 × 3 projector on the directions that a node is free to move in, if it is held in any. */
export type Freedom = (node: number) => Float64Array | undefined;

/** A freedom below this is rounding. */
const HELD = 1e-9;

/** A node of a point's master side, and whether it is held in all the directions that the point's slave node is. */
interface Term {
  readonly node: number;
  readonly weight: number;
  readonly held: boolean;
}

/** The master side of each point that is held on both sides. */
function supportedRows({ nodes: own, sides, slave }: Coupling, freedom: Freedom): (Term[] | undefined)[] {
  const { offsets, nodes, weights } = sides[1 - slave];
  return Array.from(own, (slaveNode, j) => {
    const free = freedom(slaveNode);
    if (!free) return undefined;
    const row = Array.from(nodes.subarray(offsets[j], offsets[j + 1]), (node, i): Term => {
      // Q : (Q − P) is zero when Q is free in no direction that P holds. A curved support leaves a little.
      const excess = freedom(node)?.reduce((sum, value, m) => sum + value * (value - free[m]), 0) ?? 1;
      return { node, weight: weights[offsets[j] + i], held: excess < 0.1 };
    });
    return row.reduce((sum, { weight, held }) => sum + (held ? weight : 0), 0) > 0.5 ? row : undefined;
  });
}

/**
 * A point on the rim of a curved surface has the mean normal of faces that all lie to one side of it. Where that explains
 * its lean into the held directions, the lean is removed.
 */
function uprightNormals(coupling: Coupling, rows: (Term[] | undefined)[], freedom: Freedom): Float64Array {
  const { nodes, normals } = coupling;
  const result = normals.slice();
  leansOf(coupling).forEach((lean, j) => {
    if (!rows[j]) return;
    const [free, normal] = [freedom(nodes[j])!, normals.subarray(3 * j, 3 * j + 3)];
    const upright = normal.map((_, i) => dot(normal, free.subarray(3 * i)));
    if (distanceAt(normal, 0, upright, 0) > lean) return;
    normalise(upright);
    result.set(upright, 3 * j);
  });
  return result;
}

/**
 * The least change to a row's held weights that takes over from its free ones, for fields up to quadratic along the
 * support's edge. There is none if the free nodes do not cancel across that edge, which they do for a point on it.
 */
function takenOver(row: readonly Term[], points: Float64Array, spacing: number): Map<number, number> | undefined {
  const held = row.filter((term) => term.held);
  const from = (node: number): number[] =>
    [0, 1, 2].map((k) => (points[3 * node + k] - points[3 * held[0].node + k]) / spacing);
  const along = held.map(({ node }) => from(node)).reduce((far, x) => (dot(x, x) > dot(far, far) ? x : far));
  const n = Math.min(3, held.length);
  const powers = (node: number): number[] => {
    const s = dot(from(node), along) / (dot(along, along) || 1);
    return [1, s, s * s].slice(0, n);
  };
  const [gram, wanted] = [new Float64Array(n * n), new Float64Array(n)];
  for (const { node, weight, held } of row)
    powers(node).forEach((power, a, all) => {
      if (held) all.forEach((other, b) => (gram[n * a + b] += power * other));
      else wanted[a] += weight * power;
    });
  if (factorSmall(gram, n) < n) return undefined;
  solveSmall(gram, n, wanted);
  const changes = new Map(row.map(({ node, weight, held }) => [node, held ? dot(powers(node), wanted) : -weight]));
  const shift = [0, 1, 2].map((k) => [...changes].reduce((sum, [node, change]) => sum + change * from(node)[k], 0));
  return Math.hypot(...shift) < 0.1 ? changes : undefined;
}

/**
 * Makes each supported point follow the held master nodes alone. What its row loses goes to its unsupported neighbours,
 * so each node's force under a uniform traction stays the same.
 */
function confinedMaster(coupling: Coupling, rows: (Term[] | undefined)[], points: Float64Array): Coupling['sides'] {
  const { sides, spacing } = coupling;
  const leaking = rows.map((row) => row?.some(({ held }) => !held));
  if (!leaking.includes(true)) return sides;
  const recipients = recipientsOf(coupling, rows.map(Boolean));
  const changes = rows.map((row, j) =>
    leaking[j] && recipients[j].length > 0 ? takenOver(row!, points, spacing) : undefined,
  );
  return withChangedMaster(coupling, changes, recipients);
}

/** The coupling, changed so that its points leave to the supports what these hold on both sides. */
export function fittedToSupports(coupling: Coupling, points: Float64Array, freedom: Freedom): Coupling {
  const rows = supportedRows(coupling, freedom);
  if (!rows.some(Boolean)) return coupling;
  return {
    ...coupling,
    normals: uprightNormals(coupling, rows, freedom),
    sides: confinedMaster(coupling, rows, points),
  };
}

/** Whether the supports hold every node of both sides of a point along a direction, or else along any one. */
export function heldOnBothSides({ sides }: Coupling, j: number, freedom: Freedom, direction?: Float64Array): boolean {
  const free = new Float64Array(9);
  for (const { offsets, nodes, weights } of sides)
    for (let at = offsets[j]; at < offsets[j + 1]; at++) {
      const own = freedom(nodes[at]);
      if (!own && Math.abs(weights[at]) > HELD) return false;
      if (own) addScaled(free, Math.abs(weights[at]), own);
    }
  return !direction || direction.reduce((sum, x, i) => sum + x * dot(direction, free.subarray(3 * i)), 0) <= HELD;
}
