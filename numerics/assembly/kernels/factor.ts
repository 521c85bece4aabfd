// Left-looking factorisation. One thread owns a panel and applies its updates in a fixed order.
import { lookUp, Panel, panelAt, panelBytes, triangleBytes } from './panel';
import { high0, high1, high2, high3, low0, low1, low2, low3, product, substitute, subtractAt } from './tile';

/** A pivot below this share of its original diagonal entry is taken for zero. */
const NEGLIGIBLE: f64 = 1e-13;
const DONE = 1;
const AWAITED = 2;

// @inline
function subtractScalar(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) - value);
}

/** Subtracts a column of a tile from the rows at r0..r3, leaving out the first `skip`, which are above the diagonal. */
// @inline
function scatter(column: usize, r0: usize, r1: usize, r2: usize, r3: usize, low: v128, high: v128, skip: i32): void {
  if (skip <= 0 && r1 == r0 + 8) subtractAt(column + r0, low);
  else {
    if (skip <= 0) subtractScalar(column + r0, f64x2.extract_lane(low, 0));
    if (skip <= 1) subtractScalar(column + r1, f64x2.extract_lane(low, 1));
  }
  if (skip <= 2 && r3 == r2 + 8) subtractAt(column + r2, high);
  else {
    if (skip <= 2) subtractScalar(column + r2, f64x2.extract_lane(high, 0));
    subtractScalar(column + r3, f64x2.extract_lane(high, 1));
  }
}

/**
 * Subtracts (strip at row `i`) x (rows from..to)ᵀ of one panel's `strips` from a later panel, whose entry
 * (row, column) is at `places[row] + 32 column`.
 */
export function updateStrip(strips: usize, width: i32, rows: usize, i: i32, from: i32, to: i32, places: usize): void {
  const r0 = <usize>lookUp(places, lookUp(rows, i));
  const r1 = <usize>lookUp(places, lookUp(rows, i + 1));
  const r2 = <usize>lookUp(places, lookUp(rows, i + 2));
  const r3 = <usize>lookUp(places, lookUp(rows, i + 3));
  const strip = strips + <usize>(i * width) * 8;
  const end = min(to, i + 4);
  for (let j = from & ~3; j < end; j += 4) {
    product(strips + <usize>(j * width) * 8, 8, 32, strip, 32, width, true);
    if (j >= from) scatter(lookUp(rows, j) << 5, r0, r1, r2, r3, low0, high0, 0);
    if (j + 1 >= from && j + 1 < to) scatter(lookUp(rows, j + 1) << 5, r0, r1, r2, r3, low1, high1, j + 1 - i);
    if (j + 2 >= from && j + 2 < to) scatter(lookUp(rows, j + 2) << 5, r0, r1, r2, r3, low2, high2, j + 2 - i);
    if (j + 3 < to) scatter(lookUp(rows, j + 3) << 5, r0, r1, r2, r3, low3, high3, j + 3 - i);
  }
}

/** Solves the first `columns` columns of a strip against the diagonal block `triangle`. */
export function factorStrip(triangle: usize, strip: usize, columns: i32): void {
  for (let j = 0; j < columns; j += 4) {
    const pivots = triangle + triangleBytes(j);
    const at = <usize>j * 32;
    product(pivots, 8, 32, strip, 32, j, true);
    substitute(pivots + at, strip + at, 32, low0, low1, low2, low3);
    substitute(pivots + at, strip + at + 16, 32, high0, high1, high2, high3);
  }
}

/** Factorises the tile that ends a strip of the diagonal block. Returns its first bad pivot, or -1. */
function factorCorner(strip: usize, row: i32, diagonal: usize): i32 {
  const tile = strip + <usize>row * 32;
  product(strip, 8, 32, strip, 32, row, true);
  subtractAt(tile, low0);
  subtractAt(tile + 16, high0);
  subtractAt(tile + 32, low1);
  subtractAt(tile + 48, high1);
  subtractAt(tile + 80, high2);
  subtractAt(tile + 112, high3);
  let bad = -1;
  for (let j: usize = 0; j < 4; j++) {
    const column = tile + 32 * j;
    const pivot = load<f64>(column + 8 * j);
    const sound = pivot > NEGLIGIBLE * load<f64>(diagonal + 8 * (<usize>row + j));
    if (!sound && bad < 0) bad = row + <i32>j;
    // A bad column is dropped and the work goes on, so no thread is left waiting.
    const inverse = sound ? 1 / sqrt(pivot) : 0;
    store<f64>(column + 8 * j, inverse);
    for (let i = j + 1; i < 4; i++) {
      const entry = load<f64>(column + 8 * i) * inverse;
      store<f64>(column + 8 * i, entry);
      for (let k = j + 1; k <= i; k++) subtractScalar(tile + 32 * k + 8 * i, entry * load<f64>(column + 8 * k));
    }
  }
  return bad;
}

