import type { Team } from '../../../base/workers/team.js';
import { typeOf } from '../../../mesh/elements/cells.js';
import { cellOfFace, sideOfFace } from '../../../mesh/topology.js';
import type { Solid } from '../../../substructures/solid.js';
import { borrowedRoom, setEnergies } from './cell-energies.js';
import { groupCells } from './cell-groups.js';
import type { Case, EstimationProblem } from './estimator.js';
import type { HeldMomentRows } from './jumps.js';
import { MOMENT_LAYOUTS, momentRowTwins } from './moment-layout.js';
import type { Residuals } from './residuals.js';
import { RingArena } from './ring-arena.js';
import { COUNT, ENTRY, EXITS, FROM, type RingBlock, TO } from './ring-blocks.js';
import { RingModes } from './ring-modes.js';
import type { Ring } from './rings.js';

const OVERRELAXATION = 1.3;

interface Relaxation {
  readonly records: Int32Array;
  readonly blocks: readonly RingBlock[];
  /** By cell, whether it is solved as a straight simplex. */
  readonly straight: Int32Array;
  /** By cell. A ring takes the most sweeps that any of its cells asks for. */
  readonly sweeps: Int32Array;
  /** A step is left out if it lowers a case's squared error, times its weight, by less than the `gain` of a cell of its ring. */
  readonly least?: { readonly weights: readonly number[]; readonly gain: (cell: number) => number };
}

const unknownsOn = ({ cells, dimension }: Solid, face: number): number =>
  dimension * typeOf(cells, cellOfFace(face)).faces[sideOfFace(face)].nodes.length;

/** The most numbers that some rings keep, and the most unknowns of one. */
function roomOfRings(solid: Solid, records: Int32Array, rings: Int32Array): { room: number; widest: number } {
  let room = 0;
  let widest = 0;
  for (const at of rings) {
    let unknowns = records[at + ENTRY] < 0 ? 0 : unknownsOn(solid, records[at + ENTRY]);
    for (let i = 0; i < records[at + COUNT]; i++) unknowns += unknownsOn(solid, records[at + EXITS + i]);
    room += RingArena.roomOfRing(unknowns);
    widest = Math.max(widest, unknowns);
  }
  return { room, widest };
}

/**
 * Lowers the complementary energy of equilibrated tractions, by Gauss-Seidel sweeps over the rings. Each step keeps
 * every cell in equilibrium. Unless steps are left out, they depend on the mesh alone, so the result is linear in the
 * case. The rings are taken a block at a time, which bounds the memory.
 */
export function relaxTractions(
  problem: EstimationProblem,
  cases: readonly Case[],
  [residuals, held]: [Residuals, HeldMomentRows],
  { records, blocks, straight, sweeps, least }: Relaxation,
  team: Team,
): void {
  if (blocks.length === 0) return;
  const solid = problem.joined ?? problem.solid;
  const { cells, dimension: d } = solid;
  const { moments, starts, columns } = residuals;
  const twins = problem.joined ? momentRowTwins(solid, starts, team) : residuals.twins;
  const modes = new RingModes(solid, { ...residuals, twins }, held);
  const sizes = new Int32Array(cells.types).map((type) => d * MOMENT_LAYOUTS[type].volumeStart);
  const addresses = new Int32Array(sizes.length);
  const gainsAt = new Int32Array(sizes.length);
  const gains: number[] = [];
  const ring: Ring = { from: 0, to: 0, entry: 0, count: 0, exits: [] };
  const members: number[] = [];

  /** Factorises a ring into an entry of the list, if it has any modes, and returns the list's end. */
  const prepare = (arena: RingArena, at: number, entry: number, work: number): number => {
    ring.from = records[at + FROM];
    ring.to = records[at + TO];
    ring.entry = records[at + ENTRY];
    ring.count = records[at + COUNT];
    let count = 0;
    for (let i = 0; i < ring.count; i++) {
      members[i] = cellOfFace((ring.exits[i] = records[at + EXITS + i]));
      count = Math.max(count, sweeps[members[i]]);
      gains[i] = gainsAt[members[i]];
    }
    modes.bind(ring);
    if (modes.count === 0) return entry;
    const integers = arena.addRing(modes, d, members, ring.count, addresses, sizes);
    const numbers = arena.factorise(integers, modes, d, work);
    return arena.enlist(entry, integers, numbers, count, least?.gain(members[0]) ?? 0, gains, ring.count);
  };

  const keepChanges = ({ numbers }: RingArena, cell: number): void => {
    const n = sizes[cell];
    for (let c = 0; c < columns; c++)
      for (let i = 0, from = addresses[cell] / 8 + n * (n + 2 * c + 1); i < n; i++)
        moments[(d * starts[cell] + i) * columns + c] += numbers[from + i];
  };

  const relaxBlock = ({ rings, cells }: RingBlock): void => {
    const { room, widest } = roomOfRings(solid, records, rings);
    const roomOfCell = (cell: number): number => sizes[cell] * (sizes[cell] + 2 * columns);
    const rooms = [
      (widest + 4) ** 2,
      rings.reduce((sum, at) => sum + 4 + Math.ceil(records[at + COUNT] / 2), 0),
      columns,
      cells.length,
    ];
    const arena = RingArena.withRoom(
      cells.reduce((sum, cell) => sum + roomOfCell(cell) + 8, room + borrowedRoom(columns)) +
        rooms.reduce((sum, count) => sum + count + 8, 0),
    );
    const { kernels } = arena;
    const [work, list, weights, sums] = rooms.map((count) => arena.take(count));
    arena.numbers.set(least?.weights ?? cases.map(() => 1), weights / 8);
    arena.numbers.fill(0, sums / 8, sums / 8 + cells.length);
    cells.forEach((cell, i) => {
      addresses[cell] = arena.take(roomOfCell(cell));
      gainsAt[cell] = sums + 8 * i;
    });
    for (const group of groupCells(solid, (cell) => straight[cell] > 0, cells))
      setEnergies(problem, cases, group, residuals, { arena, addresses });
    let end = list;
    // A ring takes its first step while it is still in the cache.
    for (const at of rings) {
      const entry = end;
      end = prepare(arena, at, entry, work);
      kernels.sweepRings(entry, end, 0, d, weights, columns, least ? 1 : OVERRELAXATION, work);
    }
    for (let sweep = 1; kernels.sweepRings(list, end, sweep, d, weights, columns, OVERRELAXATION, work) > 0;) sweep++;
    for (const cell of cells) keepChanges(arena, cell);
  };

  team.each(
    blocks.length,
    (block) => relaxBlock(blocks[block]),
    (block) => blocks[block].after,
  );
}
