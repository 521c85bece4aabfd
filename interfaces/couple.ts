import type { Cells } from '../mesh/cells.js';
import { boxesMeet, BoxTree, faceBoxes, facesInReach } from './boxes.js';
import { alsoCoincide, coincidentOverlaps } from './coincident.js';
import type { Coupling, CouplingOptions } from './coupling.js';
import { approach, facingOverlaps } from './facing.js';
import { coupleTwins, twinsByOrigin, twinsByPosition } from './matching.js';
import { coupleOverlaps } from './mortar.js';
import type { Overlap } from './overlap.js';
import { type Relief, reliefOf } from './relief.js';
import { dotAt, type Side, spacingOf, surfaceOf, withNeighbours } from './surface.js';

/** A side after a rigid map, 3 × 4. */
function moved({ points, cells }: Side, map: ArrayLike<number>): Side {
  const placed = new Float64Array(points.length);
  for (const node of cells.nodes)
    for (let i = 0; i < 3; i++) {
      placed[3 * node + i] = map[4 * i + 3];
      for (let k = 0; k < 3; k++) placed[3 * node + i] += map[4 * i + k] * points[3 * node + k];
    }
  return { points: placed, cells };
}

/** Finds the overlaps with the side that is finer where they meet as the slave, and the first if neither is. */
function fromFinerSide(
  reliefs: readonly Relief[],
  find: (slave: Relief, master: Relief) => Overlap[],
): { slave: 0 | 1; overlaps: Overlap[] } {
  const [first, second] = reliefs;
  const overlaps = find(first, second);
  const spacing = ({ cells, measures }: Relief, face: number): number => spacingOf(cells, face, measures[face]);
  let coarser = 0;
  for (const { face, other, measure } of overlaps) {
    const votes = measure / Math.min(first.measures[face], second.measures[other]);
    coarser += votes * (Math.log(spacing(first, face) / spacing(second, other)) - 1e-3);
  }
  const reversed = coarser > 0 || overlaps.length === 0 ? find(second, first) : [];
  return reversed.length > 0 ? { slave: 1, overlaps: reversed } : { slave: 0, overlaps };
}

function coupleCoincident(sides: readonly Side[], options: CouplingOptions): Coupling | undefined {
  const boxes = sides.map(faceBoxes);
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
  const reliefsOf = (faces: number[][], splits?: number): Relief[] =>
    sides.map((side, i) => reliefOf(withNeighbours(side, faces[i]), splits));
  if (loose.length === 0) return coupleTwins(sides, twins, options);
  if (twins.locals.length > 0) {
    const [first, second] = reliefsOf(rest);
    if (!alsoCoincide(first, second)) return coupleTwins(sides, twins, options);
  }
  const reliefs = reliefsOf(
    rest.map((faces, i) => faces.concat(twins.faces[i])),
    options.splits,
  );
  const { slave, overlaps } = fromFinerSide(reliefs, coincidentOverlaps);
  return coupleOverlaps(sides, reliefs, slave, overlaps, options);
}

function coupleFacing(sides: readonly Side[], options: CouplingOptions): Coupling | undefined {
  const faces = sides.map(({ cells }) => Array.from(cells.types, (_, face) => face));
  const twins = twinsByPosition(sides, faces[0], new BoxTree(faceBoxes(sides[1]), faces[1]));
  if (faces.some((all) => all.length === twins.faces[0].length)) return coupleTwins(sides, twins, options);

  const reliefs = sides.map((side, i) => reliefOf(surfaceOf(side, faces[i])));
  const { slave, overlaps } = fromFinerSide(reliefs, facingOverlaps);
  const travel = overlaps.length > 0 ? approach(reliefs[slave], overlaps) : undefined;
  if (!travel) return coupleOverlaps(sides, reliefs, slave, overlaps, options);

  const [x, y, z] = travel;
  const { points } = moved(sides[1 - slave], [1, 0, 0, -x, 0, 1, 0, -y, 0, 0, 1, -z]);
  reliefs[1 - slave] = { ...reliefs[1 - slave], points };
  const landed = coupleOverlaps(sides, reliefs, slave, facingOverlaps(reliefs[slave], reliefs[1 - slave]), options);
  landed?.gaps.forEach((gap, j, gaps) => (gaps[j] = gap + (slave ? -1 : 1) * dotAt(landed.normals, j, travel, 0)));
  return landed;
}

/** Pairs two sets of faces, each with its normals outwards. Returns nothing if no part of them pairs. */
export function couple(
  points: Float64Array,
  first: Cells,
  second: Cells,
  options: CouplingOptions,
): Coupling | undefined {
  const { mode, origin, turn } = options;
  const other = { points, cells: second };
  const sides = [{ points, cells: first }, turn ? moved(other, turn) : other];
  if (mode === 'facing') return coupleFacing(sides, options);
  const shared = origin && !turn ? twinsByOrigin(sides, origin) : undefined;
  return shared?.locals.length ? coupleTwins(sides, shared, options) : coupleCoincident(sides, options);
}
