// The elimination tree and the column counts of the factor, in nodes.
import { allocate, filled, Ints, ints, mark, release } from './stack';

/** Columns are numbered in postorder. The first four fields are read by cholesky/analyse.ts. */
@unmanaged
export class Tree {
  /** Sums over the columns, their heights counted in nodes with the diagonal. */
  heights: f64;
  squaredHeights: f64;
  boundaryHeights: f64;
  boundaryColumns: f64;
  size: i32;
  /** The node of each column. */
  order: Ints;
  parent: Ints;
  height: Ints;
  /** 1 for the columns of boundary nodes and their ancestors. */
  visited: Ints;
}

function invert(order: Ints, size: i32): Ints {
  const rank = ints(size);
  for (let j = 0; j < size; j++) rank[order[j]] = j;
  return rank;
}

/** Liu's algorithm, with path compression. */
function findParents(size: i32, offsets: Ints, items: Ints, order: Ints): Ints {
  const rank = invert(order, size);
  const parent = filled(size, -1);
  const ancestor = filled(size, -1);
  for (let j = 0; j < size; j++) {
    for (let at = offsets[order[j]], end = offsets[order[j] + 1]; at < end; at++) {
      for (let i = rank[items[at]]; i >= 0 && i < j;) {
        const next = ancestor[i];
        ancestor[i] = j;
        if (next < 0) parent[i] = j;
        i = next;
      }
    }
  }
  return parent;
}

/** Renumbers so that every subtree is a range that ends at its root. Returns the start of each column's range. */
function postorder(tree: Tree, order: Ints, parent: Ints): Ints {
  const size = tree.size;
  const descendants = filled(size, 0);
  for (let j = 0; j < size; j++) if (parent[j] >= 0) descendants[parent[j]] += descendants[j] + 1;
  const place = ints(size);
  const free = ints(size);
  const first = ints(size);
  let freeForRoots = size - 1;
  for (let j = size - 1; j >= 0; j--) {
    const above = parent[j];
    const at = above < 0 ? freeForRoots : free[above];
    if (above < 0) freeForRoots -= descendants[j] + 1;
    else free[above] -= descendants[j] + 1;
    place[j] = at;
    free[j] = at - 1;
    first[at] = at - descendants[j];
    tree.order[at] = order[j];
    tree.parent[at] = above < 0 ? -1 : place[above];
  }
  return first;
}

/**
 * Gilbert, Ng and Peyton: row i of L is a subtree. With +1 at its leaves and -1 at the common ancestors of
 * successive leaves and above its root, the sum under a column tells whether that column holds the row.
 */
function countColumns(tree: Tree, offsets: Ints, items: Ints, first: Ints): void {
  const size = tree.size;
  const parent = tree.parent;
  const height = tree.height;
  const rank = invert(tree.order, size);
  const lastLeaf = filled(size, -1);
  const link = filled(size, -1);
  for (let j = 0; j < size; j++) {
    if (first[j] == j) height[j] += 1;
    for (let at = offsets[tree.order[j]], end = offsets[tree.order[j] + 1]; at < end; at++) {
      const i = rank[items[at]];
      if (i <= j || lastLeaf[i] >= first[j]) continue;
      let leaf = lastLeaf[i];
      lastLeaf[i] = j;
      height[j] += 1;
      if (leaf < 0) continue;
      let common = leaf;
      while (link[common] >= 0) common = link[common];
      height[common] -= 1;
      while (leaf != common) {
        const next = link[leaf];
        link[leaf] = common;
        leaf = next;
      }
    }
    link[j] = parent[j];
    if (parent[j] >= 0) height[parent[j]] += height[j] - 1;
  }
}

/** `onBoundary` holds 1 for a boundary node and 0 for the others. */
export function eliminationTree(size: i32, offsets: Ints, items: Ints, order: Ints, onBoundary: Ints): Tree {
  const tree = changetype<Tree>(allocate(offsetof<Tree>()));
  tree.size = size;
  tree.order = ints(size);
  tree.parent = ints(size);
  tree.height = filled(size, 0);
  tree.visited = filled(size, 0);
  const top = mark();
  countColumns(tree, offsets, items, postorder(tree, order, findParents(size, offsets, items, order)));
  tree.heights = tree.squaredHeights = tree.boundaryHeights = tree.boundaryColumns = 0;
  for (let j = 0; j < size; j++) {
    const height = <f64>tree.height[j];
    tree.heights += height;
    tree.squaredHeights += height * height;
    if (!onBoundary[tree.order[j]] && !tree.visited[j]) continue;
    tree.boundaryHeights += height;
    tree.boundaryColumns += 1;
    tree.visited[j] = 1;
    if (tree.parent[j] >= 0) tree.visited[tree.parent[j]] = 1;
  }
  release(top);
  return tree;
}
