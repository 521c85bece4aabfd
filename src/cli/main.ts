import { isMainThread } from 'node:worker_threads';

const args = process.argv.slice(2);

/** Commands that have work to save or programs to stop. Ctrl-C ends any other at once, as it does by default. */
const isLong = (arg: string): boolean => /^(run|sweep|sample|adapt|--allow-?[eE]xternal.*)$/.test(arg);

if (isMainThread && args.some(isLong) && !args.some((arg) => /^(-h|--help|--get-yargs-completions)$/.test(arg)))
  void import('./supervise.js').then(({ supervise }) => supervise(new URL(import.meta.url), args));
else void import('./execute.js').then(({ execute }) => execute(args));
