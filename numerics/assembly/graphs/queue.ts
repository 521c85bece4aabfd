import { allocate, filled, Ints, ints } from './stack';

/** Vertices by gain, the highest first: a binary heap that knows where each vertex is. */
@unmanaged
export class Queue {
  length: i32;
  vertices: Ints;
  gains: Ints;
  places: Ints;

  static create(capacity: i32): Queue {
    const queue = changetype<Queue>(allocate(offsetof<Queue>()));
    queue.length = 0;
    queue.vertices = ints(capacity);
    queue.gains = ints(capacity);
    queue.places = filled(capacity, -1);
    return queue;
  }

  @inline
  has(v: i32): bool {
    return this.places[v] >= 0;
  }

  @inline
  push(v: i32, gain: i32): void {
    this.rise(this.length++, v, gain);
  }

  change(v: i32, by: i32): void {
    const at = this.places[v];
    if (by > 0) this.rise(at, v, this.gains[at] + by);
    else this.sink(at, v, this.gains[at] + by);
  }

  pop(): i32 {
    const v = this.vertices[0];
    const last = --this.length;
    this.sink(0, this.vertices[last], this.gains[last]);
    this.places[v] = -1;
    return v;
  }

  clear(): void {
    for (let at = 0; at < this.length; at++) this.places[this.vertices[at]] = -1;
    this.length = 0;
  }

  @inline
  private put(at: i32, v: i32, gain: i32): void {
    this.vertices[at] = v;
    this.gains[at] = gain;
    this.places[v] = at;
  }

  private rise(at: i32, v: i32, gain: i32): void {
    while (at > 0) {
      const above = (at - 1) >> 1;
      if (this.gains[above] > gain) break;
      this.put(at, this.vertices[above], this.gains[above]);
      at = above;
    }
    this.put(at, v, gain);
  }

  private sink(at: i32, v: i32, gain: i32): void {
    const gains = this.gains;
    for (let child = 2 * at + 1; child < this.length; child = 2 * at + 1) {
      if (child + 1 < this.length) child += <i32>(gains[child + 1] > gains[child]);
      if (gains[child] <= gain) break;
      this.put(at, this.vertices[child], gains[child]);
      at = child;
    }
    this.put(at, v, gain);
  }
}
