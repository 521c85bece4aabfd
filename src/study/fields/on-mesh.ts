import { faceBoxes } from '../../../interfaces/surfaces/boxes.js';
import { type Cells, typeOf } from '../../../mesh/elements/cells.js';
import { Mapping } from '../../../mesh/elements/mapping.js';
import { type ElementType, MAX_NODES } from '../../../mesh/elements/types.js';
import type { FieldData, FieldSample, Sampler } from './data.js';
import { BoxSearch } from './nearest.js';

const NEWTON_STEPS = 20;
/** The cells that are tried for a place that none holds. */
const NEAR_CELLS = 32;
/** A box is grown by this share of its diagonal, which holds the bulge of a curved cell. */
const BULGE = 0.05;

const diagonalOf = (box: Float64Array): number => Math.hypot(box[3] - box[0], box[4] - box[1], box[5] - box[2]);

/** Brings reference coordinates back into their element. */
function clampInto({ family, dimension }: ElementType, xi: number[]): void {
  const shared = family === 'tetrahedron' ? 3 : family === 'triangle' || family === 'wedge' ? 2 : 0;
  let sum = 0;
  for (let k = 0; k < dimension; k++) {
    xi[k] = Math.max(0, k < shared ? xi[k] : Math.min(1, xi[k]));
    if (k < shared) sum += xi[k];
  }
  for (let k = 0; k < shared && sum > 1; k++) xi[k] /= sum;
  for (let k = 0; k < 2 && family === 'pyramid'; k++) xi[k] = Math.min(xi[k], 1 - xi[2]);
}

/** Interpolates with the cells' shape functions. Outside them it goes on along the gradient of the nearest cell. */
export function meshSampler({ points, values }: FieldData, cells: Cells): Sampler {
  const boxes = faceBoxes({ points, cells }, (cell) => (typeOf(cells, cell).order > 1 ? BULGE : 0));
  const d = typeOf(cells, 0).dimension;
  const search = new BoxSearch(boxes, d);
  const map = new Mapping(points);
  const [N, dN, offset] = [MAX_NODES, 3 * MAX_NODES, 3].map((length) => new Float64Array(length));

  const inCell = (cell: number, place: Float64Array): FieldSample => {
    const type = map.bind(cells, cell);
    const xi = [0, 1, 2].map((k) => type.nodes.reduce((sum, node) => sum + node[k], 0) / type.nodeCount);
    const sample = { value: NaN, outside: Infinity, spacing: diagonalOf(boxes.subarray(6 * cell)) / 4 };
    for (let step = 0; step < NEWTON_STEPS; step++) {
      type.shape(xi, N, dN);
      map.differentiate(dN);
      map.locate(N);
      for (let k = 0; k < d; k++) offset[k] = place[k] - map.x[k];
      let value = 0;
      for (let a = 0; a < type.nodeCount; a++) {
        let weight = N[a];
        for (let k = 0; k < d; k++) weight += map.gradients[3 * a + k] * offset[k];
        value += weight * values[map.nodes[a]];
      }
      const outside = Math.hypot(offset[0], offset[1], offset[2]);
      // The Jacobian vanishes at the corner of a collapsed cell.
      if (!Number.isFinite(value) || outside >= sample.outside * (1 - 1e-3)) break;
      Object.assign(sample, { value, outside });
      if (outside <= 1e-9 * sample.spacing) break;
      for (let k = 0; k < d; k++) for (let i = 0; i < d; i++) xi[k] += map.inverse[3 * k + i] * offset[i];
      clampInto(type, xi);
    }
    return sample;
  };

  return (place) => {
    let best: FieldSample = { value: NaN, outside: Infinity, spacing: 0 };
    const holds = (cell: number): boolean => {
      const sample = inCell(cell, place);
      if (sample.outside < best.outside) best = sample;
      return best.outside <= 1e-9 * best.spacing;
    };
    if (!search.holding(place).some(holds)) search.nearest(place, NEAR_CELLS).some(({ i }) => holds(i));
    return best;
  };
}
