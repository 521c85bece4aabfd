// The built command on a model that is large enough for the system's BLAS, with it and without.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { systemBlas } from '../../numerics/blas.js';
import { blockMesh, saveMesh } from '../support/blocks.js';
import { ROOT, scratchFolders } from '../support/studies.js';

const folder = scratchFolders();
let study;

beforeAll(() => {
  const home = folder();
  const mesh = blockMesh([{ name: 'cube', from: [0, 0, 0], to: [1, 1, 1], cells: [18, 18, 18], shape: 'hex' }]);
  const spec = {
    mesh: saveMesh(home, mesh),
    materials: { steel: { young: 2e5, poisson: 0.3 } },
    substructures: { cube: { material: 'steel' } },
    supports: [...'xyz'].map((axis) => ({ group: `cube_${axis}0`, fix: [axis] })),
    loads: [{ group: 'cube_z1', pressure: 100 }],
    quantities: {
      sinks: { type: 'displacement', group: 'cube_z1', component: 'z' },
      // A mean can round alike on both paths. This is nothing but rounding.
      shear: { type: 'stress', group: 'cube', component: 'xy', reduce: 'max', location: 'nodes' },
    },
    error: { estimator: 'none' },
  };
  writeFileSync((study = join(home, 'study.json')), JSON.stringify(spec));
});

function command(blas, ...args) {
  const env = { ...process.env, DOVETAIL_BLAS: blas };
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [join(ROOT, 'dist/cli.cjs'), ...args, study, '--json', '--out', folder()],
    { env, encoding: 'utf8', timeout: 120_000 },
  );
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/blas|koffi|warning/i);
  return JSON.parse(stdout);
}

const sinks = (blas, threads) => command(blas, 'solve', '--threads', threads).quantities;
let portable;

test('a BLAS that fails to load leaves the work to WebAssembly, with no message', () => {
  expect(command(study, 'check').kernels).toBe('WebAssembly');
  expect((portable = sinks(study, '1')).sinks.value / (-100 / 2e5)).toBeCloseTo(1, 8);
  expect(sinks(study, '3')).toEqual(portable);
});

test.skipIf(!process.env.CI && !systemBlas(''))('with OpenBLAS, the numbers are the same on any thread count', () => {
  expect(command('', 'check').kernels).toMatch(/^OpenBLAS \d/);
  const alone = sinks('', '1');
  expect(alone.sinks.value / (-100 / 2e5)).toBeCloseTo(1, 8);
  expect(sinks('', '3')).toEqual(alone);
  // It rounds differently, which shows that it did the work.
  expect(alone).not.toEqual(portable);
});
