// npm run bench [-- NAME...] prints the tables of the docs. The peers are Debian's python3-getfem, python3-gmsh,
// python3-yaml, calculix-ccx, python3-openturns, gmsh, and those that real-size.js names.
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { estimatorsBench } from './estimators.js';
import { forecastBench } from './forecast.js';
import { inProject } from './measure.js';
import { peersBench, threadsBench } from './peers.js';
import { REAL_SIZE_ROWS, realSizeBench } from './real-size.js';
import { piecesBench, sizeBench } from './scaling.js';
import { startsBench } from './starts.js';
import { stochasticErrorBench } from './stochastic-error.js';
import { surrogatesBench } from './surrogates.js';

const script = (name) => () => execFileSync(process.execPath, [inProject(`bench/${name}.js`)], { stdio: 'inherit' });

const BENCHES = {
  'wear-2d': () => peersBench('wear-2d'),
  'wear-3d': () => peersBench('wear-3d'),
  sweeps: () => peersBench('sweeps'),
  calculix: () => peersBench('calculix'),
  'real-size': realSizeBench,
  starts: startsBench,
  threads: threadsBench,
  pieces: piecesBench,
  size: sizeBench,
  kernels: script('kernels'),
  estimators: estimatorsBench,
  surrogates: surrogatesBench,
  'stochastic-error': stochasticErrorBench,
  forecast: forecastBench,
  adaptation: script('adaptation'),
  life: script('life'),
  plasticity: script('plasticity'),
  reliability: script('reliability'),
  converged: script('converged'),
  openturns: script('openturns'),
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHES);
for (const row of REAL_SIZE_ROWS) BENCHES[`real-size:${row}`] = () => realSizeBench([row]);
const unknown = chosen.find((name) => !Object.hasOwn(BENCHES, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(BENCHES).join(', ')}.`);
  process.exit(2);
}
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of chosen) {
  try {
    await BENCHES[name]();
  } catch (error) {
    console.error(`\n${name} did not finish. Are the peers installed? See docs/performance.md.\n${error.message}`);
    process.exitCode = 1;
  }
}
