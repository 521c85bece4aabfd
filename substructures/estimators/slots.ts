import { ELEMENT_TYPES, type ElementType, MAX_NODES } from '../../mesh/elements/types.js';
import { cellOfFace, FACE_SLOTS, sideOfFace } from '../../mesh/topology.js';
import type { Solid } from '../solid.js';

/**
 * A slot holds the moment of a force field against one shape function. A cell has one for each node of each face,
 * face after face, and then one for each of its own nodes.
 */
export interface Slots {
  /** The first slot of each face, then the first of the volume. */
  readonly faceStart: Int32Array;
  readonly volumeStart: number;
  readonly count: number;
  /** The cell's node that each slot belongs to. */
  readonly node: Int32Array;
  /** The slot of node a on a side, at `FACE_SLOTS * a + side`, or -1. */
  readonly onSide: Int32Array;
}

function layOut(type: ElementType): Slots {
  const faceStart = new Int32Array(type.faces.length + 1);
  const onSide = new Int32Array(FACE_SLOTS * MAX_NODES).fill(-1);
  type.faces.forEach(({ nodes }, side) => {
    faceStart[side + 1] = faceStart[side] + nodes.length;
    nodes.forEach((a, i) => (onSide[FACE_SLOTS * a + side] = faceStart[side] + i));
  });
  const node = Int32Array.from([...type.faces.flatMap(({ nodes }) => nodes), ...type.nodes.keys()]);
  return { faceStart, volumeStart: faceStart[type.faces.length], count: node.length, node, onSide };
}

/** By the type's id. */
export const SLOTS: readonly Slots[] = ELEMENT_TYPES.map(layOut);

/** The first slot of each cell, and the total. */
export function slotStarts({ cells: { types } }: Solid): Int32Array {
  const starts = new Int32Array(types.length + 1);
  for (let cell = 0; cell < types.length; cell++) starts[cell + 1] = starts[cell] + SLOTS[types[cell]].count;
  return starts;
}

/** Visits each face between two cells once, by its side with the lower number. */
export function forEachInnerFace(opposite: Int32Array, visit: (face: number) => void): void {
  for (let face = 0; face < opposite.length; face++) if (opposite[face] > face) visit(face);
}

/** For each slot of an inner face, the slot of the same node on the other side. Slots are numbered over all cells. */
export function slotTwins({ cells, opposite }: Solid, starts: Int32Array): Int32Array {
  const { types, offsets, nodes } = cells;
  const twins = new Int32Array(starts[types.length]).fill(-1);
  const pair = (face: number): void => {
    const cell = cellOfFace(face);
    const other = cellOfFace(opposite[face]);
    const here = SLOTS[types[cell]];
    const there = SLOTS[types[other]];
    for (let slot = here.faceStart[sideOfFace(face)]; slot < here.faceStart[sideOfFace(face) + 1]; slot++) {
      const node = nodes[offsets[cell] + here.node[slot]];
      let twin = there.faceStart[sideOfFace(opposite[face])];
      while (nodes[offsets[other] + there.node[twin]] !== node) twin++;
      twins[starts[cell] + slot] = starts[other] + twin;
      twins[starts[other] + twin] = starts[cell] + slot;
    }
  };
  forEachInnerFace(opposite, pair);
  return twins;
}
