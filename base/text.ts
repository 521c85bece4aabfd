import { isUtf8 } from 'node:buffer';

/** Windows-1252 from 0x80 to 0x9f; the rest is Latin-1. Some versions of Node decode this range wrongly. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Without a mark, UTF-16 shows in the zero bytes of its ASCII characters, which no other encoding has. */
function utf16Order(bytes: Uint8Array, sample: number): 'little' | 'big' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  const zeros = [0, 0];
  const end = Math.min(bytes.length, sample);
  for (let i = 0; i < end; i++) if (bytes[i] === 0) zeros[i % 2]++;
  if (Math.abs(zeros[1] - zeros[0]) <= end / 50) return undefined;
  return zeros[1] > zeros[0] ? 'little' : 'big';
}

/** Whether a file that should open with ASCII characters is in UTF-16. Binary data further on does not count. */
export const opensAsUtf16 = (bytes: Uint8Array): boolean => utf16Order(bytes, 16) !== undefined;

function decode(bytes: Buffer): string {
  const order = utf16Order(bytes, 4096);
  if (order === 'little') return bytes.toString('utf16le');
  if (order === 'big') {
    const pairs = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    return pairs.swap16().toString('utf16le');
  }
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return bytes
    .toString('latin1')
    .replace(/^ï»¿/, '')
    .replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
}

/** Text as editors save it: UTF-8, UTF-16 or else Windows-1252. The result has no byte-order mark, and is in NFC. */
export function decodeText(bytes: Uint8Array): string {
  return decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
    .replace(/^\ufeff+/, '')
    .normalize('NFC');
}
