import type { Graph } from '../numerics/graph.js';
import { findEntry } from '../numerics/pattern.js';
import { CellStiffness } from './cell-stiffness.js';
import type { MaterialOf } from './material.js';
import type { Solid } from './solid.js';

/** A matrix up to this size stays in the processor's cache, whatever the order of the cells. */
const CACHED_BYTES = 16e6;
/** Binary digits of each coordinate in a cell's place along the curve. */
const DIGITS = 6;

/** The cells in the order of a Z-shaped curve through their box, so that the rows which they share are still in the cache. */
function alongCurve({ points, cells: { nodes, offsets } }: Solid, cells: Int32Array): Int32Array {
  const coordinate = (i: number, k: number): number => points[3 * nodes[offsets[cells[i]]] + k];
  const keys = new Float64Array(cells.length);
  for (let k = 0; k < 3; k++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < cells.length; i++) {
      low = Math.min(low, coordinate(i, k));
      high = Math.max(high, coordinate(i, k));
    }
    for (let i = 0; i < cells.length; i++) {
      const slot = (((2 ** DIGITS - 1) * (coordinate(i, k) - low)) / (high - low)) | 0;
      for (let bit = 0; bit < DIGITS; bit++) keys[i] += ((slot >> bit) & 1) << (3 * bit + k);
    }
  }
  for (let i = 0; i < cells.length; i++) keys[i] = keys[i] * cells.length + i;
  keys.sort();
  return cells.map((_, i) => cells[keys[i] % cells.length]);
}

/** Assembles K = ∫ Bᵀ D B over `cells` into `values`, which start at zero, on a graph whose node for each node of the solid is `local`. */
export function assembleStiffness(
  solid: Solid,
  cells: Int32Array,
  local: Int32Array,
  materialOf: MaterialOf,
  graph: Graph,
  values: Float64Array,
): void {
  const d = solid.dimension;
  const stiffness = new CellStiffness(solid);
  const { map } = stiffness.element;
  const sorted = values.byteLength > CACHED_BYTES ? alongCurve(solid, cells) : cells;
  for (let i = 0; i < sorted.length; i++) {
    stiffness.bind(sorted[i], materialOf(sorted[i]));
    const { nodes, type } = map;
    // Each pair of nodes goes to the lower triangle alone, which halves the work.
    for (let a = 0; a < type.nodeCount; a++)
      for (let b = 0, row = local[nodes[a]]; b < type.nodeCount; b++) {
        const column = local[nodes[b]];
        if (column <= row) stiffness.addBlock(a, b, values, d * d * findEntry(graph, row, column));
      }
  }
  mirrorLower(graph, d, values);
}

function mirrorLower({ offsets, items }: Graph, d: number, values: Float64Array): void {
  // Columns come in ascending order, so each one's entries below the diagonal are met in their own order.
  const next = new Int32Array(offsets);
  for (let row = 0; row + 1 < offsets.length; row++)
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const from = next[items[at]]++;
      if (items[at] <= row) continue;
      for (let i = 0; i < d; i++)
        for (let j = 0; j < d; j++) values[d * (d * at + i) + j] = values[d * (d * from + j) + i];
    }
}
