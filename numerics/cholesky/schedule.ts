import { sharedInts } from '../../base/shared.js';
import { BELOW, PARENT, RECORD, WIDTH } from './layout.js';

/** Task t is panels[starts[t]..starts[t + 1]]. A task needs only earlier ones, so claiming in order cannot deadlock. */
export interface Schedule {
  starts: Int32Array;
  panels: Int32Array;
}

/** The largest share of the work that a subtree may have to be one task. */
const GRAIN = 1 / 32;

/** Small subtrees first, the dearest leading; then the panels above them one by one, independent branches interleaved. */
export function schedulePanels(structure: Int32Array, count: number): Schedule {
  const work = new Float64Array(count);
  let total = 0;
  for (let panel = 0; panel < count; panel++) {
    const at = panel * RECORD;
    const own = structure[at + WIDTH] * (structure[at + BELOW] + structure[at + WIDTH] / 2) ** 2;
    total += own;
    work[panel] += own;
    if (structure[at + PARENT] >= 0) work[structure[at + PARENT]] += work[panel];
  }
  const subtrees: number[] = [];
  const singles: number[] = [];
  const rootOf = new Int32Array(count);
  const sizes = new Int32Array(count);
  for (let panel = count - 1; panel >= 0; panel--) {
    const parent = structure[panel * RECORD + PARENT];
    const leads = parent < 0 || work[parent] > GRAIN * total;
    rootOf[panel] = leads ? panel : rootOf[parent];
    sizes[rootOf[panel]]++;
    if (leads) (work[panel] > GRAIN * total ? singles : subtrees).push(panel);
  }
  const roots = subtrees.sort((a, b) => work[b] - work[a]).concat(singles.sort((a, b) => work[a] - work[b] || a - b));
  const starts = sharedInts(roots.length + 1);
  const next = new Int32Array(count);
  roots.forEach((root, task) => {
    next[root] = starts[task];
    starts[task + 1] = starts[task] + sizes[root];
  });
  const panels = sharedInts(count);
  for (let panel = 0; panel < count; panel++) panels[next[rootOf[panel]]++] = panel;
  return { starts, panels };
}
