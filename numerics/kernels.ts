import { KERNELS } from './generated/kernels.js';

/** The entry points of assembly/kernels, which documents them. Addresses are byte offsets into the arena. */
export interface Kernels {
  factorPanel(
    structure: number,
    values: number,
    diagonal: number,
    states: number,
    places: number,
    index: number,
    firstSource: number,
  ): number;
  updatePanel(
    structure: number,
    values: number,
    states: number,
    places: number,
    index: number,
    firstSource: number,
    endSource: number,
  ): void;
  copyPanel(structure: number, values: number, copies: number, index: number): void;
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
    firstColumn: number,
  ): void;
  solvePanels(structure: number, values: number, from: number, to: number, x: number, pitch: number): void;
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
  clear(address: number, bytes: number): void;
  factorDense(a: number, n: number, triangle: number, diagonal: number): number;
  solveDense(l: number, n: number, x: number, columns: number, triangle: number, work: number, both: boolean): void;
}

let compiled: WebAssembly.Module | undefined;
const instances = new WeakMap<WebAssembly.Memory, Kernels>();

/** This thread's kernels on an arena. */
export function kernelsOn(memory: WebAssembly.Memory): Kernels {
  let kernels = instances.get(memory);
  if (!kernels) {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNELS, 'base64'));
    kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports as unknown as Kernels;
    instances.set(memory, kernels);
  }
  return kernels;
}
