// Left-looking factorisation. One thread owns a panel and applies its updates in a fixed order.
import { lookUp, panelAt, triangleBytes, valuesOf } from './panel';
import { QUAD, REAL, real, SINGLE } from './real';
import { high0, high1, high2, high3, low0, low1, low2, low3, product, substitute, subtractAt } from './tile';

/** A pivot below this share of its original diagonal entry is taken for zero. */
const NEGLIGIBLE: real = SINGLE ? 1e-6 : 1e-13;
/** The rows that the product kernel takes at once: one strip, or two. */
const ROWS: i32 = SINGLE ? 8 : 4;
const DONE = 1;
const AWAITED = 2;

// Threads sleep in JavaScript. In Node 20, WebAssembly's own wait can miss its wake-up until the function is optimised.
declare function sleepWhile(address: usize, value: i32): void;
declare function wake(address: usize): void;

// @inline
function subtractScalar(address: usize, value: real): void {
  store<real>(address, load<real>(address) - value);
}

/**
 * Subtracts a column of a tile from the rows at r0..r3, leaving out the first `skip`, which are above the diagonal.
 * In single precision it is all in `low`.
 */
// @inline
export function scatterQuad(
  column: usize,
  r0: usize,
  r1: usize,
  r2: usize,
  r3: usize,
  low: v128,
  high: v128,
  skip: i32,
): void {
  if (SINGLE) {
    if (skip <= 0 && r3 == r0 + 12 && r2 == r0 + 8) subtractAt(column + r0, low);
    else {
      if (skip <= 0) subtractScalar(column + r0, f32x4.extract_lane(low, 0));
      if (skip <= 1) subtractScalar(column + r1, f32x4.extract_lane(low, 1));
      if (skip <= 2) subtractScalar(column + r2, f32x4.extract_lane(low, 2));
      subtractScalar(column + r3, f32x4.extract_lane(low, 3));
    }
  } else {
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
}

/** Subtracts the tile at rows i and j of the list `rows`. In single precision it is the low vectors, or the `upper`. */
// @inline
function scatterTile(rows: usize, i: i32, j: i32, from: i32, to: i32, places: usize, upper: bool): void {
  const r0 = <usize>lookUp(places, lookUp(rows, i));
  const r1 = <usize>lookUp(places, lookUp(rows, i + 1));
  const r2 = <usize>lookUp(places, lookUp(rows, i + 2));
  const r3 = <usize>lookUp(places, lookUp(rows, i + 3));
  if (j >= from) scatterQuad(<usize>lookUp(rows, j) * QUAD, r0, r1, r2, r3, upper ? high0 : low0, high0, 0);
  if (j + 1 >= from && j + 1 < to)
    scatterQuad(<usize>lookUp(rows, j + 1) * QUAD, r0, r1, r2, r3, upper ? high1 : low1, high1, j + 1 - i);
  if (j + 2 >= from && j + 2 < to)
    scatterQuad(<usize>lookUp(rows, j + 2) * QUAD, r0, r1, r2, r3, upper ? high2 : low2, high2, j + 2 - i);
  if (j + 3 < to)
    scatterQuad(<usize>lookUp(rows, j + 3) * QUAD, r0, r1, r2, r3, upper ? high3 : low3, high3, j + 3 - i);
}

/**
 * Subtracts (strip at row `i`) x (rows from..to)ᵀ of one panel's `strips` from a later panel, whose entry
 * (row, column) is at `places[row] + QUAD column`. In single precision, the next strip too if it is `apart` bytes on.
 */
export function updateStrip(
  strips: usize,
  width: i32,
  rows: usize,
  i: i32,
  from: i32,
  to: i32,
  places: usize,
  apart: usize,
): void {
  const strip = strips + <usize>(i * width) * REAL;
  for (let j = from & ~3, end = min(to, i + (apart ? 8 : 4)); j < end; j += 4) {
    product(strips + <usize>(j * width) * REAL, REAL, QUAD, strip, QUAD, width, true, SINGLE, apart);
    if (j <= i) scatterTile(rows, i, j, from, to, places, false);
    if (SINGLE && apart) scatterTile(rows, i + 4, j, from, to, places, true);
  }
}

/** Solves the first `columns` columns of a strip against the diagonal block `triangle`. For `apart`, see above. */
export function factorStrip(triangle: usize, strip: usize, columns: i32, apart: usize): void {
  for (let j = 0; j < columns; j += 4) {
    const pivots = triangle + triangleBytes(j);
    const at = <usize>j * QUAD;
    product(pivots, REAL, QUAD, strip, QUAD, j, true, SINGLE, apart);
    substitute(pivots + at, strip + at, QUAD, low0, low1, low2, low3);
    if (!SINGLE || apart) substitute(pivots + at, strip + at + (SINGLE ? apart : 16), QUAD, high0, high1, high2, high3);
  }
}

/** The distance to the strip that goes with the one at row `i`, or 0. */
// @inline
function toSecondStrip(i: i32, below: i32, width: i32): usize {
  return SINGLE && i + 4 < below ? <usize>width * QUAD : 0;
}

/** Factorises the tile that ends a strip of the diagonal block. Returns its first bad pivot, or -1. */
function factorCorner(strip: usize, row: i32, diagonal: usize): i32 {
  const tile = strip + <usize>row * QUAD;
  product(strip, REAL, QUAD, strip, QUAD, row, !SINGLE);
  subtractAt(tile, low0);
  subtractAt(tile + QUAD, low1);
  if (SINGLE) {
    subtractAt(tile + 32, low2);
    subtractAt(tile + 48, low3);
  } else {
    subtractAt(tile + 16, high0);
    subtractAt(tile + 48, high1);
    subtractAt(tile + 80, high2);
    subtractAt(tile + 112, high3);
  }
  let bad = -1;
  for (let j: usize = 0; j < 4; j++) {
    const column = tile + QUAD * j;
    const pivot = load<real>(column + REAL * j);
    const sound = pivot > NEGLIGIBLE * load<real>(diagonal + REAL * (<usize>row + j));
    if (!sound && bad < 0) bad = row + <i32>j;
    // A bad column is dropped and the work goes on, so no thread is left waiting.
    const inverse: real = sound ? <real>1 / sqrt<real>(pivot) : 0;
    store<real>(column + REAL * j, inverse);
    for (let i = j + 1; i < 4; i++) {
      const entry = load<real>(column + REAL * i) * inverse;
      store<real>(column + REAL * i, entry);
      for (let k = j + 1; k <= i; k++)
        subtractScalar(tile + QUAD * k + REAL * i, entry * load<real>(column + REAL * k));
    }
  }
  return bad;
}

/** Factorises a diagonal block whose original diagonal is at `diagonal`. Returns its first bad pivot, or -1. */
export function factorBlock(triangle: usize, width: i32, diagonal: usize): i32 {
  let first = -1;
  for (let row = 0; row < width; row += 4) {
    const strip = triangle + triangleBytes(row);
    factorStrip(triangle, strip, row, 0);
    const bad = factorCorner(strip, row, diagonal);
    if (first < 0) first = bad;
  }
  return first;
}

/** Notes where each row of the panel would have its column 0; the sums wrap round, as addresses do. */
export function placeRows(structure: usize, values: usize, index: i32, places: usize): void {
  const panel = panelAt(structure, index);
  const triangle = valuesOf(panel, values);
  const width = panel.width;
  let origin = triangle - <usize>panel.first * QUAD;
  for (let i = 0; i < width; i++) {
    store<u32>(places + <usize>(panel.first + i) * 4, origin + triangleBytes(i & ~3) + <usize>(i & 3) * REAL);
  }
  origin += triangleBytes(width);
  // Downwards, so that a repeated last row ends at its first place.
  for (let i = panel.below - 1; i >= 0; i--) {
    const row = lookUp(structure, panel.rows + i);
    store<u32>(places + <usize>row * 4, origin + <usize>((i & ~3) * width + (i & 3)) * REAL);
  }
}

/** Sleeps until the panel with this state is done. */
export function waitFor(state: usize): void {
  while (atomic.load<i32>(state) != DONE) {
    if (atomic.cmpxchg<i32>(state, 0, AWAITED) != DONE) sleepWhile(state, AWAITED);
  }
}

/** Applies the update of the panel `index`, whose rows under the diagonal block are at `strips`, to a later one. */
export function applyUpdate(structure: usize, index: i32, strips: usize, from: i32, to: i32, places: usize): void {
  const source = panelAt(structure, index);
  const rows = structure + <usize>source.rows * 4;
  for (let i = from & ~3; i < source.below; i += ROWS) {
    updateStrip(strips, source.width, rows, i, from, to, places, toSecondStrip(i, source.below, source.width));
  }
}

/** Factorises a panel that has had its updates. `states` holds an integer a panel. Returns the row of the first bad pivot, or -1. */
export function finishPanel(structure: usize, values: usize, diagonal: usize, states: usize, index: i32): i32 {
  const panel = panelAt(structure, index);
  const triangle = valuesOf(panel, values);
  const width = panel.width;
  const bad = factorBlock(triangle, width, diagonal + <usize>panel.first * REAL);
  const strips = triangle + triangleBytes(width);
  for (let i = 0; i < panel.below; i += ROWS) {
    factorStrip(triangle, strips + <usize>(i * width) * REAL, width, toSecondStrip(i, panel.below, width));
  }
  const state = states + <usize>index * 4;
  if (atomic.xchg<i32>(state, DONE) == AWAITED) wake(state);
  return bad < 0 ? -1 : panel.first + bad;
}

/** Applies a panel's updates and finishes it. `places` holds an integer a row, for this thread alone. */
export function factorPanel(
  structure: usize,
  values: usize,
  diagonal: usize,
  states: usize,
  places: usize,
  index: i32,
): i32 {
  const panel = panelAt(structure, index);
  placeRows(structure, values, index, places);
  for (let at = panel.updates, end = at + 3 * panel.updateCount; at < end; at += 3) {
    const earlier = lookUp(structure, at);
    waitFor(states + <usize>earlier * 4);
    const source = panelAt(structure, earlier);
    const strips = valuesOf(source, values) + triangleBytes(source.width);
    applyUpdate(structure, earlier, strips, lookUp(structure, at + 1), lookUp(structure, at + 2), places);
  }
  return finishPanel(structure, values, diagonal, states, index);
}
