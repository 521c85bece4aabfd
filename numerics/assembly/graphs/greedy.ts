// Approximate minimum fill on the quotient graph (Amestoy, Davis and Duff; the score is Rothberg and Eisenstat's).
// An eliminated vertex becomes an element, the clique of its neighbours; vertices with equal neighbours are merged.
// Vertices of the halo count towards the fill, but are never eliminated.
import { filled, Ints, ints, mark, release } from './stack';

const BUCKETS = 1024;
const HASHES = 1024;

@unmanaged
class Vertex {
  /** A vertex lists its elements, then its other neighbours; an element lists its vertices. */
  list: Ints;
  length: i32;
  elements: i32;
  /** Vertices it stands for; 0 once merged or eliminated. */
  weight: i32;
  /** A bound on the weight of its neighbours. An element's is exact, and -1 once it is absorbed. */
  degree: i32;
  /** The last pivot that reached it. */
  stamp: i32;
  /** An element's weight outside the pivot's clique; a vertex's hash. */
  outside: i32;
  /** Links within a bucket of equal scores, or a chain of equal hashes. */
  next: i32;
  previous: i32;
  bucket: i32;
  /** A ring through the vertices it stands for. */
  twin: i32;
}

let vertices: usize = 0;
let inner = 0;
let everyone = 0;
let heads = changetype<Ints>(0);
let hashHeads = changetype<Ints>(0);
let lowest = 0;

// @inline
function vertex(v: i32): Vertex {
  return changetype<Vertex>(vertices + <usize>v * offsetof<Vertex>());
}

/** Files `v` by the fill it would cause: pairs of neighbours, less those that a clique of `joined` has already. */
// @inline
function file(v: i32, joined: i32): void {
  const own = vertex(v);
  const fill = <f32>(own.degree - joined) * <f32>(own.degree + joined);
  const bucket = min(<i32>(sqrt<f32>(fill / <f32>own.weight) * 3), BUCKETS - 1);
  own.bucket = bucket;
  own.previous = -1;
  own.next = heads[bucket];
  if (own.next >= 0) vertex(own.next).previous = v;
  heads[bucket] = v;
  lowest = min(lowest, bucket);
}

// @inline
function unfile(own: Vertex): void {
  if (own.next >= 0) vertex(own.next).previous = own.previous;
  if (own.previous >= 0) vertex(own.previous).next = own.next;
  else heads[own.bucket] = own.next;
}

// @inline
function merge(kept: Vertex, gone: Vertex): void {
  const twin = kept.twin;
  kept.twin = gone.twin;
  gone.twin = twin;
  gone.weight = 0;
}

/** Adds the listed vertices to the pivot's clique, and takes their weight off what their elements have outside it. */
function gather(p: i32, list: Ints, count: i32): void {
  const pivot = vertex(p);
  for (let at = 0; at < count; at++) {
    const own = vertex(list[at]);
    if (own.weight == 0 || own.stamp == p) continue;
    own.stamp = p;
    pivot.list[pivot.length++] = list[at];
    pivot.degree += own.weight;
    if (list[at] < inner) unfile(own);
    for (let k = 0; k < own.elements; k++) {
      const element = vertex(own.list[k]);
      element.outside = (element.stamp == p ? element.outside : element.degree) - own.weight;
      element.stamp = p;
    }
  }
}

/** Replaces by the pivot all that its clique covers in the list of `own`. Returns the weight left outside. */
function prune(p: i32, own: Vertex): i32 {
  const list = own.list;
  let outside = 0;
  let hash = 0;
  let kept = 0;
  for (let at = 0; at < own.elements; at++) {
    const element = vertex(list[at]);
    if (element.degree < 0 || element.outside == 0) continue;
    outside += element.outside;
    hash += list[at];
    list[kept++] = list[at];
  }
  const elements = kept;
  for (let at = own.elements; at < own.length; at++) {
    const other = vertex(list[at]);
    if (other.weight == 0 || other.stamp == p) continue;
    outside += other.weight;
    hash += list[at];
    list[kept++] = list[at];
  }
  list[kept] = list[elements];
  list[elements] = p;
  own.elements = elements + 1;
  own.length = kept + 1;
  own.outside = hash & (HASHES - 1);
  return outside;
}

