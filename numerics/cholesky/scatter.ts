import type { Graph } from '../graph.js';
import { kernelsOn } from '../kernels.js';
import type { Symbolic } from './analyse.js';
import { STAGED } from './layout.js';

/** Writes a block matrix, or its trailing part, into the factor at `offset`. It passes through the arena a few entries at a time. */
export function scatterMatrix(
  symbolic: Symbolic,
  memory: WebAssembly.Memory,
  offset: number,
  graph: Graph,
  values: Float64Array,
  trailing: boolean,
): void {
  const { block, panels, position, regions } = symbolic;
  const { offsets, items } = graph;
  const area = block * block;
  if (offsets.length !== position.length + 1 || values.length < items.length * area) {
    throw new RangeError('The matrix does not have the size that was analysed');
  }
  const { buffer } = memory;
  const copy = (array: Int32Array, address: number): void => new Int32Array(buffer, address, array.length).set(array);
  const [structure, factor, diagonal] = [regions.structure, regions.values, regions.diagonal].map((at) => offset + at);
  const blocks = new Float64Array(buffer, offset + regions.scratch, STAGED * area);
  const itemsAt = blocks.byteOffset + blocks.byteLength;
  const positionAt = itemsAt + 4 * STAGED;
  const offsetsAt = positionAt + position.byteLength;
  copy(symbolic.structure, structure);
  copy(position, positionAt);
  copy(offsets, offsetsAt);

  const kernels = kernelsOn(memory);
  kernels.resetPanels(structure, trailing ? symbolic.firstBoundaryPanel : 0, panels, factor, diagonal);
  for (let from = 0; from < items.length; from += STAGED) {
    const to = Math.min(items.length, from + STAGED);
    copy(items.subarray(from, to), itemsAt);
    blocks.set(values.subarray(from * area, to * area));
    kernels.scatterEntries(
      structure,
      panels,
      factor,
      diagonal,
      block,
      position.length,
      positionAt,
      offsetsAt,
      itemsAt,
      blocks.byteOffset,
      from,
      to,
      trailing ? symbolic.firstBoundaryRow : 0,
    );
  }
}
