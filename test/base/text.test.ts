import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeText } from '../../base/text.js';

const encodings = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];

it('reads UTF-8 and UTF-16, with a mark or without', () => {
  const property = fc.property(fc.string({ unit: 'grapheme', maxLength: 6 }), (name) => {
    const text = `title: the first line of a study, ${name}\r\n`;
    for (const encode of encodings)
      for (const mark of ['', '\ufeff']) expect(decodeText(encode(mark + text))).toBe(text.normalize('NFC'));
  });
  fc.assert(property, { seed: 1 });
});

it('falls back on Windows-1252', () => {
  expect(decodeText(Uint8Array.of(0x70, 0xe8, 0x80, 0x9c, 0x92, 0x9f, 0xb5))).toBe('pè€œ’Ÿµ');
});

it('composes accents, and leaves its input alone', () => {
  const bytes = encodings[2]('pie\u0300ce');
  expect(decodeText(bytes)).toBe('pi\u00e8ce');
  expect(bytes).toEqual(encodings[2]('pie\u0300ce'));
  expect(decodeText(new Uint8Array(0))).toBe('');
});
