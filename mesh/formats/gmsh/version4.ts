import { type GmshFile, keyOf } from './file.js';

function readList(file: GmshFile, what: string): number[] {
  return Array.from({ length: file.count(file.values.size(), what) }, () => file.values.integer());
}

function readEntities(file: GmshFile, partitioned: boolean): void {
  const { values } = file;
  if (partitioned) {
    values.size();
    for (let ghosts = 2 * file.count(values.size(), 'ghost entities'); ghosts > 0; ghosts--) values.integer();
  }
  const counts = [0, 1, 2, 3].map(() => file.count(values.size(), 'entities'));
  counts.forEach((count, dimension) => {
    for (let i = 0; i < count; i++) {
      const own = values.integer();
      const parentDimension = partitioned ? values.integer() : dimension;
      const tag = partitioned ? values.integer() : own;
      if (partitioned) readList(file, 'partitions');
      skipBox(file, dimension === 0 ? 3 : 6);
      const physicals = readList(file, 'physical groups').map(Math.abs);
      if (dimension > 0) readList(file, 'bounding entities');
      // A cut between partitions repeats the groups of the body that it runs through, but is no part of them.
      file.entities.set(keyOf(dimension, own), parentDimension === dimension ? { tag, physicals } : NO_ENTITY);
    }
  });
}

const NO_ENTITY = { tag: 0, physicals: [] };

/** The box of an empty entity is written as the largest double, rounded up past it. */
function skipBox(file: GmshFile, count: number): void {
  const { scanner } = file;
  if (scanner.binary) return file.skipReals(count);
  for (let i = 0; i < count; i++) for (scanner.peek(); scanner.bytes[scanner.at] > 32;) scanner.at++;
}

/** The header of $Nodes and of $Elements. `readBlock` reads one block, and returns how many items it held. */
function readBlocks(file: GmshFile, what: 'nodes' | 'elements', readBlock: (file: GmshFile) => number): void {
  const { values } = file;
  const start = file.beginRecord();
  const blocks = file.count(values.size(), 'blocks');
  const declared = what === 'nodes' ? file.nodeCount(values.size()) : file.elementCount(values.size());
  values.size();
  values.size();
  let found = 0;
  for (let block = 0; block < blocks; block++) found += readBlock(file);
  if (found !== declared)
    file.scanner.fail(`${declared} ${what} are declared, but ${found} follow. Export the mesh again`, start);
}

function readNodeBlock(file: GmshFile): number {
  const { values } = file;
  const dimension = values.integer();
  values.integer();
  const parameters = values.integer() ? dimension : 0;
  const count = file.nodeCount(values.size());
  const first = file.draft.points.count;
  for (let i = 0; i < count; i++) file.nameNode(values.size(), first + i);
  for (let i = 0; i < count; i++) {
    file.readPoint();
    if (parameters > 0) file.skipReals(parameters);
  }
  return count;
}

function readElementBlock(file: GmshFile): number {
  const { values, scanner } = file;
  const { cells } = file.draft;
  values.integer();
  const entity = values.integer();
  const code = values.integer();
  const count = file.elementCount(values.size());
  if (count === 0) return 0;
  const before = scanner.at;
  const type = file.typeOf(code, values.size());
  scanner.at = before;
  cells.reserve(file.count(count, 'elements', 2 * type.nodeCount), count * type.nodeCount);
  file.blocks.push({ dimension: type.dimension, entity, first: cells.count, end: cells.count + count });
  for (let i = 0; i < count; i++) {
    const start = file.beginRecord();
    file.readCell(type, values.size(), start);
  }
  return count;
}

export const VERSION_4_SECTIONS = new Map<string, (file: GmshFile) => void>([
  ['Entities', (file) => readEntities(file, false)],
  ['PartitionedEntities', (file) => readEntities(file, true)],
  ['Nodes', (file) => readBlocks(file, 'nodes', readNodeBlock)],
  ['Elements', (file) => readBlocks(file, 'elements', readElementBlock)],
]);
