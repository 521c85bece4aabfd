import { Mapping } from '../../mesh/elements/mapping.js';
import { tabulate } from '../../mesh/elements/tabulate.js';
import { cellOfFace, sideOfFace } from '../../mesh/topology.js';
import { dot } from '../../numerics/small.js';
import type { Problem } from './estimator.js';
import type { Ring } from './rings.js';

/** Faces that turn by less than this are taken for facets of one smooth surface. */
const SMOOTH = Math.cos((35 * Math.PI) / 180);

/**
 * Gives a test of whether the stress can be singular on a ring's edge or corner: a surface folds there, or materials
 * meet a surface, or a support ends. Anywhere else a peak of stress is only a concentration.
 */
export function featureTest({ solid, supports, materialOf }: Problem): (ring: Ring) => boolean {
  const { cells, opposite, part } = solid;
  const map = new Mapping(solid.points);
  const heldCount = new Map<number, number>();
  supports.faces.forEach((face, f) => {
    const P = supports.faceHeld.subarray(9 * f);
    heldCount.set(face, Math.round(P[0] + P[4] + P[8]));
  });
  const normalOf = (face: number): Float64Array => {
    map.stretch(tabulate(map.bindFace(cells, cellOfFace(face), sideOfFace(face)), 0).dN[0]);
    return map.normal.slice();
  };
  const isSurface = (face: number): boolean => {
    if (opposite[face] < 0) return true;
    const [cell, other] = [cellOfFace(face), cellOfFace(opposite[face])];
    if (part[cell] === part[other]) return false;
    const [a, b] = [materialOf(cell), materialOf(other)];
    return a.stiffness.some((value, m) => Math.abs(value - b.stiffness[m]) > 1e-3 * a.modulus);
  };
  return ({ exits, count, entry, from, to }) => {
    const surfaces = exits.slice(0, count).filter(isSurface);
    if (entry >= 0) surfaces.push(entry);
    if (surfaces.length !== 2) return surfaces.length > 2;
    // Exits all face the same way round the ring, so two of them are opposed where the surface is flat.
    if ((entry < 0 ? -1 : 1) * dot(normalOf(surfaces[0]), normalOf(surfaces[1])) < SMOOTH) return true;
    const [first, second] = surfaces.map((face) => heldCount.get(face) ?? 0);
    return first !== second || (first === 0 && supports.index[from] >= 0 && supports.index[to] >= 0);
  };
}
