// Builds dist/. Bundles start several times faster than the modules do one by one. `--quick` leaves out the types.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from './kernels.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const quick = process.argv.includes('--quick');

if (!quick) {
  rmSync('dist', { recursive: true, force: true });
  await buildKernels();
}

const common = {
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  outdir: 'dist',
  // piscina finds its own worker by its own path.
  external: ['piscina'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url); const __filename = import.meta.filename;",
  },
  logLevel: 'warning',
};
await Promise.all([
  build({ ...common, entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' }, splitting: true }),
  build({ ...common, entryPoints: { worker: 'src/workers/worker.ts' } }),
]);

if (!quick)
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
