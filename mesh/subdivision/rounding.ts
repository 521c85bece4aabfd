import { dot } from '../../numerics/small.js';
import { type Cells, nodesOf, typeOf } from '../cells.js';
import { SHAPES } from '../elements/families.js';
import { Mapping } from '../elements/mapping.js';
import { tabulate } from '../elements/tabulate.js';
import type { Mesh } from '../mesh.js';
import { simplexJacobian } from '../orient.js';
import { boundaryFaces, cellOfFace, facesAsCells } from '../topology.js';
import { minus, norm, plus, pointAt, times, type Vector } from '../vector.js';
import { addTo, type Bulge, curveBulges, STRAIGHT } from './smooth-curves.js';
import { surfaceBulges } from './smooth-surfaces.js';
import type { Refinement } from './subdivide.js';

/** A child keeps at least this share of the size that it would have on straight edges. */
const LEAST_SHARE = 0.4;

/** The solids of a mesh with their indices in it, their `oppositeFaces`, and the twin of each node. */
export interface Surroundings {
  readonly solids: Cells;
  readonly indices: number[];
  readonly opposite: Int32Array;
  readonly twins: Int32Array;
}

/** The smooth shape of the boundary, or else that of the borders between groups of solids. */
function smoothShape(mesh: Mesh, { solids, indices, opposite }: Surroundings): Bulge {
  const membership = new Float64Array(mesh.tags.length);
  mesh.groups.forEach(({ cells }, g) => cells.forEach((cell) => (membership[cell] += Math.log(g + Math.E))));
  const zone = (face: number): number => membership[indices[cellOfFace(face)]];
  const borders = opposite.filter((other, face) => other > face && zone(face) !== zone(other));
  const [outer, inner] = [boundaryFaces(solids, opposite), borders].map((faces) => {
    const cells = facesAsCells(solids, faces);
    const facets = Array.from(faces, (_, i) => nodesOf(cells, i).subarray(0, mesh.dimension));
    return (mesh.dimension === 2 ? curveBulges : surfaceBulges)(mesh.points, facets);
  });
  return (a, b) => outer(a, b) ?? inner(a, b);
}

/**
 * Moves the new nodes of linear cells onto the smooth shape of the coarse mesh. Each coarse cell is bent as a
 * quadratic one, by Σ 4 λᵢ λⱼ bulgeᵢⱼ, which is continuous from cell to cell and between twin faces.
 */
export function roundBoundary(coarse: Mesh, { mesh, parent }: Refinement, surroundings: Surroundings): void {
  const { dimension, points, cells } = mesh;
  const { twins } = surroundings;
  const families = new Map<number, number[]>();
  parent.forEach((cell, child) => {
    const type = typeOf(cells, child);
    const wasCut = parent[child - 1] === cell || parent[child + 1] === cell;
    if (wasCut && type.dimension === dimension && type.order === 1) addTo(families, cell, child);
  });
  if (families.size === 0) return;

  const { edges } = SHAPES[dimension === 2 ? 'triangle' : 'tetrahedron'];
  const endsOf = (cell: number): number[][] => edges.map((edge) => edge.map((a) => nodesOf(coarse.cells, cell)[a]));
  const keyOf = ([a, b]: number[]): number =>
    Math.min(twins[a], twins[b]) * twins.length + Math.max(twins[a], twins[b]);
  const shape = smoothShape(coarse, surroundings);
  const bulges = new Map<number, Vector>();
  for (const cell of families.keys())
    for (const ends of endsOf(cell)) {
      // Of twin edges the more curved leads: a round punch outlines a circle on a flat base.
      const bulge = shape(ends[0], ends[1]);
      if (bulge && norm(bulge) > norm(bulges.get(keyOf(ends)) ?? STRAIGHT)) bulges.set(keyOf(ends), bulge);
    }
  const bent = [...families].filter(([cell]) => endsOf(cell).some((ends) => bulges.has(keyOf(ends))));

  const straight = points.slice();
  const mapping = new Mapping(straight);
  const bend = (cell: number, children: number[]): void => {
    mapping.differentiate(tabulate(mapping.bind(coarse.cells, cell), 1).dN[0]);
    const own = endsOf(cell).map((ends) => bulges.get(keyOf(ends)) ?? STRAIGHT);
    for (const node of new Set(children.flatMap((child) => [...nodesOf(cells, child)]))) {
      if (node < twins.length) continue;
      const arm = minus(pointAt(straight, node), pointAt(straight, mapping.nodes[0]));
      const weight = (a: number): number => Number(a === 0) + dot(arm, mapping.gradients.subarray(3 * a), 3);
      const moved = edges.reduce<Vector>(
        (x, [a, b], e) => plus(x, own[e], 4 * weight(a) * weight(b)),
        pointAt(straight, node),
      );
      points.set(moved, 3 * node);
    }
  };
  const jacobian = (on: Float64Array, child: number): number =>
    simplexJacobian(on, cells.nodes, cells.offsets[child], dimension);
  const isSquashed = (child: number): boolean => jacobian(points, child) / jacobian(straight, child) < LEAST_SHARE;
  for (let round = 0; ; round++) {
    for (const [cell, children] of bent) bend(cell, children);
    const squashed = bent.filter(([, children]) => children.some(isSquashed));
    const keys = new Set(squashed.flatMap(([cell]) => endsOf(cell).map(keyOf)).filter((key) => bulges.has(key)));
    if (keys.size === 0) return;
    for (const key of keys)
      if (round < 3) bulges.set(key, times(bulges.get(key)!, 0.5));
      else bulges.delete(key);
  }
}
