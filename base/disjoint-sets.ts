/** Union-find over the integers below `size`. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = new Int32Array(size);
    for (let i = 0; i < size; i++) this.parent[i] = i;
  }

  /** The lowest member of the set. */
  find(i: number): number {
    const { parent } = this;
    while (parent[i] !== i) i = parent[i] = parent[parent[i]];
    return i;
  }

  join(i: number, j: number): void {
    const a = this.find(i);
    const b = this.find(j);
    this.parent[Math.max(a, b)] = Math.min(a, b);
  }

  /** Numbers the sets from zero, in the order of their lowest members. */
  label(): { labels: Int32Array; count: number } {
    const labels = new Int32Array(this.parent.length);
    let count = 0;
    for (let i = 0; i < labels.length; i++) {
      const root = this.find(i);
      labels[i] = root === i ? count++ : labels[root];
    }
    return { labels, count };
  }
}
