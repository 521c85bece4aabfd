import type { Graph } from '../graph.js';
import type { Symbolic } from './analyse.js';
import { BELOW, FIRST, RECORD, ROWS, TILE, triangleSize, WIDTH } from './layout.js';

/** Notes where each row of a panel has its first column, within the factor's values. */
function placeRows(structure: Int32Array, record: number, places: Int32Array): void {
  const first = structure[record + FIRST];
  const width = structure[record + WIDTH];
  const rows = structure[record + ROWS];
  const start = 16 * structure[record + TILE];
  for (let i = 0; i < width; i++) places[first + i] = start + triangleSize(i & ~3) + (i & 3);
  const strips = start + triangleSize(width);
  for (let i = structure[record + BELOW] - 1; i >= 0; i--) {
    places[structure[rows + i]] = strips + (i & ~3) * width + (i & 3);
  }
}

/** Writes the lower triangle of a block matrix into the zeroed panels, and its diagonal into `diagonal`. */
export function scatterMatrix(
  symbolic: Symbolic,
  graph: Graph,
  values: Float64Array,
  panels: Float64Array,
  diagonal: Float64Array,
): void {
  const { block, structure, position, owner } = symbolic;
  const { offsets, items } = graph;
  const places = new Int32Array(symbolic.rows);
  const scatterColumn = (column: number, shift: number): void => {
    const node = owner[column];
    if (node < 0) panels[places[column] + shift] = 1;
    else {
      const component = column - position[node];
      for (let at = offsets[node], end = offsets[node + 1]; at < end; at++) {
        const row = position[items[at]];
        const source = (at * block + component) * block;
        for (let k = Math.max(0, column - row); k < block; k++) panels[places[row + k] + shift] = values[source + k];
      }
    }
    diagonal[column] = panels[places[column] + shift];
  };
  for (let record = 0; record < symbolic.panels * RECORD; record += RECORD) {
    placeRows(structure, record, places);
    for (let j = 0; j < structure[record + WIDTH]; j++) scatterColumn(structure[record + FIRST] + j, 4 * j);
  }
}
