import type { Cells } from '../mesh/cells.js';
import { BoxTree, faceBoxes, facesInReach } from './boxes.js';
import type { Coupling, CouplingOptions } from './coupling.js';
import { coupleTwins, twinsByOrigin, twinsByPosition } from './matching.js';

function turned(points: Float64Array, { nodes }: Cells, turn: Float64Array): Float64Array {
  const moved = new Float64Array(points.length);
  for (const node of nodes)
    for (let i = 0; i < 3; i++) {
      moved[3 * node + i] = turn[4 * i + 3];
      for (let k = 0; k < 3; k++) moved[3 * node + i] += turn[4 * i + k] * points[3 * node + k];
    }
  return moved;
}

/** Pairs two sets of faces, each with its normals outwards. Returns nothing if no part of them pairs. */
export function couple(
  points: Float64Array,
  first: Cells,
  second: Cells,
  options: CouplingOptions,
): Coupling | undefined {
  const { origin, turn } = options;
  const sides = [
    { points, cells: first },
    { points: turn ? turned(points, second, turn) : points, cells: second },
  ];
  if (origin && !turn) {
    const shared = twinsByOrigin(sides, origin);
    if (shared.locals.length > 0) return coupleTwins(sides, shared, options);
  }
  const boxes = sides.map(faceBoxes);
  const near = facesInReach(boxes);
  return coupleTwins(sides, twinsByPosition(sides, near[0], new BoxTree(boxes[1], near[1])), options);
}
