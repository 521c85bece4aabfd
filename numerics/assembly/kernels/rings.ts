// Block Gauss-Seidel on a sum of small quadratic forms, one for each cell, over the modes of rings of cells.
//
// A cell of an even size n is its Hessian, n × n, then for each column its gradient and the sum of its changes, n each.
//
// A ring is integers: its numbers of unknowns, modes and cells; the end of each mode's entries; room for the first
// column of each row of the factor; each entry's unknown; then for each cell its address, its size and its count of
// runs. A run is the 2 or 3 axes of one moment row: its first place in the cell, then its first unknown, complemented
// if it takes from the cell.
// Its numbers are the entries' values, then the rows of the Cholesky factor, whose diagonal is inverted.

/** A mode with less than this share of its energy outside the modes before it is left out. */
const DEPENDENT: f64 = 1e-11;
/** About the share of a step's gain that it opens to another ring, for each cell that they have in common. */
const PASSED_ON: f64 = 0.05;

// @inline
function integer(address: usize, i: i32): i32 {
  return load<i32>(address + ((<usize>i) << 2));
}

// @inline
function at(address: usize, i: i32): usize {
  return address + ((<usize>i) << 3);
}

// @inline
function add(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

// @inline
function addProduct(sum: v128, a: v128, address: usize): v128 {
  return f64x2.add(sum, f64x2.mul(a, v128.load(address)));
}

// @inline
function dot(a: usize, b: usize, length: i32): f64 {
  let sums = f64x2(0, 0);
  let i = 0;
  for (; i + 1 < length; i += 2) sums = addProduct(sums, v128.load(at(a, i)), at(b, i));
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  return i < length ? sum + load<f64>(at(a, i)) * load<f64>(at(b, i)) : sum;
}

// @inline
function clear(address: usize, length: i32): void {
  for (const end = at(address, length); address < end; address += 16) v128.store(address, f64x2(0, 0));
}

/** y += the sum of `count` rows of a matrix, each times its weight. n is even. */
export function addRows(y: usize, matrix: usize, n: i32, rows: usize, weights: usize, count: i32): void {
  const pitch = <usize>n * 8;
  const end = at(weights, count);
  let j: usize = 0;
  for (; j + 96 <= pitch; j += 96) {
    let s0 = v128.load(y + j);
    let s1 = v128.load(y + j, 16);
    let s2 = v128.load(y + j, 32);
    let s3 = v128.load(y + j, 48);
    let s4 = v128.load(y + j, 64);
    let s5 = v128.load(y + j, 80);
    for (let weight = weights, row = rows; weight < end; weight += 8, row += 4) {
      const w = v128.load64_splat(weight);
      const from = matrix + <usize>load<i32>(row) * pitch + j;
      s0 = f64x2.add(s0, f64x2.mul(w, v128.load(from)));
      s1 = f64x2.add(s1, f64x2.mul(w, v128.load(from, 16)));
      s2 = f64x2.add(s2, f64x2.mul(w, v128.load(from, 32)));
      s3 = f64x2.add(s3, f64x2.mul(w, v128.load(from, 48)));
      s4 = f64x2.add(s4, f64x2.mul(w, v128.load(from, 64)));
      s5 = f64x2.add(s5, f64x2.mul(w, v128.load(from, 80)));
    }
    v128.store(y + j, s0);
    v128.store(y + j, s1, 16);
    v128.store(y + j, s2, 32);
    v128.store(y + j, s3, 48);
    v128.store(y + j, s4, 64);
    v128.store(y + j, s5, 80);
  }
  for (; j < pitch; j += 16) {
    let sum = v128.load(y + j);
    for (let weight = weights, row = rows; weight < end; weight += 8, row += 4)
      sum = addProduct(sum, v128.load64_splat(weight), matrix + <usize>load<i32>(row) * pitch + j);
    v128.store(y + j, sum);
  }
}

/** y += sign x, over one run. */
// @inline
function addRun(y: usize, sign: f64, x: usize, run: i32): void {
  v128.store(y, addProduct(v128.load(y), f64x2.splat(sign), x));
  if (run == 3) store<f64>(y, load<f64>(y, 16) + sign * load<f64>(x, 16), 16);
}

/** Adds a cell's Hessian to the ring's. */
export function assembleCell(head: usize, run: i32, hessian: usize, n: i32): void {
  const end = head + 12 + <usize>integer(head, 2) * 8;
  const cell = <usize>integer(head, 0);
  const size = integer(head, 1);
  for (let i = head + 12; i < end; i += 8) {
    const from = at(cell, size * integer(i, 0));
    const u = integer(i, 1);
    const to = at(hessian, n * (u ^ (u >> 31)));
    for (let j = head + 12; j < end; j += 8) {
      const v = integer(j, 1);
      const sign = <f64>(((u ^ v) >> 31) | 1);
      const p = at(to, v ^ (v >> 31));
      const q = at(from, integer(j, 0));
      addRun(p, sign, q, run);
      addRun(at(p, n), sign, at(q, size), run);
      if (run == 3) addRun(at(p, 2 * n), sign, at(q, 2 * size), 3);
    }
  }
}

/** Factorises the energy between a ring's modes, and returns the end of its numbers. `work` holds (n + 3)² numbers. */
export function factorRing(ring: usize, values: usize, run: i32, work: usize): usize {
  const n = (integer(ring, 0) + 1) & ~1;
  const count = integer(ring, 1);
  const ends = ring + 12;
  const firsts = ends + <usize>count * 4;
  const unknowns = firsts + <usize>count * 4;
  const entries = integer(ends, count - 1);
  const image = at(work, n * n);
  const rows = at(image, n);
  memory.fill(work, 0, image - work);
  for (let i = 0, head = unknowns + <usize>entries * 4; i < integer(ring, 2); i++) {
    assembleCell(head, run, work, n);
    head += 12 + <usize>integer(head, 2) * 8;
  }
  let top = at(values, entries);
  for (let a = 0, e = 0; a < count; e = integer(ends, a++)) {
    clear(image, n);
    addRows(image, work, n, unknowns + <usize>e * 4, at(values, e), integer(ends, a) - e);
    // A row starts at its first entry that is not zero. `row` is the address that its column 0 would have.
    let first = -1;
    let row: usize = 0;
    for (let b = 0, f = 0; b <= a; b++) {
      let product: f64 = 0;
      for (const end = integer(ends, b); f < end; f++)
        product += load<f64>(at(values, f)) * load<f64>(at(image, integer(unknowns, f)));
      if (first < 0) {
        if (product == 0 && b < a) continue;
        first = b;
        row = top - <usize>b * 8;
        store<i32>(firsts + <usize>a * 4, b);
        store<usize>(rows + <usize>a * 4, row);
      }
      const other = <usize>integer(rows, b);
      const k = max(first, integer(firsts, b));
      const sum = product - dot(at(row, k), at(other, k), b - k);
      if (b < a) store<f64>(top, sum * load<f64>(at(other, b)));
      else store<f64>(top, sum > DEPENDENT * abs(product) ? 1 / sqrt(sum) : 0);
      top += 8;
    }
  }
  return top;
}

/**
 * Moves one column by `factor` times the step to the least energy on a ring, unless that step gains less than `least`.
 * Returns its gain, as a squared error. `work` holds 4 n + 4 numbers.
 */
export function relaxRing(
  ring: usize,
  values: usize,
  run: i32,
  column: i32,
  factor: f64,
  least: f64,
  work: usize,
): f64 {
  const n = (integer(ring, 0) + 1) & ~1;
  const count = integer(ring, 1);
  const ends = ring + 12;
  const firsts = ends + <usize>count * 4;
  const unknowns = firsts + <usize>count * 4;
  const entries = integer(ends, count - 1);
  const amplitudes = at(work, n);
  clear(work, n);
  for (let i = 0, head = unknowns + <usize>entries * 4; i < integer(ring, 2); i++) {
    const gradient = at(<usize>integer(head, 0), integer(head, 1) * (integer(head, 1) + 2 * column));
    const end = head + 12 + <usize>integer(head, 2) * 8;
    for (head += 12; head < end; head += 8) {
      const u = integer(head, 1);
      addRun(at(work, u ^ (u >> 31)), <f64>((u >> 31) | 1), at(gradient, integer(head, 0)), run);
    }
  }
  let top = at(values, entries);
  let gain: f64 = 0;
  for (let a = 0, e = 0; a < count; a++) {
    const first = integer(firsts, a);
    let sum = -dot(top, at(amplitudes, first), a - first);
    for (const end = integer(ends, a); e < end; e++)
      sum += load<f64>(at(values, e)) * load<f64>(at(work, integer(unknowns, e)));
    top = at(top, a - first + 1);
    sum *= load<f64>(top - 8);
    store<f64>(at(amplitudes, a), sum);
    gain += sum * sum;
  }
  if (gain < least) return gain;
  clear(work, n);
  for (let a = count - 1, e = entries - 1; a >= 0; a--) {
    const amplitude = -load<f64>(at(amplitudes, a)) * load<f64>(top - 8);
    const last = at(amplitudes, a);
    let y = at(amplitudes, integer(firsts, a));
    top -= last - y + 8;
    let x = top;
    for (; y + 8 < last; y += 16, x += 16) v128.store(y, addProduct(v128.load(y), f64x2.splat(amplitude), x));
    if (y < last) add(y, amplitude * load<f64>(x));
    for (const start = a > 0 ? integer(ends, a - 1) : 0; e >= start; e--)
      add(at(work, integer(unknowns, e)), factor * amplitude * load<f64>(at(values, e)));
  }
  const rows = at(amplitudes, 2 * n);
  for (let i = 0, head = unknowns + <usize>entries * 4; i < integer(ring, 2); i++) {
    const cell = <usize>integer(head, 0);
    const size = integer(head, 1);
    const gradient = at(cell, size * (size + 2 * column));
    const end = head + 12 + <usize>integer(head, 2) * 8;
    let own = 0;
    for (head += 12; head < end; head += 8, own += run) {
      const place = integer(head, 0);
      const u = integer(head, 1);
      const sign = <f64>((u >> 31) | 1);
      const change = at(work, u ^ (u >> 31));
      addRun(at(gradient, size + place), sign, change, run);
      // A run of two writes a third number, which the next one replaces.
      v128.store(at(amplitudes, own), f64x2.mul(f64x2.splat(sign), v128.load(change)));
      store<f64>(at(amplitudes, own), sign * load<f64>(change, 16), 16);
      v128.store(rows + <usize>own * 4, i32x4.add(i32x4.splat(place), i32x4(0, 1, 2, 3)));
    }
    addRows(gradient, cell, size, rows, amplitudes, own);
  }
  return gain;
}

/**
 * One sweep over a list of rings, which returns the number that moved. `weights` scales the gain of each column.
 *
 * An entry is four integers and two numbers: the ring, its numbers, its count of sweeps and its count of cells; the least
 * gain that is worth a step, and a credit. Then comes the address of each cell's sum of the gains of its rings so far.
 * What a ring has to gain is foretold as what it left last time, plus a share of the gains in its cells since. That
 * touches little memory, and the ring is passed over while it is too little.
 */
export function sweepRings(
  list: usize,
  end: usize,
  sweep: i32,
  run: i32,
  weights: usize,
  columns: i32,
  factor: f64,
  work: usize,
): i32 {
  let moved = 0;
  for (let next = list; next < end;) {
    list = next;
    const last = list + 32 + <usize>integer(list, 3) * 4;
    next = (last + 7) & ~7;
    const left = integer(list, 2) - sweep;
    if (left <= 0) continue;
    const least = load<f64>(list, 16);
    let nearby: f64 = 0;
    for (let cell = list + 32; cell < last; cell += 4) nearby += load<f64>(load<usize>(cell));
    if (least > 0 && sweep > 0 && load<f64>(list, 24) + PASSED_ON * nearby < least) continue;
    const own = left == 1 ? 1 : factor;
    let gain: f64 = 0;
    for (let c = 0; c < columns; c++) {
      const weight = load<f64>(at(weights, c));
      gain = max(
        gain,
        weight * relaxRing(<usize>integer(list, 0), <usize>integer(list, 1), run, c, own, least / weight, work),
      );
    }
    if (gain >= least) {
      moved++;
      for (let cell = list + 32; cell < last; cell += 4) add(load<usize>(cell), gain);
      nearby += gain * integer(list, 3);
      gain *= (own - 1) * (own - 1);
    }
    store<f64>(list, gain - PASSED_ON * nearby, 24);
  }
  return moved;
}

// @inline
function combine(g: usize, x: f64, y: f64, z: f64): f64 {
  return x * load<f64>(g) + y * load<f64>(g, 24) + z * load<f64>(g, 48);
}

/**
 * Sets a cell from a symmetric form in other axes, given as 3 × 3 blocks B by rows of its lower triangle: each becomes
 * Gᵀ B G. The cell's unknowns are the first `kept` of `count` vectors, and `vectors` is 3 count × columns.
 */
export function setCell(
  cell: usize,
  g: usize,
  blocks: usize,
  kept: i32,
  count: i32,
  vectors: usize,
  columns: i32,
): void {
  const n = 3 * kept;
  const pitch = <usize>n * 8;
  for (let a = 0; a < kept; a++)
    for (let b = 0; b <= a; b++, blocks += 72)
      for (let i = 0; i < 3; i++) {
        const p = load<f64>(at(g, i));
        const q = load<f64>(at(g, i), 24);
        const r = load<f64>(at(g, i), 48);
        const x = combine(blocks, p, q, r);
        const y = combine(blocks + 8, p, q, r);
        const z = combine(blocks + 16, p, q, r);
        const lower = at(cell, n * (3 * a + i) + 3 * b);
        const upper = at(cell, 3 * n * b + 3 * a + i);
        const u = combine(g, x, y, z);
        const v = combine(g + 8, x, y, z);
        const w = combine(g + 16, x, y, z);
        store<f64>(lower, u);
        store<f64>(lower, v, 8);
        store<f64>(lower, w, 16);
        store<f64>(upper, u);
        store<f64>(upper + pitch, v);
        store<f64>(upper + 2 * pitch, w);
      }
  for (let c = 0; c < columns; c++) {
    const gradient = at(cell, n * (n + 2 * c));
    const changes = gradient + pitch;
    clear(gradient, n);
    for (let a = kept, from = blocks; a < count; a++) {
      const u = load<f64>(at(vectors, 3 * a * columns + c));
      const v = load<f64>(at(vectors, (3 * a + 1) * columns + c));
      const w = load<f64>(at(vectors, (3 * a + 2) * columns + c));
      const x = load<f64>(g) * u + load<f64>(g, 8) * v + load<f64>(g, 16) * w;
      const y = load<f64>(g, 24) * u + load<f64>(g, 32) * v + load<f64>(g, 40) * w;
      const z = load<f64>(g, 48) * u + load<f64>(g, 56) * v + load<f64>(g, 64) * w;
      for (let to = gradient; to < changes; to += 24, from += 72) {
        add(to, combine(from, x, y, z));
        add(to + 8, combine(from + 8, x, y, z));
        add(to + 16, combine(from + 16, x, y, z));
      }
    }
    for (let j = 0; j < n; j++) store<f64>(at(changes, j), load<f64>(at(vectors, j * columns + c)));
    for (let j = 0; j < n; j += 3) {
      const to = at(gradient, j);
      const x = load<f64>(to);
      const y = load<f64>(to, 8);
      const z = load<f64>(to, 16);
      for (let k = 0; k < 3; k++)
        store<f64>(at(to, k), combine(at(g, k), x, y, z) + dot(at(cell, n * (j + k)), changes, n));
    }
    clear(changes, n);
  }
}
