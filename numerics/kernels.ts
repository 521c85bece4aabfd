import { KERNELS, SINGLE_KERNELS } from './generated/kernels.js';

export type Precision = 'single' | 'double';

// The entry points of assembly/kernels, which documents them. Addresses are byte offsets into the arena.
export interface SparseKernels {
  factorPanel(
    structure: number,
    values: number,
    diagonal: number,
    states: number,
    places: number,
    index: number,
  ): number;
  placeRows(structure: number, values: number, index: number, places: number): void;
  waitFor(state: number): void;
  applyUpdate(structure: number, index: number, strips: number, from: number, to: number, places: number): void;
  unpackStrips(strips: number, width: number, count: number, matrix: number, pitch: number): void;
  subtractProduct(
    product: number,
    pitch: number,
    rows: number,
    first: number,
    end: number,
    from: number,
    to: number,
    places: number,
  ): void;
  finishPanel(structure: number, values: number, diagonal: number, states: number, index: number): number;
  resetPanels(structure: number, from: number, to: number, values: number, diagonal: number): void;
  scatterEntries(
    structure: number,
    panels: number,
    values: number,
    diagonal: number,
    b: number,
    size: number,
    position: number,
    offsets: number,
    items: number,
    blocks: number,
    from: number,
    to: number,
    scale: number,
    firstColumn: number,
    endColumn: number,
  ): void;
  forwardPanels(structure: number, values: number, from: number, to: number, x: number, pitch: number): void;
  backwardPanels(structure: number, values: number, from: number, to: number, x: number, pitch: number): void;
  clear(address: number, bytes: number): void;
}

export interface SingleKernels extends SparseKernels {
  forwardColumnPanels(structure: number, values: number, from: number, to: number, x: number): void;
  backwardColumnPanels(structure: number, values: number, from: number, to: number, x: number): void;
  narrow(x: number, rows: number, width: number, columns: number, packed: number, scales: number): void;
  widen(x: number, rows: number, width: number, columns: number, packed: number, scales: number, factor: number): void;
}

export interface Kernels extends SparseKernels {
  packStrips(source: number, gap: number, step: number, lines: number, length: number, strips: number): void;
  multiplyRows(a: number, strips: number, c: number, m: number, k: number, n: number, lower: boolean): void;
  foldStrips(
    matrix: number,
    first: number,
    n: number,
    k: number,
    term: number,
    width: number,
    over: number,
    strips: number,
    m: number,
    y: number,
    results: number,
  ): void;
  mirrorLower(c: number, n: number): void;
  factorDense(a: number, n: number, triangle: number, diagonal: number): number;
  solveDense(l: number, n: number, x: number, columns: number, triangle: number, work: number, both: boolean): void;
}

/** What assembly/kernels/factor.ts imports. */
function waitingOn(memory: WebAssembly.Memory): Record<string, (address: number, value: number) => unknown> {
  const word = (address: number): Int32Array => new Int32Array(memory.buffer, address >>> 0, 1);
  return {
    sleepWhile: (address, value) => Atomics.wait(word(address), 0, value),
    wake: (address) => Atomics.notify(word(address), 0),
  };
}

function loader<Exports>(code: string): (memory: WebAssembly.Memory) => Exports {
  let compiled: WebAssembly.Module | undefined;
  const instances = new WeakMap<WebAssembly.Memory, Exports>();
  return (memory) => {
    compiled ??= new WebAssembly.Module(Buffer.from(code, 'base64'));
    if (!instances.has(memory))
      instances.set(
        memory,
        new WebAssembly.Instance(compiled, { env: { memory }, factor: waitingOn(memory) }).exports as Exports,
      );
    return instances.get(memory)!;
  };
}

/** This thread's kernels on an arena. */
export const kernelsOn = loader<Kernels>(KERNELS);
export const singleKernelsOn = loader<SingleKernels>(SINGLE_KERNELS);
