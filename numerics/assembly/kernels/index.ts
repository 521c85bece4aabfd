// Floating-point kernels. They allocate nothing, so several threads can run them on one shared memory.
// WebAssembly is optimised between calls, never within one: inner functions are exported to keep them from being inlined.
export { copyPanel, factorPanel, factorStrip, updatePanel, updateStrip } from './factor';
export { applyToStrip, foldStrip, foldStrips } from './fold';
export { mirrorLower, multiplyRows, multiplyStrip, packStrip, packStrips } from './multiply';
export { resetPanel, resetPanels, scatterBlock, scatterEntries } from './scatter';
export { backwardCorner, backwardStrip, forwardCorner, forwardStrip, solvePanels } from './solve';
export { copyColumns, factorDense, solveDense, unpackRow } from './triangle';

/** A typed array's `fill` writes shared memory one element at a time. */
export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}
