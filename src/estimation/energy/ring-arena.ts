import { aligned, ARENA_START, createArena } from '../../../numerics/arena.js';
import { type Kernels, kernelsOn } from '../../../numerics/kernels.js';
import type { RingModes } from './ring-modes.js';

/** The entry points of numerics/assembly/kernels/rings.ts, which gives the layout of cells and rings. */
interface RingKernels {
  setCell(cell: number, g: number, blocks: number, kept: number, count: number, vectors: number, columns: number): void;
  factorRing(ring: number, values: number, run: number, work: number): number;
  sweepRings(
    list: number,
    end: number,
    sweep: number,
    run: number,
    weights: number,
    columns: number,
    factor: number,
    work: number,
  ): number;
}

let spare: WeakRef<RingArena> | undefined;

/** The memory in which a block of rings is relaxed. */
export class RingArena {
  readonly kernels: Kernels & RingKernels;
  readonly numbers: Float64Array;
  private readonly integers: Int32Array;
  /** The address of the first free byte. */
  top = ARENA_START;

  private constructor(bytes: number) {
    const memory = createArena(bytes);
    this.kernels = kernelsOn(memory) as Kernels & RingKernels;
    this.numbers = new Float64Array(memory.buffer);
    this.integers = new Int32Array(memory.buffer);
  }

  /** An empty arena with room for so many numbers. The last one serves again, unless it has been collected. */
  static withRoom(count: number): RingArena {
    const bytes = ARENA_START + 8 * count;
    let arena = spare?.deref();
    if (!arena || arena.numbers.byteLength < bytes) spare = new WeakRef((arena = new RingArena(1.25 * bytes)));
    arena.top = ARENA_START;
    return arena;
  }

  /** The most numbers that a ring of n unknowns keeps. */
  static roomOfRing = (n: number): number => 2 * n * n + 8 * n + 32;

  /** The address of room for so many numbers. */
  take(count: number): number {
    return (this.top += aligned(8 * count)) - aligned(8 * count);
  }

  /** Writes a ring's integers, and returns their address. `addresses` and `sizes` are by cell. */
  addRing(
    modes: RingModes,
    d: number,
    cells: readonly number[],
    cellCount: number,
    addresses: Int32Array,
    sizes: Int32Array,
  ): number {
    const { integers } = this;
    const { count, links, rows, starts, unknowns } = modes;
    const ring = this.top;
    let at = ring / 4;
    integers[at++] = d * rows;
    integers[at++] = count;
    integers[at++] = cellCount;
    for (let m = 1; m <= count; m++) integers[at++] = starts[m];
    at += count;
    for (let e = 0; e < starts[count]; e++) integers[at++] = unknowns[e];
    for (let i = 0; i < cellCount; i++) {
      const cell = cells[i];
      const head = at;
      at += 3;
      for (let side = 0; side < 4 * rows; side += 2) {
        if (links[side] !== cell) continue;
        integers[at++] = d * links[side + 1];
        integers[at++] = side & 2 ? ~(d * (side >> 2)) : d * (side >> 2);
      }
      integers[head] = addresses[cell];
      integers[head + 1] = sizes[cell];
      integers[head + 2] = (at - head - 3) >> 1;
    }
    this.top = aligned(4 * at);
    return ring;
  }

  /** Writes an entry of the list that `sweepRings` reads, and returns its end. `gains` has an address for each of `count` cells. */
  enlist(
    entry: number,
    ring: number,
    values: number,
    sweeps: number,
    least: number,
    gains: readonly number[],
    count: number,
  ): number {
    const { integers } = this;
    const at = entry / 4;
    integers[at] = ring;
    integers[at + 1] = values;
    integers[at + 2] = sweeps;
    integers[at + 3] = count;
    this.numbers[entry / 8 + 2] = least;
    for (let i = 0; i < count; i++) integers[at + 8 + i] = gains[i];
    return entry + 32 + 8 * Math.ceil(count / 2);
  }

  /** Writes the ring's numbers and factorises it. Returns their address. */
  factorise(ring: number, { count, starts, values }: RingModes, d: number, work: number): number {
    const { numbers, top } = this;
    for (let e = 0, at = top / 8; e < starts[count]; e++) numbers[at++] = values[e];
    this.top = this.kernels.factorRing(ring, top, d, work);
    return top;
  }
}
