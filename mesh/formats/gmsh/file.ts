import { LIMITS } from '../../../base/limits.js';
import type { ElementType } from '../../elements/types.js';
import type { Draft } from '../draft.js';
import { CUT_OFF, type Scanner } from '../scanner.js';
import { TagIndex } from '../tag-index.js';
import { typeOfCode, unsupportedElement } from './types.js';
import { textValues, type Values } from './values.js';

/** Consecutive cells of one entity of the geometry. In version 2 they carry their own physical group. */
interface Block {
  readonly dimension: number;
  readonly entity: number;
  readonly physical?: number;
  readonly first: number;
  end: number;
}

/** An entity of the geometry. One made by a partition has the tag of the entity it was cut from. */
interface Entity {
  readonly tag: number;
  readonly physicals: number[];
}

export const keyOf = (dimension: number, tag: number): string => `${dimension} ${tag}`;

/** A Gmsh file being read, and the steps that its versions share. */
export class GmshFile {
  values: Values;
  readonly blocks: Block[] = [];
  /** By `keyOf`. */
  readonly entities = new Map<string, Entity>();
  readonly names = new Map<string, string>();
  private readonly nodeIndex = new TagIndex();

  constructor(
    readonly scanner: Scanner,
    readonly draft: Draft,
  ) {
    this.values = textValues(scanner);
  }

  /** Checks a count from a header against the limit, and against what the rest of the file can hold. */
  count(declared: number, what: string, leastBytes = 2, limit: number = LIMITS.elements): number {
    const { scanner } = this;
    if (declared < 0) scanner.fail(`the number of ${what} is ${declared}. Export the mesh again`);
    if (declared > limit)
      scanner.fail(`${declared} ${what} are declared, which passes the limit. Check the count, or use a coarser mesh`);
    if (declared * leastBytes > scanner.bytes.length - scanner.at)
      scanner.fail(`${declared} ${what} are declared, more than the rest of the file can hold. ${CUT_OFF}`);
    return declared;
  }

  nodeCount(declared: number): number {
    return this.count(declared, 'nodes', 8, LIMITS.nodes - this.draft.points.count);
  }

  elementCount(declared: number): number {
    return this.count(declared, 'elements', 4, LIMITS.elements - this.draft.cells.count);
  }

  nameNode(tag: number, index: number): void {
    if (this.nodeIndex.get(tag) >= 0) this.scanner.fail(`node ${tag} is defined twice. Renumber the nodes`);
    this.nodeIndex.set(tag, index);
  }

  readPoint(): void {
    const { values } = this;
    const x = values.real();
    const y = values.real();
    const z = values.real();
    if (!Number.isFinite(x + y + z)) this.scanner.fail('a coordinate is not a finite number. Export the mesh again');
    this.draft.points.add(x, y, z);
  }

  skipReals(count: number): void {
    for (let i = 0; i < count; i++) this.values.real();
  }

  typeOf(code: number, tag: number): ElementType {
    return typeOfCode(code) ?? this.scanner.fail(unsupportedElement(tag, code));
  }

  /** Reads the nodes of the element whose record began at `start`. */
  readCell(type: ElementType, tag: number, start: number): void {
    const { cells } = this.draft;
    const { values, nodeIndex } = this;
    const first = cells.open(type, tag);
    const { nodes } = cells;
    for (let at = first, end = first + type.nodeCount; at < end; at++) {
      const node = values.size();
      if ((nodes[at] = nodeIndex.get(node)) < 0)
        this.scanner.fail(`element ${tag} uses node ${node}, which is not defined. Export the mesh again`, start);
    }
    this.endRecord(start);
  }

  /** In text a record fills its line, so a missing value is caught here and not far below. */
  endRecord(start: number): void {
    const { scanner } = this;
    if (!scanner.binary && !scanner.atLineEnd())
      scanner.fail('this line has too few or too many values. Mend it, or export the mesh again', start);
  }

  /** Where the next record begins. */
  beginRecord(): number {
    if (!this.scanner.binary) this.scanner.peek();
    return this.scanner.at;
  }

  /** A count that is in text even in a binary file. */
  textCount(): number {
    const count = this.scanner.integer();
    this.startData();
    return count;
  }

  /** Moves past the one line break before binary data, whose first bytes may look like white space. */
  startData(): void {
    const { scanner } = this;
    scanner.skipLine();
    if (scanner.bytes[scanner.at] === 13) scanner.at++;
    if (scanner.bytes[scanner.at] === 10) scanner.at++;
  }
}
