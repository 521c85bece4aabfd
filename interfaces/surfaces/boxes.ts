import type { Side } from './surface.js';

/** A face's box is grown by this share of its extent, which holds its bulge and every tolerance. */
const MARGIN = 0.15;
const LEAF = 6;

/** Six numbers a face: the lowest x, y, z, then the highest. `share` gives a face's margin. */
export function faceBoxes(
  { points, cells: { types, offsets, nodes } }: Side,
  share?: (face: number) => number,
): Float64Array {
  const boxes = new Float64Array(6 * types.length);
  for (let face = 0; face < types.length; face++) {
    let extent = 0;
    for (let i = 0; i < 3; i++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = offsets[face]; at < offsets[face + 1]; at++) {
        const x = points[3 * nodes[at] + i];
        if (x < low) low = x;
        if (x > high) high = x;
      }
      boxes[6 * face + i] = low;
      boxes[6 * face + 3 + i] = high;
      extent += (high - low) * (high - low);
    }
    const margin = (share?.(face) ?? MARGIN) * Math.sqrt(extent);
    for (let at = 6 * face; at < 6 * face + 3; at++) {
      boxes[at] -= margin;
      boxes[at + 3] += margin;
    }
  }
  return boxes;
}

/** Whether box i of `a` meets box j of `b`. */
export function boxesMeet(a: ArrayLike<number>, i: number, b: ArrayLike<number>, j: number): boolean {
  for (let k = 0; k < 3; k++) if (a[6 * i + k] > b[6 * j + k + 3] || b[6 * j + k] > a[6 * i + k + 3]) return false;
  return true;
}

function hull(boxes: Float64Array, faces: ArrayLike<number>, start = 0, end = faces.length): number[] {
  const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (let at = start; at < end; at++)
    for (let k = 0, from = 6 * faces[at]; k < 3; k++, from++) {
      if (boxes[from] < box[k]) box[k] = boxes[from];
      if (boxes[from + 3] > box[k + 3]) box[k + 3] = boxes[from + 3];
    }
  return box;
}

/** The faces of each side that reach the box round those of the other. */
export function facesInReach(boxes: readonly Float64Array[]): number[][] {
  const faces = boxes.map(({ length }) => {
    const all: number[] = [];
    for (let face = 0; 6 * face < length; face++) all.push(face);
    return all;
  });
  for (const side of [0, 1, 0]) {
    const other = hull(boxes[1 - side], faces[1 - side]);
    faces[side] = faces[side].filter((face) => boxesMeet(boxes[side], face, other, 0));
  }
  return faces;
}

/** A hierarchy of boxes round some faces, halved along the longest direction. */
export class BoxTree {
  private readonly faces: Int32Array;
  /** Branches in depth-first order: their boxes, and (first face, end of faces, the branch after their last child). */
  private readonly hulls: number[] = [];
  private readonly branches: number[] = [];

  constructor(
    private readonly boxes: Float64Array,
    faces: ArrayLike<number>,
  ) {
    this.faces = Int32Array.from(faces);
    this.split(0, faces.length);
  }

  /** The faces whose boxes pass a test, ascending. A box must pass whenever one inside it does. */
  find(passes: (boxes: ArrayLike<number>, index: number) => boolean): number[] {
    const { branches, faces } = this;
    const found: number[] = [];
    for (let branch = 0; 3 * branch < branches.length;) {
      const after = branches[3 * branch + 2];
      if (!passes(this.hulls, branch)) branch = after;
      else if (++branch === after)
        for (let at = branches[3 * branch - 3]; at < branches[3 * branch - 2]; at++) {
          if (!passes(this.boxes, faces[at])) continue;
          let to = found.length;
          for (; to > 0 && found[to - 1] > faces[at]; to--) found[to] = found[to - 1];
          found[to] = faces[at];
        }
    }
    return found;
  }

  private split(start: number, end: number): void {
    const { boxes, faces, branches } = this;
    const box = hull(boxes, faces, start, end);
    const own = branches.length;
    this.hulls.push(box[0], box[1], box[2], box[3], box[4], box[5]);
    branches.push(start, end, 0);
    if (end - start > LEAF) {
      let axis = 0;
      for (let k = 1; k < 3; k++) if (box[k + 3] - box[k] > box[axis + 3] - box[axis]) axis = k;
      let middle = start;
      for (let at = start; at < end; at++) {
        const face = faces[at];
        if (boxes[6 * face + axis] + boxes[6 * face + axis + 3] >= box[axis] + box[axis + 3]) continue;
        faces[at] = faces[middle];
        faces[middle++] = face;
      }
      if (middle === start || middle === end) middle = (start + end) >> 1;
      this.split(start, middle);
      this.split(middle, end);
    }
    branches[own + 2] = branches.length / 3;
  }
}
