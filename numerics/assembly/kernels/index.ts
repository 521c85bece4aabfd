// Floating-point kernels. They allocate nothing, so several threads can run them on one shared memory.
// WebAssembly is optimised between calls, never within one: inner functions are exported to keep them from being inlined.
export * from './sparse';
export { applyToStrip, foldStrip, foldStrips } from './fold';
export { mirrorLower, multiplyRows, multiplyStrip, packStrip, packStrips } from './multiply';
export { addRows, assembleCell, factorRing, relaxRing, setCell, sweepRings } from './rings';
export { copyColumns, factorDense, solveDense, unpackRow } from './triangle';
