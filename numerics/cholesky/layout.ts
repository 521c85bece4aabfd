// Where things lie in a factor's region of the arena. assembly/kernels/panel.ts describes a panel.
import { aligned } from '../arena.js';

/** Integers in a panel's record, and the places of those read here. */
export const RECORD = 8;
export const FIRST = 0;
export const WIDTH = 1;
export const BELOW = 2;
export const ROWS = 3;
export const TILE = 4;
export const PARENT = 7;

/** Most threads that can factorise one matrix together. */
export const SEATS = 15;

/** Numbers in a panel's diagonal block before the strip that starts at `row`. */
export const triangleSize = (row: number): number => (row * (row + 4)) / 2;

/** Byte offsets from the start of the region, which opens with the words that threads synchronise on. */
export interface Regions {
  states: number;
  structure: number;
  diagonal: number;
  places: number;
  values: number;
}

export function layOutRegions(panels: number, structureLength: number, rows: number): Regions {
  const states = 64;
  const structure = states + aligned(4 * panels);
  const diagonal = structure + aligned(4 * structureLength);
  const places = diagonal + aligned(8 * rows);
  return { states, structure, diagonal, places, values: places + aligned(4 * rows * SEATS) };
}
