// All that is asked of Slurm. Jobs go by a name that is on the disk before they are submitted, so none can be lost.
import { execFile, spawn } from 'node:child_process';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { builtFile } from '../run/version.js';
import { writeWhole } from '../store/disk.js';
import type { SlurmOptions } from './options.js';
import type { Submission } from './submission.js';

/** Any other state may still lead to results. */
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;

export interface TaskState {
  readonly state: string;
  readonly reason: string;
  readonly ended: boolean;
}

/** A user's defaults for squeue and scancel are filters, which could hide our jobs. Those for sbatch are welcome. */
const environment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(SQUEUE_|SCANCEL_|SBATCH_WAIT$)/.test(name)));

function ask(program: string, args: string[], signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) =>
    execFile(program, args, { env: environment(), signal }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const cause =
        error.code === 'ENOENT'
          ? 'was not found. Run dovetail where jobs can be submitted, or use --executor threads.'
          : `failed:\n${stderr.trim() || error.message}`;
      reject(signal?.aborted ? signal.reason : new InputError(`--executor slurm: ${program} ${cause}`));
    }),
  );
}

/** Submits a job array, whose tasks each run `dovetail task` with these flags. */
export async function submitArray(
  { name, folder, tasks }: Submission,
  { partition, account, time, memory, cpus = 1 }: SlurmOptions,
  flags: string[],
  signal?: AbortSignal,
): Promise<void> {
  const script = join(folder, 'task.sh');
  // The command comes as the script's arguments, so that no shell reads a path.
  writeWhole(script, '#!/bin/sh\nexec "$@" "$SLURM_ARRAY_TASK_ID"\n');
  const cli = builtFile('cli.cjs');
  const given = Object.entries({ partition, account, time, mem: memory }).filter(([, value]) => value !== undefined);
  await ask(
    'sbatch',
    [
      ...[`--job-name=${name}`, `--array=0-${tasks - 1}`, '--ntasks=1', `--cpus-per-task=${cpus}`, '--no-requeue'],
      ...[
        `--chdir=${folder}`,
        `--output=${join(folder.replaceAll('%', '%%'), '%a.log')}`,
        ...given.map(([key, value]) => `--${key}=${value}`),
      ],
      ...[script, process.execPath, cli, 'task', ...flags, `--threads=${cpus}`, folder],
    ],
    signal,
  );
}

/** The tasks that the controller still knows. It forgets them some minutes after they end. */
export async function taskStates(name: string, signal?: AbortSignal): Promise<TaskState[]> {
  const args = ['--noheader', '--all', '--states=all', `--name=${name}`, '--format=%T %r'];
  const lines = (await ask('squeue', args, signal)).split('\n').filter((line) => line.trim() !== '');
  return lines.map((line) => {
    const [state, ...reason] = line.trim().split(' ');
    return { state, reason: reason.join(' '), ended: ENDED.test(state) };
  });
}

/** scancel runs in a session of its own, so that it ends its work even if this process is gone first. */
export function cancel(name: string): Promise<boolean> {
  const child = spawn('scancel', [`--name=${name}`], { env: environment(), stdio: 'ignore', detached: true });
  return new Promise((resolve) =>
    child.once('error', () => resolve(false)).once('exit', (status) => resolve(status === 0)),
  );
}
