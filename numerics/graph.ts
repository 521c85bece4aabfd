/**
 * Symmetric adjacency: the neighbours of node i are items[offsets[i]..offsets[i + 1]], ascending, i included.
 * A block matrix on it keeps, for entry `at`, a row-major b x b block at values[at * b * b], in both triangles.
 */
export interface Graph {
  offsets: Int32Array;
  items: Int32Array;
}

/** y = A x, with the unknowns of a node consecutive. */
export function multiplyBlocks(
  graph: Graph,
  block: number,
  values: Float64Array,
  x: Float64Array,
  y: Float64Array,
): void {
  if (block === 2) multiplyPairs(graph, values, x, y);
  else if (block === 3) multiplyTriples(graph, values, x, y);
  else multiplyAny(graph, block, values, x, y);
}

function multiplyPairs({ offsets, items }: Graph, values: Float64Array, x: Float64Array, y: Float64Array): void {
  for (let node = 0; node + 1 < offsets.length; node++) {
    let y0 = 0;
    let y1 = 0;
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
      const x0 = x[2 * items[at]];
      const x1 = x[2 * items[at] + 1];
      y0 += values[4 * at] * x0 + values[4 * at + 1] * x1;
      y1 += values[4 * at + 2] * x0 + values[4 * at + 3] * x1;
    }
    y[2 * node] = y0;
    y[2 * node + 1] = y1;
  }
}

function multiplyTriples({ offsets, items }: Graph, values: Float64Array, x: Float64Array, y: Float64Array): void {
  for (let node = 0; node + 1 < offsets.length; node++) {
    let y0 = 0;
    let y1 = 0;
    let y2 = 0;
    for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
      const x0 = x[3 * items[at]];
      const x1 = x[3 * items[at] + 1];
      const x2 = x[3 * items[at] + 2];
      const v = 9 * at;
      y0 += values[v] * x0 + values[v + 1] * x1 + values[v + 2] * x2;
      y1 += values[v + 3] * x0 + values[v + 4] * x1 + values[v + 5] * x2;
      y2 += values[v + 6] * x0 + values[v + 7] * x1 + values[v + 8] * x2;
    }
    y[3 * node] = y0;
    y[3 * node + 1] = y1;
    y[3 * node + 2] = y2;
  }
}

function multiplyAny(
  { offsets, items }: Graph,
  b: number,
  values: Float64Array,
  x: Float64Array,
  y: Float64Array,
): void {
  for (let node = 0; node + 1 < offsets.length; node++) {
    for (let i = 0; i < b; i++) {
      let sum = 0;
      for (let at = offsets[node]; at < offsets[node + 1]; at++) {
        for (let j = 0; j < b; j++) sum += values[(at * b + i) * b + j] * x[items[at] * b + j];
      }
      y[node * b + i] = sum;
    }
  }
}
