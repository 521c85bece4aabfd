// The rate of our matrix product beside OpenBLAS's dgemm, each on one thread. Needs Debian's python3-numpy.
import { Buffer } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from '../scripts/kernels.js';

/** [m, k, n]: a square product, and many samples of a surrogate. */
const SHAPES = [
  [256, 256, 256],
  [4000, 64, 128],
];
/** The best of many short runs, since other load on the machine only ever adds time. */
const REPEATS = 100;

const PEER = `
import ctypes, json, sys, timeit, numpy
shapes, repeats = json.loads(sys.argv[1])
seconds = []
for m, k, n in shapes:
    a, b, c = numpy.random.rand(m, k), numpy.random.rand(k, n), numpy.empty((m, n))
    seconds.append(min(timeit.repeat(lambda: numpy.dot(a, b, out=c), number=1, repeat=repeats)))
loaded = [line.split()[-1] for line in open('/proc/self/maps') if 'libopenblas' in line]
if not loaded:
    sys.exit('numpy does not use OpenBLAS: install libopenblas0')
name = ctypes.CDLL(loaded[0]).openblas_get_corename
name.restype = ctypes.c_char_p
print(json.dumps({'seconds': seconds, 'core': name().decode()}))
`;

function timePeer() {
  // OpenBLAS picks its own kernel for the processor, whatever the environment had forced.
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const input = JSON.stringify([SHAPES, REPEATS]);
  return JSON.parse(execFileSync('/usr/bin/python3', ['-c', PEER, input], { env, encoding: 'utf8' }));
}

async function importDense() {
  await buildKernels();
  const entryPoints = [fileURLToPath(new URL('../numerics/dense.ts', import.meta.url))];
  const { outputFiles } = await build({ entryPoints, bundle: true, format: 'esm', platform: 'node', write: false });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
}

function timeProduct(multiply, [m, k, n]) {
  const [a, b, c] = [m * k, k * n, m * n].map((length) => Float64Array.from({ length }, (_, at) => Math.sin(at)));
  let best = Infinity;
  for (let run = 0; run < REPEATS; run++) {
    const start = performance.now();
    multiply(a, b, c, m, k, n);
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

/** GFlop/s for each shape, ours with its copies in and out, and the name of the kernel that OpenBLAS chose. */
export async function kernelBench() {
  const { multiply } = await importDense();
  const { seconds, core } = timePeer();
  const products = SHAPES.map(([m, k, n], at) => {
    const gigaflops = 2e-9 * m * k * n;
    const [ours, openblas] = [gigaflops / timeProduct(multiply, [m, k, n]), gigaflops / seconds[at]];
    return { m, k, n, ours, openblas, share: ours / openblas };
  });
  return { openblasCore: core, products };
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const { openblasCore, products } = await kernelBench();
  for (const { m, k, n, ours, openblas, share } of products) {
    const rates = `${ours.toFixed(1)} GFlop/s, OpenBLAS (${openblasCore}) ${openblas.toFixed(1)}`;
    console.log(`${m} x ${k} x ${n}: ${rates}, share ${(100 * share).toFixed(0)} %`);
  }
}
