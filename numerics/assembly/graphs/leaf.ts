// Greedy ordering of a small piece, on bit sets. The separators round the piece (its halo) count towards the fill.
import { Graph } from './graph';
import { filled, Ints, ints, mark, release } from './stack';

// @inline
function flip(set: usize, bit: i32): void {
  const word = set + <usize>(bit >> 6) * 8;
  store<u64>(word, load<u64>(word) ^ ((<u64>1) << (<u64>bit)));
}

/** Adds `other` to `set` and returns its new size. */
// @inline
function unite(set: usize, other: usize, bytes: usize): i32 {
  let size: u64 = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    const word = load<u64>(set + at) | load<u64>(other + at);
    store<u64>(set + at, word);
    size += popcnt(word);
  }
  return <i32>size;
}

/** Eliminates, each time, the vertex with the least estimated fill. Each set holds a vertex and its neighbours. */
function eliminate(size: i32, sets: usize, bytes: usize, labels: Ints, order: Ints): void {
  const scores = ints(size);
  const alive = ints(size);
  const places = ints(size);
  for (let v = 0; v < size; v++) {
    const degree = unite(sets + <usize>v * bytes, sets + <usize>v * bytes, bytes) - 1;
    scores[v] = degree * (degree - 1);
    alive[v] = places[v] = v;
  }
  for (let left = size; left > 0; left--) {
    let best = 0;
    for (let at = 1, least = scores[0]; at < left; at++) {
      if (scores[at] >= least) continue;
      least = scores[at];
      best = at;
    }
    const v = alive[best];
    order[size - left] = labels[v];
    alive[best] = alive[left - 1];
    scores[best] = scores[left - 1];
    places[alive[best]] = best;
    const clique = sets + <usize>v * bytes;
    const joined = unite(clique, clique, bytes) - 2;
    for (let base = 0; base < size; base += 64) {
      for (let word = load<u64>(clique + <usize>(base >> 3)); word != 0; word &= word - 1) {
        const u = base + <i32>ctz(word);
        if (u >= size) break;
        if (u == v) continue;
        const degree = unite(sets + <usize>u * bytes, clique, bytes) - 2;
        flip(sets + <usize>u * bytes, v);
        // Pairs of neighbours, less those that the new clique has already joined.
        scores[places[u]] = degree * (degree - 1) - joined * (joined - 1);
      }
    }
  }
}

/** Orders the vertices `labels` of `whole`. `local` holds -1 for every vertex, before and after. */
export function orderLeaf(whole: Graph, labels: Ints, size: i32, local: Ints, order: Ints): void {
  const top = mark();
  const offsets = whole.offsets;
  const items = whole.items;
  const seen = ints(whole.size);
  let count = 0;
  for (; count < size; count++) local[(seen[count] = labels[count])] = count;
  for (let v = 0; v < size; v++) {
    for (let at = offsets[labels[v]], end = offsets[labels[v] + 1]; at < end; at++) {
      if (local[items[at]] >= 0) continue;
      seen[count] = items[at];
      local[items[at]] = count++;
    }
  }
  const bytes = <usize>((count + 63) >> 6) * 8;
  const sets = changetype<usize>(filled(size * <i32>(bytes / 4), 0));
  for (let v = 0; v < size; v++) {
    const set = sets + <usize>v * bytes;
    flip(set, v);
    for (let at = offsets[labels[v]], end = offsets[labels[v] + 1]; at < end; at++) flip(set, local[items[at]]);
  }
  for (let at = 0; at < count; at++) local[seen[at]] = -1;
  eliminate(size, sets, bytes, labels, order);
  release(top);
}
