import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { example } from '../support/studies.js';

/** The blade and disk on their coarse mesh. */
export function bladeDisk(changes = {}) {
  const study = parse(readFileSync(example('blade-disk'), 'utf8'));
  return { ...study, mesh: example('blade-disk', 'blade-disk-1k.msh'), analysis: { samples: 2000 }, ...changes };
}

/** The arrays of a VTU file, by name. */
export function vtuArrays(path) {
  const kinds = { Float32: Float32Array, Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };
  const found = readFileSync(path, 'utf8').matchAll(/<DataArray type="(\w+)" Name="([^"]*)"[^>]*>([^<]*)</g);
  return Object.fromEntries(
    [...found].map(([, type, name, text]) => [
      name,
      new kinds[type](new Uint8Array(Buffer.from(text, 'base64').subarray(4)).buffer),
    ]),
  );
}

/** The largest difference, over the largest expected value. */
export function mismatch(found, expected) {
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(Array.from(expected, (value, i) => value - found[i])) / largest(expected);
}
