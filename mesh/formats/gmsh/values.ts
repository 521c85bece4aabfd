import { CUT_OFF, type Scanner } from '../scanner.js';

/** The three kinds of number in a Gmsh file (int, size_t and double), in text or in binary. */
export interface Values {
  integer(): number;
  size(): number;
  real(): number;
}

export function textValues(scanner: Scanner): Values {
  const integer = scanner.integer.bind(scanner);
  return { integer, size: integer, real: scanner.real.bind(scanner) };
}

/** The scanner stands at the integer 1 that shows the byte order. */
export function binaryValues(scanner: Scanner, sizeBytes: number): Values {
  const { bytes } = scanner;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const take = (count: number): number => {
    if (scanner.at + count > bytes.length) scanner.fail(`the file ends in the middle of a section. ${CUT_OFF}`);
    return (scanner.at += count) - count;
  };
  const one = view.getInt32(take(4), true);
  const little = one === 1;
  if (!little && one !== 1 << 24)
    scanner.fail('the binary data is damaged, as by a transfer in text mode. Copy or export the mesh again');
  const word = (): number => view.getUint32(take(4), little);
  return {
    integer: () => view.getInt32(take(4), little),
    size: sizeBytes === 4 ? word : little ? () => word() + 2 ** 32 * word() : () => 2 ** 32 * word() + word(),
    real: () => view.getFloat64(take(8), little),
  };
}
