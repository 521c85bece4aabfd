import { ELEMENT_TYPES, type ElementType, MAX_NODES } from '../../mesh/elements/types.js';
import { FACE_SLOTS } from '../../mesh/topology.js';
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

/** The slot, within its own cell, of a node of the solid on one of its faces. */
export function slotOfNode({ cells }: Solid, face: number, node: number): number {
  const cell = (face / FACE_SLOTS) | 0;
  const slots = SLOTS[cells.types[cell]];
  let slot = slots.faceStart[face - FACE_SLOTS * cell];
  while (cells.nodes[cells.offsets[cell] + slots.node[slot]] !== node) slot++;
  return slot;
}
