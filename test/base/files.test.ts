import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { InputError } from '../../base/errors.js';
import { readBytes } from '../../base/files.js';

const folder = mkdtempSync(join(tmpdir(), 'dovetail-files-'));
const path = join(folder, 'étude 1.yaml');
writeFileSync(path, 'four');
afterAll(() => rmSync(folder, { recursive: true }));

it('reads a file up to the limit, and refuses a larger one', () => {
  expect(Buffer.from(readBytes(path, 'study', 4)).toString()).toBe('four');
  expect(() => readBytes(path, 'study', 3)).toThrow(/larger than the limit/);
});

it('names the file and the cause', () => {
  expect(() => readBytes(join(folder, 'no.msh'), 'mesh')).toThrow(/no\.msh: cannot read the mesh: there is no such/);
  expect(() => readBytes(folder, 'mesh')).toThrow(/is a folder/);
  expect(() => readBytes('a\0b', 'mesh')).toThrow(InputError);
});

it.runIf(process.getuid?.())('says when permission is denied', () => {
  const locked = join(folder, 'locked');
  writeFileSync(locked, '');
  chmodSync(locked, 0);
  expect(() => readBytes(locked, 'mesh')).toThrow(/permission/);
});
