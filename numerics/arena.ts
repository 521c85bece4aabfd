// An arena is a WebAssembly memory that threads share. Its user lays out regions at multiples of 64 bytes.
const PAGE = 65536;
const MOST_PAGES = 65535;

/** The first usable byte. */
export const ARENA_START = PAGE;

/** The size of the largest arena, ARENA_START included. */
export const ARENA_LIMIT = MOST_PAGES * PAGE;

/** Rounds up to the alignment of a region. */
export const aligned = (bytes: number): number => Math.ceil(bytes / 64) * 64;

/** A zeroed arena whose addresses run up to `bytes`, ARENA_START included. Pages cost nothing until touched. */
export function createArena(bytes: number): WebAssembly.Memory {
  const arena = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  growArena(arena, bytes);
  return arena;
}

/** Makes addresses up to `bytes` valid. */
export function growArena(arena: WebAssembly.Memory, bytes: number): void {
  if (!(bytes <= ARENA_LIMIT)) throw new RangeError(`An arena holds at most ${ARENA_LIMIT} bytes, not ${bytes}`);
  const missing = Math.ceil((bytes - arena.buffer.byteLength) / PAGE);
  if (missing > 0) arena.grow(missing);
}