/** Factorises a diagonal block whose original diagonal is at `diagonal`. Returns its first bad pivot, or -1. */
export function factorBlock(triangle: usize, width: i32, diagonal: usize): i32 {
  let first = -1;
  for (let row = 0; row < width; row += 4) {
    const strip = triangle + triangleBytes(row);
    factorStrip(triangle, strip, row);
    const bad = factorCorner(strip, row, diagonal);
    if (first < 0) first = bad;
  }
  return first;
}

/** Notes where each row of the panel would have its column 0; the sums wrap round, as addresses do. */
function placeRows(structure: usize, panel: Panel, triangle: usize, places: usize): void {
  const width = panel.width;
  let origin = triangle - <usize>panel.first * 32;
  for (let i = 0; i < width; i++) {
    store<u32>(places + <usize>(panel.first + i) * 4, origin + triangleBytes(i & ~3) + <usize>(i & 3) * 8);
  }
  origin += triangleBytes(width);
  // Downwards, so that a repeated last row ends at its first place.
  for (let i = panel.below - 1; i >= 0; i--) {
    const row = lookUp(structure, panel.rows + i);
    store<u32>(places + <usize>row * 4, origin + <usize>((i & ~3) * width + (i & 3)) * 8);
  }
}

function waitFor(state: usize): void {
  while (atomic.load<i32>(state) != DONE) {
    if (atomic.cmpxchg<i32>(state, 0, AWAITED) != DONE) atomic.wait<i32>(state, AWAITED, -1);
  }
}

/** Applies the panel's updates that come from the panels `firstSource` up to `endSource`, sleeping until each is done. */
export function updatePanel(
  structure: usize,
  values: usize,
  states: usize,
  places: usize,
  index: i32,
  firstSource: i32,
  endSource: i32,
): void {
  const panel = panelAt(structure, index);
  placeRows(structure, panel, values + <usize>panel.tile * 128, places);
  for (let at = panel.updates, end = at + 3 * panel.updateCount; at < end; at += 3) {
    const earlier = lookUp(structure, at);
    if (earlier < firstSource || earlier >= endSource) continue;
    const from = lookUp(structure, at + 1);
    const to = lookUp(structure, at + 2);
    waitFor(states + <usize>earlier * 4);
    const source = panelAt(structure, earlier);
    const strips = values + <usize>source.tile * 128 + triangleBytes(source.width);
    const rows = structure + <usize>source.rows * 4;
    for (let i = from & ~3; i < source.below; i += 4) updateStrip(strips, source.width, rows, i, from, to, places);
  }
}

/** Copies a panel from the values of one factor to the same place in another's. */
export function copyPanel(structure: usize, values: usize, copies: usize, index: i32): void {
  const panel = panelAt(structure, index);
  const at = <usize>panel.tile * 128;
  memory.copy(copies + at, values + at, panelBytes(panel));
}

/**
 * Factorises one panel, which has had its updates from those before `firstSource`. `states` holds an integer a panel
 * and `places` one a row, for this thread alone. Returns the row of the first bad pivot, or -1.
 */
export function factorPanel(
  structure: usize,
  values: usize,
  diagonal: usize,
  states: usize,
  places: usize,
  index: i32,
  firstSource: i32,
): i32 {
  updatePanel(structure, values, states, places, index, firstSource, index);
  const panel = panelAt(structure, index);
  const triangle = values + <usize>panel.tile * 128;
  const width = panel.width;
  const bad = factorBlock(triangle, width, diagonal + <usize>panel.first * 8);
  const strips = triangle + triangleBytes(width);
  for (let i = 0; i < panel.below; i += 4) factorStrip(triangle, strips + <usize>(i * width) * 8, width);
  const state = states + <usize>index * 4;
  if (atomic.xchg<i32>(state, DONE) == AWAITED) atomic.notify(state, i32.MAX_VALUE);
  return bad < 0 ? -1 : panel.first + bad;
}
