#!/usr/bin/env node
import { InputError, SolveError } from '../index.js';
import type { Terminal } from './command.js';
import { paint, printable } from './format.js';
import { commandLine } from './parser.js';
import { ProgressDisplay } from './progress.js';

const display = new ProgressDisplay();

const terminal: Terminal = {
  hooks: { onProgress: display.update, onWarning: display.warn },
  print(result, summary, { json, out }) {
    display.stop();
    console.log(
      json
        ? JSON.stringify(result, null, 2)
        : printable([...summary(result), ...(out ? ['', `Outputs are in ${out}`] : [])].join('\n')),
    );
  },
};

try {
  await commandLine(process.argv.slice(2), terminal).parseAsync();
} catch (error) {
  display.stop();
  process.exitCode = error instanceof InputError ? 2 : error instanceof SolveError ? 3 : 1;
  const { message, stack } = error as Error;
  const fault = `${process.env.DOVETAIL_DEBUG ? stack : message}\nThis is a fault of dovetail. Set DOVETAIL_DEBUG=1 for the details to report.`;
  console.error(`${paint(process.stderr, 'red', 'error:')} ${printable(process.exitCode === 1 ? fault : message)}`);
}
