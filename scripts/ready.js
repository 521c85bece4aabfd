// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
if (Object.keys({ ...dependencies, ...devDependencies }).some((name) => !existsSync(join('node_modules', name))))
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');

const sources = ['base', 'numerics', 'mesh', 'substructures', 'interfaces', 'stochastic', 'src', 'scripts'];
const files = sources.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
// The types are the last thing that a build writes.
const stamp = 'dist/types/src/index.d.ts';
const built = existsSync(stamp) && existsSync('numerics/generated') ? statSync(stamp).mtimeMs : 0;
if (files.some((file) => statSync(file).mtimeMs > built)) run('node scripts/build.js');
