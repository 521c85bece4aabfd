// Graph algorithms, here because they run once on a cold engine. Each instance has a private memory.
export { delay, dissect, orderUndissected } from './dissect';
export { layOutPanels } from './panels';
export { partition } from './partition';
export { allocate, reset } from './stack';
export { eliminationTree } from './tree';
