// The work on one piece that comes before any solve. These run in the workers.
import { InputError } from '../../base/errors.js';
import { share, sharedFloats } from '../../base/shared.js';
import { analyse, type Symbolic } from '../../numerics/cholesky/analyse.js';
import { Factor } from '../../numerics/cholesky/factor.js';
import type { BlockMatrix } from '../../numerics/cholesky/scatter.js';
import type { Graph } from '../../numerics/graph.js';
import { graphOfCliques } from '../../numerics/pattern.js';
import { nodeCount } from '../../substructures/solid.js';
import { assembleStiffness } from '../../substructures/stiffness.js';
import { restrainMatrix } from '../../substructures/supports.js';
import { Instance } from '../model/instance/instance.js';
import { assembleSpring } from '../model/loads/springs.js';
import { bodyName, type Model } from '../model/model.js';
import { addTraceSprings } from '../model/trace.js';
import type { Layout, Piece } from './layout.js';
import type { Operators } from './operators.js';
import { Refinement } from './refinement.js';

function localNumbers({ solid }: Model, { nodes }: Piece): Int32Array {
  const local = new Int32Array(nodeCount(solid));
  for (let i = 0; i < nodes.length; i++) local[nodes[i]] = i;
  return local;
}

/** Nodes are neighbours when a cell or a row of the trace has both. */
export function pieceGraph(model: Model, layout: Layout, index: number): Graph {
  const piece = layout.pieces[index];
  const { cells, trace } = piece;
  const all = model.solid.cells;
  const local = localNumbers(model, piece);
  const offsets = new Int32Array(cells.length + trace.offsets.length);
  for (let i = 0; i < cells.length; i++)
    offsets[i + 1] = offsets[i] + all.offsets[cells[i] + 1] - all.offsets[cells[i]];
  const end = offsets[cells.length];
  const items = new Int32Array(end + trace.nodes.length);
  for (let i = 0; i < cells.length; i++)
    for (let at = offsets[i], from = all.offsets[cells[i]]; at < offsets[i + 1]; at++)
      items[at] = local[all.nodes[from++]];
  items.set(trace.nodes, end);
  offsets.set(
    trace.offsets.map((offset) => offset + end),
    cells.length,
  );
  const graph = graphOfCliques(piece.nodes.length, offsets, items);
  return { offsets: share(graph.offsets), items: share(graph.items) };
}

export function analysePiece(
  model: Model,
  layout: Layout,
  index: number,
  graph: Graph,
  expectedSolves: number,
): Symbolic {
  return analyse(
    graph,
    model.solid.dimension,
    Int32Array.from(new Set(layout.pieces[index].trace.nodes)).sort(),
    expectedSolves,
  );
}

/** K at a point of the variables, in a step. A material's law scales a whole piece by its gain, so springs are divided by that. */
export function assemblePiece(
  model: Model,
  layout: Layout,
  index: number,
  graph: Graph,
  point = model.reference,
  step = model.times.length - 1,
  room?: Float64Array,
): Float64Array {
  // A fresh page that is read before it is written faults twice.
  const values = (room ?? sharedFloats(model.solid.dimension ** 2 * graph.items.length)).fill(0);
  const piece = layout.pieces[index];
  const { solid, parts, springs } = model;
  const [instance, local] = [new Instance(model, point), localNumbers(model, piece)];
  assembleStiffness(solid, piece.cells, local, instance.materialsAt(step), graph, values);
  const own = new Set(springs.length > 0 ? piece.cells : []);
  for (const spring of springs) {
    const ofParts = parts.map(
      ({ material }) => instance.springStiffness(spring, step) / instance.materialLaw(step, material).gain,
    );
    assembleSpring(solid, spring, (cell) => (own.has(cell) ? ofParts[solid.part[cell]] : 0), local, graph, values);
  }
  return values;
}

/** The factor of a piece that the solves of one workspace use. */
export function factorOf(operators: Operators, index: number, workspace: number): Factor {
  const { symbolic, arena, factors, overflows } = operators.pieces[index];
  return new Factor(
    symbolic,
    operators.arenas[arena],
    factors[workspace] ?? factors[0],
    overflows[workspace] ?? overflows[0],
  );
}

/** A copy of the rows of K that the interfaces or the supports change. The other rows are empty. */
function changingRows(
  { supports, solid }: Model,
  { nodes, trace }: Piece,
  { graph, values }: BlockMatrix,
): BlockMatrix {
  const area = solid.dimension ** 2;
  const changes = new Uint8Array(nodes.length);
  for (let at = 0; at < trace.nodes.length; at++) changes[trace.nodes[at]] = 1;
  for (let row = 0; row < nodes.length; row++)
    if (supports.index[nodes[row]] >= 0)
      for (let at = graph.offsets[row]; at < graph.offsets[row + 1]; at++) changes[graph.items[at]] = 1;
  const offsets = new Int32Array(nodes.length + 1);
  for (let row = 0; row < nodes.length; row++)
    offsets[row + 1] = offsets[row] + changes[row] * (graph.offsets[row + 1] - graph.offsets[row]);
  const items = new Int32Array(offsets[nodes.length]);
  const copy = new Float64Array(area * items.length);
  for (let row = 0; row < nodes.length; row++) {
    if (!changes[row]) continue;
    items.set(graph.items.subarray(graph.offsets[row], graph.offsets[row + 1]), offsets[row]);
    copy.set(values.subarray(area * graph.offsets[row], area * graph.offsets[row + 1]), area * offsets[row]);
  }
  return { graph: { offsets, items }, values: copy };
}

/** Opens the factorisation of K + search · Bᵀ k A B, with the supports applied. Any worker may then help with it. */
export function openPiece(
  model: Model,
  operators: Operators,
  index: number,
  workspace = 0,
  stiffness = operators.pieces[index].stiffness,
): void {
  const d = model.solid.dimension;
  const { layout, search } = operators;
  const { nodes, trace } = layout.pieces[index];
  const whole = operators.pieces[index].graph;
  const { graph, values } = changingRows(model, layout.pieces[index], { graph: whole, values: stiffness });
  const springs = Float64Array.from(trace.pointSides, (side) => search * layout.k[side] * layout.areas[side >> 1]);
  addTraceSprings(trace, d, springs, graph, values);
  restrainMatrix(model.supports, d, nodes, graph, values);
  factorOf(operators, index, workspace).load(whole, stiffness, { graph, values });
}

/**
 * Ends a factorisation that is open. Returns the relative error that a factor in single precision leaves in a solve,
 * or 0 for one in double precision. Only the latter can tell a mechanism, which is refused.
 */
export function finishPiece(model: Model, operators: Operators, index: number, workspace = 0): number {
  const factor = factorOf(operators, index, workspace);
  const bad = factor.finish();
  const address = operators.pieces[index].workspaces[workspace];
  if (factor.symbolic.regions.precision === 'single')
    return bad < 0 ? new Refinement(model, operators, index, factor, address).contraction() : Infinity;
  if (bad < 0) return 0;
  const { solid } = model;
  const node = operators.layout.pieces[index].nodes[bad];
  const position = solid.points.subarray(3 * node, 3 * node + solid.dimension).join(', ');
  throw new InputError(
    `${model.file}: ${bodyName(model, solid.body[node])} can move freely near (${position}). ` +
      'Look for elements that hang by a single node or edge, or add a support.',
  );
}

/** Takes a share of a factorisation, if it is still open. */
export function helpFactorise(operators: Operators, index: number): void {
  factorOf(operators, index, 0).work();
}
