// Builds dist/. Bundles start several times faster than the modules do one by one. `--quick` leaves out the types.
import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from './kernels.js';
import { licenceNotices } from './licences.js';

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
  metafile: true,
};
const [page, ...others] = await Promise.all([
  // Every report holds a copy of these two.
  build({
    entryPoints: [
      { in: 'src/report/page/main.ts', out: 'page' },
      { in: 'src/report/page/page.css', out: 'page' },
    ],
    bundle: true,
    minify: true,
    target: 'es2023',
    outdir: 'dist',
    legalComments: 'none',
    logLevel: 'warning',
    metafile: true,
  }),
  build({ ...common, entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' }, splitting: true }),
  build({ ...common, entryPoints: { worker: 'src/workers/worker.ts' } }),
]);

// A browser would change carriage returns, and the script would no longer match its hash.
appendFileSync('dist/page.js', `/*\n${licenceNotices([page]).replace(/\*\/|<!--|<\/script|\r/gi, '')}*/\n`);
writeFileSync('dist/THIRD-PARTY-LICENCES.txt', licenceNotices([page, ...others]));

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
for (const project of quick ? [] : ['src/report/page', '.'])
  execFileSync(process.execPath, [tsc, '--project', project], { stdio: 'inherit' });
