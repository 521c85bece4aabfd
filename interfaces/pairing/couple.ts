import type { Coupling, CouplingOptions } from '../mortar/coupling.js';
import { coupleTwins, twinsByOrigin, twinsByPosition } from '../mortar/matching.js';
import { coupleOverlaps } from '../mortar/mortar.js';
import type { Overlap } from '../mortar/overlap.js';
import { boxesMeet, BoxTree, faceBoxes, facesInReach } from '../surfaces/boxes.js';
import { type SmoothSurface, smoothSurfaceOf } from '../surfaces/smooth-surface.js';
import { allFaces, dotAt, moved, type Side, spacingOf, surfaceOf, withNeighbours } from '../surfaces/surface.js';
import { alsoCoincide, coincidentOverlaps } from './coincident.js';
import { approach, facingOverlaps } from './facing.js';

/** Finds the overlaps with the side that is finer where they meet as the slave, and the first if neither is. A rigid side is never the slave. */
function fromFinerSide(
  smoothSurfaces: readonly SmoothSurface[],
  find: (slave: SmoothSurface, master: SmoothSurface) => Overlap[],
  { rigid }: CouplingOptions,
): { slave: 0 | 1; overlaps: Overlap[] } {
  const [first, second] = smoothSurfaces;
  const overlaps = find(first, second);
  const spacing = ({ cells, measures }: SmoothSurface, face: number): number => spacingOf(cells, face, measures[face]);
  let coarser = 0;
  for (const { face, other, measure } of overlaps) {
    const votes = measure / Math.min(first.measures[face], second.measures[other]);
    coarser += votes * (Math.log(spacing(first, face) / spacing(second, other)) - 1e-3);
  }
  const reversed =
    (rigid === undefined ? coarser > 0 : rigid === 0) || overlaps.length === 0 ? find(second, first) : [];
  return reversed.length > 0 ? { slave: 1, overlaps: reversed } : { slave: 0, overlaps };
}

/** Pairs two sets of faces where they coincide. Where they shared faces in the file, only those pair. */
export function coupleCoincident(sides: readonly Side[], options: CouplingOptions): Coupling | undefined {
  const shared = options.origin && twinsByOrigin(sides, options.origin);
  if (shared?.locals.length) return coupleTwins(sides, shared, options);
  const boxes = sides.map((side) => faceBoxes(side));
  const near = facesInReach(boxes);
  const tree = new BoxTree(boxes[1], near[1]);
  const twins = twinsByPosition(sides, near[0], tree);

  // The other faces that come close to one another tell whether the twins are the whole interface.
  const taken = twins.faces.map((faces) => new Set(faces));
  const partners = new Set<number>();
  const loose = near[0].filter((face) => {
    if (taken[0].has(face)) return false;
    const others = tree.find((all, box) => boxesMeet(boxes[0], face, all, box)).filter((other) => !taken[1].has(other));
    for (const other of others) partners.add(other);
    return others.length > 0;
  });
  const rest = [loose, [...partners]];
  const smoothSurfacesOf = (faces: number[][], splits?: number): SmoothSurface[] =>
    sides.map((side, i) => smoothSurfaceOf(withNeighbours(side, faces[i]), splits));
  if (loose.length === 0) return coupleTwins(sides, twins, options);
  if (twins.locals.length > 0) {
    const [first, second] = smoothSurfacesOf(rest);
    if (!alsoCoincide(first, second)) return coupleTwins(sides, twins, options);
  }
  const smoothSurfaces = smoothSurfacesOf(
    rest.map((faces, i) => faces.concat(twins.faces[i])),
    options.splits,
  );
  const { slave, overlaps } = fromFinerSide(smoothSurfaces, coincidentOverlaps, options);
  return coupleOverlaps(sides, smoothSurfaces, slave, overlaps, options, true);
}

/** Pairs the active faces of two smooth surfaces along the normal, across any gap or interference. */
export function coupleSmoothSurfaces(
  sides: readonly Side[],
  smoothSurfaces: readonly SmoothSurface[],
  options: CouplingOptions,
): Coupling | undefined {
  const { slave, overlaps } = fromFinerSide(smoothSurfaces, facingOverlaps, options);
  const travel = overlaps.length > 0 ? approach(smoothSurfaces[slave], smoothSurfaces[1 - slave], overlaps) : undefined;
  if (!travel) return coupleOverlaps(sides, smoothSurfaces, slave, overlaps, options);

  const [x, y, z] = travel;
  const { points } = moved(sides[1 - slave], [1, 0, 0, -x, 0, 1, 0, -y, 0, 0, 1, -z]);
  const near = smoothSurfaces.with(1 - slave, { ...smoothSurfaces[1 - slave], points });
  const landed = coupleOverlaps(sides, near, slave, facingOverlaps(near[slave], near[1 - slave]), options);
  landed?.gaps.forEach((gap, j, gaps) => (gaps[j] = gap + (slave ? -1 : 1) * dotAt(landed.normals, j, travel, 0)));
  return landed;
}

/** The nodal coupling of two sides, if every face of one has its twin on the other. */
export function coupleIfTwins(sides: readonly Side[], options: CouplingOptions): Coupling | undefined {
  const faces = sides.map(allFaces);
  const twins = twinsByPosition(sides, faces[0], new BoxTree(faceBoxes(sides[1]), faces[1]));
  return faces.some((all) => all.length === twins.faces[0].length) ? coupleTwins(sides, twins, options) : undefined;
}

export const wholeSmoothSurfaces = (sides: readonly Side[]): SmoothSurface[] =>
  sides.map((side) => smoothSurfaceOf(surfaceOf(side, allFaces(side))));

/** Pairs two sets of faces along the normal, across any gap or interference. */
export const coupleFacing = (sides: readonly Side[], options: CouplingOptions): Coupling | undefined =>
  coupleIfTwins(sides, options) ?? coupleSmoothSurfaces(sides, wholeSmoothSurfaces(sides), options);
