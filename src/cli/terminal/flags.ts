import { basename } from 'node:path';
import type { Argv } from 'yargs';
import type { SlurmOptions } from '../../execution/slurm-options.js';
import { InputError, type Options } from '../../index.js';
import { parseNumber } from '../../study/expression/parse.js';
import { parseOption } from '../../study/study.js';

interface ChangeFlags {
  set?: string[];
  option?: string[];
  out?: string;
  overwrite?: boolean;
}

export interface StudyFlags extends ChangeFlags {
  study: string;
  threads?: number;
  allowExternal?: boolean;
}

type ExecutorFlags = Pick<Options, 'executor'> & SlurmOptions;

const repeated = { type: 'string', array: true, nargs: 1 } as const;
const text = { type: 'string', requiresArg: true } as const;
const number = { type: 'number', requiresArg: true } as const;

/** The flags that change a study, and say where its outputs go. */
export const withChangeFlags = <T>(command: Argv<T>, out: string): Argv<T & ChangeFlags> =>
  command.options({
    set: { ...repeated, describe: 'NAME=VALUE: fix a variable' },
    option: { ...repeated, describe: 'a.b.c=VALUE: replace an entry of the study; VALUE is YAML' },
    out: { ...text, describe: 'Folder for the outputs', defaultDescription: out },
    overwrite: { type: 'boolean', describe: 'Replace other results in that folder, instead of moving them aside' },
  }) as Argv<T & ChangeFlags>;

/** The flags of every command that takes a study. */
export const withStudyFlags = <T>(command: Argv<T>): Argv<T & StudyFlags> =>
  withChangeFlags(command, 'STUDY.results')
    .positional('study', {
      type: 'string',
      demandOption: true,
      describe: 'The study file, in YAML or JSON, or an .inp deck',
    })
    .options({
      threads: { ...number, describe: 'Worker threads', defaultDescription: 'all cores' },
      'allow-external': { type: 'boolean', describe: 'Let the study run the program that it names' },
    }) as Argv<T & StudyFlags>;

const SLURM_FLAGS = {
  partition: { ...text, describe: 'Passed to sbatch' },
  account: { ...text, describe: 'Passed to sbatch' },
  time: { ...text, describe: 'Time limit of a task, passed to sbatch' },
  memory: { ...text, describe: 'Memory of a task, passed to sbatch as --mem' },
  tasks: { ...number, describe: 'The most tasks in a job array', defaultDescription: '16' },
  cpus: { ...number, describe: 'Cores of a task', defaultDescription: '1' },
  retries: { ...number, describe: 'How often failed tasks are submitted again', defaultDescription: '3' },
};

/** The flags of the commands that solve many points. */
export const withExecutorFlags = <T>(command: Argv<T>): Argv<T & ExecutorFlags> =>
  command
    .option('executor', {
      ...text,
      choices: ['threads', 'slurm'],
      describe: 'Where points are solved',
      defaultDescription: 'threads',
    })
    .options(SLURM_FLAGS)
    .group(Object.keys(SLURM_FLAGS), 'With --executor slurm:') as Argv<T & ExecutorFlags>;

function parseSet(flag: string): [string, number] {
  const [name, digits = '', ...rest] = flag.split('=');
  const value = parseNumber(digits);
  if (Number.isFinite(value) && rest.length === 0) return [name.trim(), value];
  throw new InputError(
    `--set ${flag}: write it as NAME=NUMBER${/\d,\d/.test(digits) ? ', with a decimal point and not a comma' : ''}, for example mu=0.3.`,
  );
}

/** The default output folder of a study. */
const resultsFolder = (study: string): string => `${basename(study).replace(/\.[^.]*$/, '')}.results`;

export function optionsOf(
  flags: Partial<StudyFlags & ExecutorFlags>,
  defaultOut = resultsFolder(flags.study!),
): Options {
  const { set = [], option = [], out, overwrite, threads, allowExternal, executor } = flags;
  const overrides = new Map<string, unknown>();
  for (const [key, value] of option.map(parseOption)) {
    // A key given again moves to the end, so that the last flag wins over all before it.
    overrides.delete(key);
    overrides.set(key, value);
  }
  if (Array.isArray(out)) throw new InputError('--out: give it once.');
  return {
    set: Object.fromEntries(set.map(parseSet)),
    overrides: Object.fromEntries(overrides),
    out: out ?? defaultOut,
    overwrite,
    threads,
    allowExternal,
    executor,
    slurm: Object.fromEntries(Object.entries(flags).filter(([key]) => Object.hasOwn(SLURM_FLAGS, key))),
  };
}
