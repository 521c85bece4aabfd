import { createRequire } from 'node:module';
import { builtFile } from '../run/version.js';

const args = process.argv.slice(2);

/** Commands that have work to save or programs to stop. Ctrl-C ends any other at once, as it does by default. */
const isLong = (arg: string): boolean => /^(run|sweep|sample|adapt|--allow-?[eE]xternal.*)$/.test(arg);

if (args.some(isLong) && !args.some((arg) => /^(-h|--help|--get-yargs-completions)$/.test(arg)))
  void import('./supervise.js').then(({ supervise }) => supervise(builtFile('command.cjs'), args));
else createRequire(import.meta.url)(builtFile('command.cjs'));
