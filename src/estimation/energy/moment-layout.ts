import type { Team } from '../../../base/workers/team.js';
import { ELEMENT_TYPES, type ElementType, MAX_NODES } from '../../../mesh/elements/types.js';
import { cellOfFace, MAX_FACES, sideOfFace } from '../../../mesh/topology.js';
import type { Solid } from '../../../substructures/solid.js';

/**
 * A moment row holds the moment of a force field against one shape function. A cell has one for each node of each face,
 * face after face, and then one for each of its own nodes.
 */
interface MomentLayout {
  /** The first moment row of each face, then the first of the volume. */
  readonly faceStart: Int32Array;
  readonly volumeStart: number;
  readonly count: number;
  /** The cell's node that each moment row belongs to. */
  readonly node: Int32Array;
  /** The moment row of node a on a side, at `MAX_FACES * a + side`, or -1. */
  readonly onSide: Int32Array;
}

function layOut(type: ElementType): MomentLayout {
  const faceStart = new Int32Array(type.faces.length + 1);
  const onSide = new Int32Array(MAX_FACES * MAX_NODES).fill(-1);
  type.faces.forEach(({ nodes }, side) => {
    faceStart[side + 1] = faceStart[side] + nodes.length;
    nodes.forEach((a, i) => (onSide[MAX_FACES * a + side] = faceStart[side] + i));
  });
  const node = Int32Array.from([...type.faces.flatMap(({ nodes }) => nodes), ...type.nodes.keys()]);
  return { faceStart, volumeStart: faceStart[type.faces.length], count: node.length, node, onSide };
}

/** By the type's id. */
export const MOMENT_LAYOUTS: readonly MomentLayout[] = ELEMENT_TYPES.map(layOut);

/** The first moment row of each cell, and the total. */
export function momentRowStarts({ cells: { types } }: Solid): Int32Array {
  const starts = new Int32Array(types.length + 1);
  for (let cell = 0; cell < types.length; cell++) starts[cell + 1] = starts[cell] + MOMENT_LAYOUTS[types[cell]].count;
  return starts;
}

/** Visits each face between two cells once, by its side with the lower number. */
export function forEachInnerFace(
  opposite: Int32Array,
  visit: (face: number) => void,
  from = 0,
  to = opposite.length,
): void {
  for (let face = from; face < to; face++) if (opposite[face] > face) visit(face);
}

/** For each moment row of an inner face, the moment row of the same node on the other side. Moment rows are numbered over all cells. */
export function momentRowTwins({ cells, opposite }: Solid, starts: Int32Array, team: Team): Int32Array {
  const { types, offsets, nodes } = cells;
  const twins = team.ints(starts[types.length]);
  team.ranges(twins.length, (from, to) => twins.fill(-1, from, to));
  const pair = (face: number): void => {
    const cell = cellOfFace(face);
    const other = cellOfFace(opposite[face]);
    const here = MOMENT_LAYOUTS[types[cell]];
    const there = MOMENT_LAYOUTS[types[other]];
    for (
      let momentRow = here.faceStart[sideOfFace(face)];
      momentRow < here.faceStart[sideOfFace(face) + 1];
      momentRow++
    ) {
      const node = nodes[offsets[cell] + here.node[momentRow]];
      let twin = there.faceStart[sideOfFace(opposite[face])];
      while (nodes[offsets[other] + there.node[twin]] !== node) twin++;
      twins[starts[cell] + momentRow] = starts[other] + twin;
      twins[starts[other] + twin] = starts[cell] + momentRow;
    }
  };
  team.ranges(opposite.length, (from, to) => forEachInnerFace(opposite, pair, from, to));
  return twins;
}