function sameNeighbours(a: Vertex, b: Vertex): bool {
  if (a.length != b.length) return false;
  for (let i = 0; i < a.length; i++) {
    let j = i;
    for (let tried = 1; a.list[i] != b.list[j]; tried++) {
      if (tried == a.length) return false;
      if (++j == a.length) j = 0;
    }
  }
  return true;
}

/** Turns `p` into an element, and scores its neighbours again. */
function eliminate(p: i32): void {
  const pivot = vertex(p);
  const list = pivot.list;
  const length = pivot.length;
  unfile(pivot);
  pivot.list = ints(min(pivot.degree, everyone));
  pivot.length = pivot.degree = pivot.weight = 0;
  for (let at = 0; at < pivot.elements; at++) {
    const element = vertex(list[at]);
    gather(p, element.list, element.length);
    element.degree = -1;
  }
  gather(p, list.from(pivot.elements), length - pivot.elements);

  const clique = pivot.list;
  for (let at = 0; at < pivot.length; at++) {
    const own = vertex(clique[at]);
    own.degree = min(own.degree, prune(p, own));
    if (clique[at] >= inner) continue;
    if (own.length == 1) {
      pivot.degree -= own.weight;
      merge(pivot, own);
      continue;
    }
    let same = hashHeads[own.outside];
    while (same >= 0 && !sameNeighbours(own, vertex(same))) same = vertex(same).next;
    if (same >= 0) {
      vertex(same).weight += own.weight;
      merge(vertex(same), own);
    } else {
      own.next = hashHeads[own.outside];
      hashHeads[own.outside] = clique[at];
    }
  }
  let kept = 0;
  for (let at = 0; at < pivot.length; at++) {
    const v = clique[at];
    const own = vertex(v);
    if (own.weight == 0) continue;
    clique[kept++] = v;
    if (v >= inner) continue;
    hashHeads[own.outside] = -1;
    own.degree += pivot.degree - own.weight;
    file(v, pivot.degree - own.weight);
  }
  pivot.length = kept;
}

/** Numbers the vertices `labels` from 0 and their halo after them, and copies their adjacency. */
function setUp(nodes: i32, offsets: Ints, items: Ints, labels: Ints, local: Ints): void {
  const seen = ints(nodes);
  let count = 0;
  for (; count < inner; count++) local[(seen[count] = labels[count])] = count;
  for (let v = 0; v < inner; v++) {
    for (let at = offsets[labels[v]], end = offsets[labels[v] + 1]; at < end; at++) {
      if (local[items[at]] >= 0) continue;
      seen[count] = items[at];
      local[items[at]] = count++;
    }
  }
  everyone = count;
  vertices = changetype<usize>(filled(count * <i32>(offsetof<Vertex>() / 4), 0));
  for (let v = 0; v < count; v++) {
    const own = vertex(v);
    own.list = ints(offsets[seen[v] + 1] - offsets[seen[v]]);
    for (let at = offsets[seen[v]], end = offsets[seen[v] + 1]; at < end; at++) {
      const u = local[items[at]];
      if (u >= 0 && u != v && min(u, v) < inner) own.list[own.length++] = u;
    }
    own.degree = own.length;
    own.weight = 1;
    own.stamp = -1;
    own.twin = v;
    if (v < inner) file(v, 0);
  }
  for (let v = 0; v < count; v++) local[seen[v]] = -1;
}

/** Orders the vertices `labels` of a graph, the rest being the halo. `local` holds -1 a vertex, before and after. */
export function orderGreedily(
  nodes: i32,
  offsets: Ints,
  items: Ints,
  labels: Ints,
  size: i32,
  local: Ints,
  order: Ints,
): void {
  const top = mark();
  inner = size;
  lowest = 0;
  heads = filled(BUCKETS, -1);
  hashHeads = filled(HASHES, -1);
  setUp(nodes, offsets, items, labels, local);
  for (let placed = 0; placed < size;) {
    while (heads[lowest] < 0) lowest++;
    const p = heads[lowest];
    eliminate(p);
    order[placed++] = labels[p];
    for (let v = vertex(p).twin; v != p; v = vertex(v).twin) order[placed++] = labels[v];
  }
  release(top);
}
