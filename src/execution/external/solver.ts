import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { readBytes } from '../../../base/files.js';
import { decodeText } from '../../../base/text.js';
import type { Keep, Request } from '../../latin/point.js';
import type { Outcome, PointSolver } from '../../latin/solver.js';
import { Scope } from '../../model/scope.js';
import { makeFolder, onDisk } from '../store/disk.js';
import { readOutput } from './outputs.js';
import { type ExternalPlan, STDERR, STDOUT, type Template } from './plan.js';

/** Ends a program, and all that it started. */
function killGroup(child: ChildProcess): void {
  try {
    if (child.pid) process.kill(-child.pid, 'SIGKILL');
  } catch {
    // The group has ended already, or the system has no groups.
    child.kill('SIGKILL');
  }
}

/** Runs a program in a new folder for each point, `threads` at a time. */
export class ExternalSolver implements PointSolver {
  private readonly running = new Set<ChildProcess>();
  private stopped = false;

  constructor(
    private readonly plan: ExternalPlan,
    private readonly folder: string,
    private readonly threads: number,
    private readonly signal?: AbortSignal,
  ) {}

  async solve(
    requests: readonly Request[],
    _: Keep,
    onSolved?: (outcome: Outcome, index: number) => void,
  ): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    let next = 0;
    const serve = async (): Promise<void> => {
      for (let index; (index = next++) < requests.length;) {
        outcomes[index] = await this.solvePoint(requests[index].point);
        onSolved?.(outcomes[index], index);
      }
    };
    this.signal?.addEventListener('abort', this.stop);
    try {
      await Promise.all(Array.from({ length: this.threads }, serve));
    } finally {
      this.signal?.removeEventListener('abort', this.stop);
    }
    return outcomes;
  }

  readonly stop = (): void => {
    this.stopped = true;
    this.running.forEach(killGroup);
  };

  /** A program that was stopped has not failed, and must leave no outcome. */
  private checkGoing(): void {
    this.signal?.throwIfAborted();
    if (this.stopped) throw new Error('the outside solver was stopped');
  }

  private async solvePoint(point: readonly number[]): Promise<Outcome> {
    this.checkGoing();
    const { varying, digits, inputs, args, keep } = this.plan;
    const scope = new Scope({ varying, fields: [] }, point);
    const written = (value: number): number => (digits ? +value.toPrecision(digits) : value);
    const fill = (template: Template): string =>
      template.map((part) => (typeof part === 'string' ? part : written(scope.value(part)))).join('');
    makeFolder(this.folder);
    // A new name each time, since the program of a run that was killed may still be writing in its own folder.
    const folder = onDisk(this.folder, () => mkdtempSync(join(this.folder, 'point-')));
    let values: Float64Array | string | undefined;
    try {
      for (const { name, content } of inputs) {
        const path = join(folder, name);
        makeFolder(dirname(path));
        onDisk(path, () => writeFileSync(path, content instanceof Uint8Array ? content : fill(content)));
      }
      const fault = await this.execute(args.map(fill), folder);
      this.checkGoing();
      values = fault ?? this.readOutputs(folder);
    } finally {
      if (values === undefined || (typeof values !== 'string' && !keep))
        rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    }
    if (typeof values === 'string')
      return {
        point,
        iterations: 0,
        cause: 'outside solver failed',
        message: `${values}. Its files are in ${folder}.`,
      };
    const motion = new Float64Array(0);
    return { point, iterations: 0, values, motion, steps: [], readings: [], series: [], residuals: [] };
  }

  /** Says what went wrong, if anything. */
  private execute(args: string[], cwd: string): Promise<string | undefined> {
    const { program, timeout, where } = this.plan;
    const files = [STDOUT, STDERR].map((name) => onDisk(cwd, () => openSync(join(cwd, name), 'w')));
    const child = spawn(program, args, { cwd, stdio: ['ignore', ...files], detached: process.platform !== 'win32' });
    files.forEach((file) => closeSync(file));
    this.running.add(child);
    let late = false;
    const timer = setTimeout(() => ((late = true), killGroup(child)), 1000 * timeout);
    return new Promise<string | undefined>((resolve, reject) => {
      child.once('error', ({ code, message }: NodeJS.ErrnoException) => {
        const cause = {
          ENOENT:
            'it was not found. Install it, or give its path. No shell is used: write each argument as an item of the list',
          EACCES: 'permission is denied. Make it executable',
        }[code!];
        reject(new InputError(`${where}: cannot start "${program}": ${cause ?? message}.`));
      });
      child.once('exit', (status, signal) => {
        if (late) resolve(`${program} was stopped after ${timeout} s. Raise external.timeout if it needs longer`);
        else if (status === 0) resolve(undefined);
        else resolve(`${program} ${signal ? `was ended by ${signal}` : `ended with status ${status}`}`);
      });
    }).finally(() => {
      clearTimeout(timer);
      killGroup(child);
      this.running.delete(child);
    });
  }

  private readOutputs(folder: string): Float64Array | string {
    const texts = new Map<string, string>();
    const values: number[] = [];
    for (const output of this.plan.outputs) {
      const file = output.file || STDOUT;
      try {
        if (!texts.has(file)) texts.set(file, decodeText(readBytes(join(folder, file), 'output')));
      } catch (error) {
        return (error as Error).message.replace(folder, '').slice(1, -1);
      }
      const value = readOutput(texts.get(file)!, output);
      if (typeof value === 'string') return `cannot read the output "${output.name}" in ${file}: ${value}`;
      values.push(value);
    }
    return Float64Array.from(values);
  }
}
