import { GRAPHS } from '../generated/kernels.js';
import type { Graph } from '../graph.js';

/** The entry points of assembly/graphs, which documents them. Arrays and records are passed by address. */
interface Algorithms {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(bytes: number): number;
  dissect(size: number, offsets: number, items: number, depths: number): number;
  partition(size: number, offsets: number, items: number, parts: number): number;
  orderUndissected(size: number, offsets: number, items: number, last: number): number;
  delay(size: number, order: number, late: number, depths: number, depth: number): number;
  eliminationTree(size: number, offsets: number, items: number, order: number, onBoundary: number): number;
  layOutPanels(tree: number, offsets: number, items: number, block: number): number;
}

let compiled: WebAssembly.Module | undefined;
// Fresh pages are slow to touch, so a memory is used again unless the collector has taken it.
let recent: WeakRef<Algorithms> | undefined;

/** A graph copied into the memory of the graph algorithms. It lasts until the thread loads another. */
export class LoadedGraph {
  readonly algorithms: Algorithms;
  readonly size: number;
  readonly entries: number;
  readonly offsets: number;
  readonly items: number;

  constructor(graph: Graph) {
    compiled ??= new WebAssembly.Module(Buffer.from(GRAPHS, 'base64'));
    this.algorithms = recent?.deref() ?? (new WebAssembly.Instance(compiled).exports as unknown as Algorithms);
    recent = new WeakRef(this.algorithms);
    this.algorithms.reset();
    this.size = graph.offsets.length - 1;
    this.entries = graph.items.length;
    this.offsets = this.store(graph.offsets);
    this.items = this.store(graph.items);
  }

  store(array: Int32Array): number {
    const address = this.algorithms.allocate(array.byteLength);
    this.ints(address, array.length).set(array);
    return address;
  }

  /** A view, valid until the next call of an algorithm. */
  ints(address: number, length: number): Int32Array {
    return new Int32Array(this.algorithms.memory.buffer, address >>> 0, length);
  }
}
