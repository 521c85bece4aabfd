// A worker that helps with every factorisation until told to stop, and counts the panels it took.
import { parentPort, workerData } from 'node:worker_threads';
import { Factor } from '../../numerics/cholesky/factor.js';
import { kernelsOn } from '../../numerics/kernels.js';

const { symbolic, memory, offset, signals } = workerData;
const factor = new Factor(symbolic, memory, offset);
const kernels = kernelsOn(memory);
factor['kernels'] = {
  ...kernels,
  factorPanel(...addresses) {
    Atomics.add(signals, 1, 1);
    return kernels.factorPanel(...addresses);
  },
};
parentPort.postMessage('ready');
while (Atomics.wait(signals, 0, 0, 0.2) === 'timed-out') factor.work();
