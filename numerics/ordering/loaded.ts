import { GRAPHS } from '../generated/kernels.js';
import type { Graph } from '../graph.js';

/** The entry points of assembly/graphs, which documents them. Arrays and records are passed by address. */
interface Algorithms {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(bytes: number): number;
  dissect(size: number, offsets: number, items: number): number;
  partition(size: number, offsets: number, items: number, parts: number): number;
  eliminationTree(
    size: number,
    offsets: number,
    items: number,
    order: number,
    onBoundary: number,
    condensed: boolean,
  ): number;
  layOutPanels(tree: number, offsets: number, items: number, block: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** A graph copied into a fresh instance of the graph algorithms, whose memory goes when this object does. */
export class LoadedGraph {
  readonly algorithms: Algorithms;
  readonly size: number;
  readonly offsets: number;
  readonly items: number;

  constructor(graph: Graph) {
    compiled ??= new WebAssembly.Module(Buffer.from(GRAPHS, 'base64'));
    this.algorithms = new WebAssembly.Instance(compiled).exports as Algorithms;
    this.algorithms.reset();
    this.size = graph.offsets.length - 1;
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
