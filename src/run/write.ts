import { dirname, join } from 'node:path';
import type { OutputFile } from '../output/vtu.js';
import { makeFolder, writeWhole } from '../store/disk.js';
import { OutputFolder } from '../store/folder.js';

export { onDisk } from '../store/disk.js';

/** Makes a folder for outputs that replace no result. A command that has a result calls `Job.claim`. */
export function prepareFolder(out: string | undefined): void {
  if (out !== undefined) makeFolder(out);
}

/** Each file appears whole or not at all. */
export function writeFiles(out: string, files: Iterable<OutputFile>): void {
  for (const [name, content] of files) {
    const path = join(out, name);
    makeFolder(dirname(path));
    OutputFolder.at(out)?.admit(name);
    writeWhole(path, content);
  }
}

export const resultFile = (result: object): OutputFile => ['result.json', `${JSON.stringify(result, null, 2)}\n`];
