// Groups columns into supernodes, accepting explicit zeros where that saves time.
import { allocate, filled, Ints, ints } from './stack';
import { Tree } from './tree';

/** Children come before parents, and those that a boundary solve visits come last. Sizes are in nodes. */
@unmanaged
export class Supernodes {
  count: i32;
  firstVisited: i32;
  /** Supernode s holds nodes[starts[s]..starts[s + 1]]. */
  starts: Ints;
  nodes: Ints;
  ofNode: Ints;
  parent: Ints;
  below: Ints;
}

// @inline
export function padded(count: i32): i32 {
  return (count + 3) & ~3;
}

/** Costs in multiply-adds: of scattering one entry of an update, of storing one entry, and of a supernode. */
const SCATTER: f64 = 8;
const STORAGE: f64 = 60;
const OVERHEAD: f64 = 1500;

function cost(columns: i32, rows: i32): f64 {
  const w = <f64>padded(columns);
  const m = <f64>padded(rows);
  const products = (w * (m * m + w * m + (w * w) / 3)) / 2;
  return products + (SCATTER * m * m) / 2 + STORAGE * (w * (m + w / 2 + 2) + m) + OVERHEAD;
}

/** Fills `width` and returns, for each column, the last column of its supernode. */
function amalgamate(tree: Tree, block: i32, width: Ints): Ints {
  const size = tree.size;
  const parent = tree.parent;
  const height = tree.height;
  const last = ints(size);
  for (let j = size - 1; j >= 0; j--) {
    const nested = parent[j] == j + 1 && height[j] == height[j + 1] + 1 && tree.visited[j] == tree.visited[j + 1];
    last[j] = nested ? last[j + 1] : j;
    width[last[j]] += 1;
  }
  for (let j = 0; j < size; j++) {
    if (last[j] != j || parent[j] < 0) continue;
    const above = last[parent[j]];
    if (tree.visited[j] != tree.visited[above]) continue;
    const rows = block * (height[above] - 1);
    const apart = cost(block * width[j], block * (height[j] - 1)) + cost(block * width[above], rows);
    if (cost(block * (width[j] + width[above]), rows) > apart) continue;
    width[above] += width[j];
    last[j] = above;
  }
  for (let j = size - 1; j >= 0; j--) last[j] = last[last[j]];
  return last;
}

export function findSupernodes(tree: Tree, block: i32): Supernodes {
  const size = tree.size;
  const width = filled(size, 0);
  const last = amalgamate(tree, block, width);
  const found = changetype<Supernodes>(allocate(offsetof<Supernodes>()));
  found.starts = filled(size + 1, 0);
  found.nodes = ints(size);
  found.ofNode = ints(size);
  found.parent = ints(size);
  found.below = ints(size);
  const number = ints(size);
  const next = ints(size);
  let count = 0;
  for (let visited = 0; visited < 2; visited++) {
    found.firstVisited = count;
    for (let j = 0; j < size; j++) {
      if (last[j] != j || tree.visited[j] != visited) continue;
      next[count] = found.starts[count];
      found.starts[count + 1] = found.starts[count] + width[j];
      found.below[count] = tree.height[j] - 1;
      number[j] = count++;
    }
  }
  found.count = count;
  for (let j = 0; j < size; j++) {
    const s = number[last[j]];
    found.nodes[next[s]] = tree.order[j];
    next[s] += 1;
    found.ofNode[tree.order[j]] = s;
    if (last[j] == j) found.parent[s] = tree.parent[j] < 0 ? -1 : number[last[tree.parent[j]]];
  }
  return found;
}
