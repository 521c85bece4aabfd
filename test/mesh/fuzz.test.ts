import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../base/errors.js';
import { fixture, read } from './support.js';

const WORDS = ['', '-1', '0', '4294967296', '1e308', '\n', ',', '*', '$', '"', '.', '=', '\0', '\xff\xff\xff\x7f'];
const edit = fc.record({
  at: fc.noBias(fc.nat()),
  removed: fc.constantFrom(0, 1, 1, 4, 30),
  inserted: fc.oneof(fc.constantFrom(...WORDS), fc.string({ unit: 'binary-ascii', maxLength: 2 })),
});

it.each(['bracket-22.msh', 'bracket-41.msh', 'bracket-22-binary.msh', 'bracket-41-binary.msh', 'assembly.inp'])(
  'turns a damaged %s into a sound mesh or an InputError',
  (name) => {
    const clean = fixture(name).toString('latin1');
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      let text = clean;
      for (const { at, removed, inserted } of edits)
        text = text.slice(0, at % text.length) + inserted + text.slice((at % text.length) + removed);
      let mesh;
      try {
        ({ mesh } = read(Buffer.from(text, 'latin1')));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toContain('part.msh');
        return;
      }
      expect(mesh.points.every(Number.isFinite)).toBe(true);
      expect(mesh.cells.nodes.every((node) => node >= 0 && 3 * node < mesh.points.length)).toBe(true);
      for (const { cells } of mesh.groups)
        expect(cells.every((cell, i) => cell > (cells[i - 1] ?? -1) && cell < mesh.tags.length)).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 400 });
  },
);
