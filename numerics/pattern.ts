import type { Graph } from './graph.js';

/** The graph on `size` nodes in which the members of each list (`items[offsets[i]]` onwards) are all neighbours. */
export function graphOfCliques(size: number, offsets: Int32Array, items: Int32Array): Graph {
  const start = new Int32Array(size + 2);
  for (let at = 0; at < items.length; at++) start[items[at] + 2]++;
  for (let node = 0; node < size; node++) start[node + 2] += start[node + 1];
  const around = new Int32Array(items.length);
  for (let list = 0; list + 1 < offsets.length; list++)
    for (let at = offsets[list]; at < offsets[list + 1]; at++) around[start[items[at] + 1]++] = list;

  const rows = new Int32Array(size + 1);
  const seen = new Int32Array(size).fill(-1);
  let unsorted = new Int32Array(16 * size);
  for (let node = 0; node < size; node++) {
    let end = rows[node];
    if (end + size > unsorted.length) {
      const larger = new Int32Array(2 * unsorted.length);
      larger.set(unsorted);
      unsorted = larger;
    }
    seen[(unsorted[end++] = node)] = node;
    for (let i = start[node]; i < start[node + 1]; i++)
      for (let at = offsets[around[i]]; at < offsets[around[i] + 1]; at++)
        if (seen[items[at]] !== node) seen[(unsorted[end++] = items[at])] = node;
    rows[node + 1] = end;
  }

  // The graph is symmetric, so its transpose is the same graph with each list sorted.
  const sorted = new Int32Array(rows[size]);
  const next = rows.slice();
  for (let node = 0; node < size; node++)
    for (let at = rows[node]; at < rows[node + 1]; at++) sorted[next[unsorted[at]]++] = node;
  return { offsets: rows, items: sorted };
}

/** The index of an entry that the graph is known to have. */
export function findEntry({ offsets, items }: Graph, row: number, column: number): number {
  let low = offsets[row];
  for (let high = offsets[row + 1]; high - low > 8;) {
    const middle = (low + high) >>> 1;
    if (items[middle] > column) high = middle;
    else low = middle;
  }
  while (items[low] < column) low++;
  return low;
}
