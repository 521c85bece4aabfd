import { endianness } from 'node:os';
import type { Cells } from '../cells.js';
import { ringOrder } from '../elements/ring-order.js';
import { ELEMENT_TYPES } from '../elements/types.js';

export interface Field {
  readonly name: string;
  readonly components: number;
  /** All the components of one node or cell, then those of the next. */
  readonly values: Float64Array | Float32Array | Int32Array | Uint8Array;
  readonly componentNames?: readonly string[];
}

export interface Grid {
  readonly points: Float64Array;
  readonly cells: Cells;
  readonly pointData: readonly Field[];
  readonly cellData: readonly Field[];
  readonly title?: string;
}

const VTK_CODES: Record<string, number> = {
  point: 1,
  line2: 3,
  line3: 21,
  tri3: 5,
  tri6: 22,
  quad4: 9,
  quad8: 23,
  quad9: 28,
  tet4: 10,
  tet10: 24,
  hex8: 12,
  hex20: 25,
  wedge6: 13,
  wedge15: 26,
};

/** Text as an attribute's value. XML cannot hold most control characters, even escaped. */
const escaped = (text: string): string =>
  text.replace(/[&<>"'\t\n\r]/g, (c) => `&#${c.charCodeAt(0)};`).replace(/[\p{Cc}\ufffe\uffff]/gu, '\ufffd');

function dataArray({ name, components, values, componentNames = [] }: Field, count: number): Buffer[] {
  if (values.length !== components * count)
    throw new Error(`The field ${name} has ${values.length} values, not ${components} for each of ${count}.`);
  const type = values instanceof Uint8Array ? 'UInt8' : values.constructor.name.replace('Array', '');
  const labels = componentNames.map((label, k) => ` ComponentName${k}="${escaped(label)}"`).join('');
  const width = components > 1 ? ` NumberOfComponents="${components}"` : '';
  const parts = [Buffer.from(`<DataArray type="${type}" Name="${escaped(name)}"${width}${labels} format="binary">`)];
  const size = new Uint8Array(Uint32Array.of(values.byteLength).buffer);
  const block = Buffer.concat([size, new Uint8Array(values.buffer, values.byteOffset, values.byteLength)]);
  // In pieces of whole triples, since a string has a greatest length.
  for (let at = 0; at < block.length; at += 3 << 22)
    parts.push(Buffer.from(block.toString('base64', at, at + (3 << 22)), 'latin1'));
  return [...parts, Buffer.from('</DataArray>\n')];
}

function cellArrays({ types, offsets, nodes }: Cells): Buffer[] {
  // The base of a VTK wedge faces outwards, and that of ours inwards.
  const orders = ELEMENT_TYPES.map((type) =>
    ringOrder(type).map((a) => (type.family === 'wedge' ? type.mirror[a] : a)),
  );
  const codes = ELEMENT_TYPES.map((type) => VTK_CODES[type.name]);
  const connectivity = new Int32Array(nodes.length);
  for (let cell = 0; cell < types.length; cell++) {
    const order = orders[types[cell]];
    for (let a = 0; a < order.length; a++) connectivity[offsets[cell] + a] = nodes[offsets[cell] + order[a]];
  }
  return Object.entries({ connectivity, offsets: offsets.subarray(1), types: types.map((id) => codes[id]) }).flatMap(
    ([name, values]) => dataArray({ name, components: 1, values }, values.length),
  );
}

const element = (name: string, content: Buffer[], attributes = ''): Buffer[] => [
  Buffer.from(`<${name}${attributes}>\n`),
  ...content,
  Buffer.from(`</${name}>\n`),
];

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** A VTK unstructured grid, for ParaView. */
export function vtuBytes({ points, cells, pointData, cellData, title }: Grid): Uint8Array {
  const nodeCount = points.length / 3;
  const cellCount = cells.types.length;
  const arrays = (fields: readonly Field[], count: number): Buffer[] => fields.flatMap((f) => dataArray(f, count));
  const content = [
    ...element('Points', arrays([{ name: 'points', components: 3, values: points }], nodeCount)),
    ...element('Cells', cellArrays(cells)),
    ...element('PointData', arrays(pointData, nodeCount)),
    ...element('CellData', arrays(cellData, cellCount)),
  ];
  const piece = element('Piece', content, ` NumberOfPoints="${nodeCount}" NumberOfCells="${cellCount}"`);
  const order = endianness() === 'LE' ? 'LittleEndian' : 'BigEndian';
  const attributes = ` type="UnstructuredGrid" version="1.0" byte_order="${order}" header_type="UInt32"`;
  const file = element(
    'VTKFile',
    element('UnstructuredGrid', piece),
    attributes + (title ? ` title="${escaped(title)}"` : ''),
  );
  return Buffer.concat([Buffer.from(DECLARATION), ...file]);
}

/** A ParaView series. Each file is named from the folder of the series. */
export function pvdText(steps: readonly { time: number; file: string }[]): string {
  const sets = steps.map(({ time, file }) => `<DataSet timestep="${time}" part="0" file="${escaped(file)}"/>\n`);
  return `${DECLARATION}<VTKFile type="Collection" version="1.0">\n<Collection>\n${sets.join('')}</Collection>\n</VTKFile>\n`;
}
