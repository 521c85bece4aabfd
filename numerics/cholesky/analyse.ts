import { share } from '../../base/shared.js';
import type { Graph } from '../graph.js';
import { LoadedGraph } from '../ordering/loaded.js';
import { BELOW, layOutRegions, RECORD, type Regions, triangleSize, WIDTH } from './layout.js';
import { type Schedule, schedulePanels } from './schedule.js';

/** All that a factorisation needs but the values. It reaches a worker without a copy. */
export interface Symbolic {
  block: number;
  /** Size of a factor's region, a multiple of 64. */
  factorBytes: number;
  /** Entries of L and operations to compute it, without the zeros stored for speed. */
  nonzeros: number;
  flops: number;
  /** Entries of L that a boundary solve reads. */
  boundaryNonzeros: number;
  /** Whether the boundary was ordered last, so that the trailing block is the factor of the Schur complement. */
  condensed: boolean;
  /** Permuted unknowns, padding included. */
  rows: number;
  /** A boundary solve touches this row and all after it. */
  firstBoundaryRow: number;
  /** The row of each node's first unknown; its others follow. */
  position: Int32Array;
  /** The node of each row, or -1 for padding. */
  owner: Int32Array;
  panels: number;
  firstBoundaryPanel: number;
  structure: Int32Array;
  schedule: Schedule;
  regions: Regions;
}

/** A solve does 4 operations an entry and column, but waits on memory more than the factorisation does. */
const SOLVE_COST = 8;

/** Turns sums over the columns of nodes into figures for the unknowns. */
function measureTree(loaded: LoadedGraph, tree: number, b: number) {
  const [heights, squares, boundaryHeights, boundaryNodes] = new Float64Array(
    loaded.algorithms.memory.buffer,
    tree >>> 0,
    4,
  );
  // A node of height h has columns of b h - k entries, for k < b.
  const sumK = (b * (b - 1)) / 2;
  const sumK2 = (sumK * (2 * b - 1)) / 3;
  return {
    nonzeros: b * b * heights - sumK * loaded.size,
    flops: b ** 3 * squares - 2 * b * sumK * heights + sumK2 * loaded.size,
    boundaryNonzeros: b * b * boundaryHeights - sumK * boundaryNodes,
  };
}

/**
 * Orders a matrix of `block` unknowns a node by nested dissection and lays out its factor. The `boundary` nodes go
 * last if that makes one factorisation and `expectedSolves` boundary solves of one column cheaper.
 */
export function analyse(graph: Graph, block: number, boundary: Int32Array, expectedSolves: number): Symbolic {
  const loaded = new LoadedGraph(graph);
  const { algorithms, size, offsets, items } = loaded;
  const marks = new Int32Array(size);
  for (let at = 0; at < boundary.length; at++) marks[boundary[at]] = 1;
  const onBoundary = loaded.store(marks);
  const order = algorithms.dissect(size, offsets, items);
  const plan = (condensed: boolean) => {
    const tree = algorithms.eliminationTree(size, offsets, items, order, onBoundary, condensed);
    const figures = measureTree(loaded, tree, block);
    return { tree, condensed, figures, cost: figures.flops + expectedSolves * SOLVE_COST * figures.boundaryNonzeros };
  };
  const free = plan(false);
  const last = boundary.length > 0 ? plan(true) : free;
  const { tree, condensed, figures } = last.cost < free.cost ? last : free;

  const layout = loaded.ints(algorithms.layOutPanels(tree, offsets, items, block), 8);
  const [panels, firstBoundaryPanel, rows, firstBoundaryRow, structureAt, structureLength, positionAt, ownerAt] =
    layout;
  const structure = share(loaded.ints(structureAt, structureLength));
  const regions = layOutRegions(panels, structureLength, rows);
  let stored = 0;
  for (let at = 0; at < panels * RECORD; at += RECORD) {
    stored += triangleSize(structure[at + WIDTH]) + structure[at + WIDTH] * structure[at + BELOW];
  }
  return {
    ...figures,
    block,
    factorBytes: regions.values + 8 * stored,
    condensed,
    rows,
    firstBoundaryRow,
    position: share(loaded.ints(positionAt, size)),
    owner: share(loaded.ints(ownerAt, rows)),
    panels,
    firstBoundaryPanel,
    structure,
    schedule: schedulePanels(structure, panels),
    regions,
  };
}
