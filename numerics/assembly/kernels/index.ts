// Floating-point kernels. They allocate nothing, so several threads can run them on one shared memory.
// WebAssembly is optimised between calls, never within one: inner functions are exported to keep them from being inlined.
export { factorPanel, factorStrip, updateStrip } from './factor';
export { mirrorLower, multiplyRows, multiplyStrip, packStrip, packStrips } from './multiply';
export { backwardCorner, backwardStrip, forwardCorner, forwardStrip, solvePanels } from './solve';
export { copyColumns, factorDense, solveDense, unpackRow } from './triangle';

/** Several times faster than a typed array's `fill` on shared memory. */
export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}
