// The order in which rings are relaxed. It follows from the mesh and the cases, never from the threads.
import type { Team } from '../../../base/workers/team.js';
import { cellOfFace } from '../../../mesh/topology.js';
import type { Solid } from '../../../substructures/solid.js';
import { MOMENT_LAYOUTS } from './moment-layout.js';
import { forEachRing } from './rings.js';

/** The Hessians of one block of rings hold at most about this many numbers. A block ends with a body if it can. */
const BLOCK = 12e6;

/** The places in a ring's record. Its exits follow its count. */
export const [FROM, TO, ENTRY, COUNT, EXITS] = [0, 1, 2, 3, 4];

export interface RingList {
  readonly records: Int32Array;
  /** The start of each ring's record. */
  readonly rings: Int32Array;
}

/** No cell has more edges than one and a half times its nodes, and each edge of a cell may be a ring of its own. */
const mostRings = ({ cells }: Solid): number => Math.ceil(1.5 * cells.nodes.length);

export const ringListBytes = (solid: Solid): number => 4 * (EXITS + 2) * mostRings(solid);

/** The rings. In 3D they come body by body, along a Z-order curve. */
export function listRings(solid: Solid, team: Team): RingList {
  const [records, order] = [team.ints((EXITS + 1) * mostRings(solid)), team.ints(1 + mostRings(solid))];
  team.all(() => writeRings(solid, records, order));
  return { records, rings: order.subarray(1, 1 + order[0]) };
}

/** `order` takes the number of rings, then the start of each one's record. */
function writeRings(solid: Solid, records: Int32Array, order: Int32Array): void {
  const { points, body } = solid;
  const starts: number[] = [];
  let end = 0;
  forEachRing(solid, ({ from, to, entry, count, exits }) => {
    starts.push(end);
    records[end + FROM] = from;
    records[end + TO] = to;
    records[end + ENTRY] = entry;
    records[end + COUNT] = count;
    end += EXITS;
    for (let i = 0; i < count; i++) records[end++] = exits[i];
  });
  order[0] = starts.length;
  // Plane rings are seldom swept twice, so sorting them would cost more than it saves.
  if (solid.dimension === 2) return order.set(starts, 1);
  const low = [Infinity, Infinity, Infinity];
  let extent = 0;
  for (let at = 0; at < points.length; at++) low[at % 3] = Math.min(low[at % 3], points[at]);
  for (let at = 0; at < points.length; at++) extent = Math.max(extent, points[at] - low[at % 3]);
  // The odd scale keeps the nodes of a regular mesh off the curve's own grid, where rounding would decide the order.
  const scale = 255.618034 / extent;
  const keys = new Float64Array(starts.length);
  const ofBody = new Int32Array(solid.bodyCount + 1);
  starts.forEach((start, ring) => {
    let key = 0;
    for (let k = 0; k < 3; k++) {
      const middle = (points[3 * records[start + FROM] + k] + points[3 * records[start + TO] + k]) / 2;
      const step = Math.floor((middle - low[k]) * scale + 0.1);
      for (let bit = 0; bit < 8; bit++) key |= ((step >> bit) & 1) << (3 * bit + k);
    }
    keys[ring] = key * starts.length + ring;
    ofBody[body[records[start + FROM]] + 1]++;
  });
  for (let b = 1; b < ofBody.length; b++) ofBody[b] += ofBody[b - 1];
  for (const key of keys.sort()) {
    const start = starts[key % starts.length];
    order[1 + ofBody[body[records[start + FROM]]]++] = start;
  }
}

/** The rings for whose cells the sum of `score` is above zero. */
export function selectRings({ records, rings }: RingList, score: (cell: number) => number): RingList {
  const selected = (at: number): boolean => {
    let sum = 0;
    for (let i = 0; i < records[at + COUNT]; i++) sum += score(cellOfFace(records[at + EXITS + i]));
    return sum > 0;
  };
  return { records, rings: rings.filter(selected) };
}

/** Rings that are relaxed together, through all of their sweeps. */
export interface RingBlock {
  /** The starts of their records. */
  readonly rings: Int32Array;
  readonly cells: Int32Array;
  /** The earlier blocks that share a cell with it. */
  readonly after: number[];
}

/** Cuts some rings into blocks, and orders those so that neighbours are far apart and others can run side by side. */
export function planBlocks(solid: Solid, { records, rings }: RingList): RingBlock[] {
  const { body, cells, dimension: d } = solid;
  const latest = new Int32Array(cells.types.length).fill(-1);
  const earlier = new Map<number, number[]>();
  const blocks: { rings: Int32Array; cells: Int32Array; neighbours: Set<number>; colour: number }[] = [];
  for (let first = 0, end = 0; first < rings.length; first = end) {
    const members: number[] = [];
    const neighbours = new Set<number>();
    for (let hessians = 0; end < rings.length && hessians < BLOCK; end++) {
      const at = rings[end];
      if (hessians > BLOCK / 8 && body[records[at + FROM]] !== body[records[rings[end - 1] + FROM]]) break;
      for (let i = 0; i < records[at + COUNT]; i++) {
        const cell = cellOfFace(records[at + EXITS + i]);
        if (latest[cell] === blocks.length) continue;
        if (latest[cell] >= 0) {
          const owners = [...(earlier.get(cell) ?? []), latest[cell]];
          earlier.set(cell, owners);
          for (const owner of owners) neighbours.add(owner);
        }
        latest[cell] = blocks.length;
        members.push(cell);
        hessians += (d * MOMENT_LAYOUTS[cells.types[cell]].volumeStart) ** 2;
      }
    }
    const taken = new Set([...neighbours].map((other) => blocks[other].colour));
    let colour = 0;
    while (taken.has(colour)) colour++;
    for (const other of neighbours) blocks[other].neighbours.add(blocks.length);
    blocks.push({ rings: rings.subarray(first, end), cells: Int32Array.from(members), neighbours, colour });
  }
  const sorted = blocks.toSorted((a, b) => a.colour - b.colour);
  const places = new Map(sorted.map((block, place) => [block, place]));
  return sorted.map(({ rings, cells, neighbours }, place) => ({
    rings,
    cells,
    after: [...neighbours].map((other) => places.get(blocks[other])!).filter((other) => other < place),
  }));
}
