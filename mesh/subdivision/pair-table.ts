import { withRoom } from '../growing.js';

/** A map from unordered pairs of nodes to integers. Pairs are chained under their higher node. */
export class PairTable {
  private head = new Int32Array(0);
  /** Three integers a pair: the lower node, the value, and the next link. Links start at 3, so that 0 is none. */
  private links = new Int32Array(0);
  private end = 3;

  /** The value, or -1. */
  get(a: number, b: number): number {
    const high = a > b ? a : b;
    const low = a > b ? b : a;
    if (high >= this.head.length) return -1;
    const { links } = this;
    for (let at = this.head[high]; at > 0; at = links[at + 2]) if (links[at] === low) return links[at + 1];
    return -1;
  }

  /** Adds a pair that is not in the table. */
  add(a: number, b: number, value: number): void {
    const high = a > b ? a : b;
    const at = this.end;
    this.head = withRoom(this.head, high + 1);
    this.links = withRoom(this.links, (this.end += 3));
    this.links[at] = a > b ? b : a;
    this.links[at + 1] = value;
    this.links[at + 2] = this.head[high];
    this.head[high] = at;
  }
}
