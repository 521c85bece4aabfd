import { basename } from 'node:path';
import type { Argv } from 'yargs';
import { InputError, type Options } from '../index.js';
import { parseNumber } from '../expression/parse.js';
import { parseOption } from '../study/study.js';

export interface StudyFlags {
  study: string;
  set?: string[];
  option?: string[];
  out?: string;
  overwrite?: boolean;
  threads?: number;
}

const repeated = { type: 'string', array: true, nargs: 1 } as const;

/** The flags of every command that takes a study. */
export const withStudyFlags = <T>(command: Argv<T>): Argv<T & StudyFlags> =>
  command
    .positional('study', { type: 'string', demandOption: true, describe: 'The study file, in YAML or JSON' })
    .options({
      set: { ...repeated, describe: 'NAME=VALUE: fix a variable' },
      option: { ...repeated, describe: 'a.b.c=VALUE: replace an entry of the study; VALUE is YAML' },
      out: {
        type: 'string',
        requiresArg: true,
        describe: 'Folder for the outputs',
        defaultDescription: 'STUDY.results',
      },
      overwrite: { type: 'boolean', describe: 'Replace other results in that folder, instead of moving them aside' },
      threads: { type: 'number', requiresArg: true, describe: 'Worker threads', defaultDescription: 'all cores' },
    }) as Argv<T & StudyFlags>;

function parseSet(flag: string): [string, number] {
  const [name, text = '', ...rest] = flag.split('=');
  const value = parseNumber(text);
  if (Number.isFinite(value) && rest.length === 0) return [name.trim(), value];
  throw new InputError(
    `--set ${flag}: write it as NAME=NUMBER${/\d,\d/.test(text) ? ', with a decimal point and not a comma' : ''}, for example mu=0.3.`,
  );
}

export function optionsOf({ study, set = [], option = [], out, overwrite, threads }: StudyFlags): Options {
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
    out: out ?? `${basename(study).replace(/\.[^.]*$/, '')}.results`,
    overwrite,
    threads,
  };
}
