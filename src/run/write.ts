import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { InputError } from '../../base/errors.js';
import type { OutputFile } from '../output/vtu.js';

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space',
  EDQUOT: 'the disk quota is used up. Free some space',
  EACCES: 'permission is denied. Choose another folder with --out',
  EROFS: 'the disk is read-only. Choose another folder with --out',
  EEXIST: 'a file stands where a folder should. Choose another folder with --out',
  ENOTDIR: 'a file stands where a folder should. Choose another folder with --out',
};

/** Runs an action on the disk, and explains its failure. */
export function onDisk<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new InputError(`cannot write ${path}: ${CAUSES[code] ?? message}.`, { cause: error });
  }
}

/** Makes the output folder before the work, so that a bad one costs no time. */
export function prepareFolder(out: string | undefined): void {
  if (out !== undefined) onDisk(out, () => mkdirSync(out, { recursive: true }));
}

/** Each file appears whole or not at all. */
export function writeFiles(out: string, files: Iterable<OutputFile>): void {
  for (const [name, content] of files) {
    const path = join(out, name);
    prepareFolder(dirname(path));
    onDisk(path, () =>
      writeFileAtomic.sync(
        path,
        typeof content === 'string' ? content : Buffer.from(content.buffer, content.byteOffset, content.length),
        { fsync: false },
      ),
    );
  }
}

export const resultFile = (result: object): OutputFile => ['result.json', `${JSON.stringify(result, null, 2)}\n`];
