// Nested dissection: both sides of a small separator are ordered before it.
import { Graph, importGraph, subgraph } from './graph';
import { orderLeaf } from './leaf';
import { bisect } from './multilevel';
import { SEPARATOR } from './separator';
import { filled, Ints, ints, mark, release } from './stack';

const LEAF = 200;
const TRIES = 4;

/** Deals whole components to the lighter side. Returns false if there is only one. */
function splitComponents(graph: Graph, side: Ints): bool {
  const items = graph.items;
  const queue = ints(graph.size);
  for (let v = 0; v < graph.size; v++) side[v] = -1;
  let lead = 0;
  for (let start = 0; start < graph.size; start++) {
    if (side[start] >= 0) continue;
    const lighter = <i32>(lead > 0);
    let tail = 1;
    queue[0] = start;
    side[start] = lighter;
    for (let head = 0; head < tail && tail < graph.size; head++) {
      for (let at = graph.offsets[queue[head]], end = graph.offsets[queue[head] + 1]; at < end; at++) {
        if (side[items[at]] >= 0) continue;
        side[items[at]] = lighter;
        queue[tail++] = items[at];
      }
    }
    lead += lighter ? -tail : tail;
  }
  return lead < graph.size;
}

function orderPiece(whole: Graph, piece: Graph, local: Ints, order: Ints): void {
  if (piece.size <= LEAF) {
    orderLeaf(whole, piece.labels, piece.size, local, order);
    return;
  }
  const side = ints(piece.size);
  const tries = piece.size * 10 > whole.size ? TRIES : 1;
  if (!splitComponents(piece, side)) bisect(piece, side, piece.size / 2, true, tries);
  let placed = 0;
  for (let which = 0; which < 2; which++) {
    const top = mark();
    const part = subgraph(piece, side, which);
    if (part.size < piece.size) orderPiece(whole, part, local, order.from(placed));
    else order.copy(piece.labels, piece.size);
    placed += part.size;
    release(top);
  }
  for (let v = 0; v < piece.size; v++) if (side[v] == SEPARATOR) order[placed++] = piece.labels[v];
}

/** The vertices in order of elimination. */
export function dissect(size: i32, offsets: Ints, items: Ints): Ints {
  const order = ints(size);
  const top = mark();
  const whole = importGraph(size, offsets, items);
  orderPiece(whole, whole, filled(size, -1), order);
  release(top);
  return order;
}
