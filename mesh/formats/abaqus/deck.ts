import { LIMITS } from '../../../base/limits.js';
import { decodeText } from '../../../base/text.js';
import { quoted, Scanner } from '../scanner.js';

const STAR = 42;
const COMMA = 44;
const QUOTE = 34;

/** Gives the path and the bytes of the file that `from` includes as `name`. */
export type Includer = (name: string, from: string) => { path: string; bytes: Uint8Array };

/** Refuses the input, at the place where something was read. */
export type Fail = (cause: string) => never;

export interface Keyword {
  /** In capitals, without blanks. */
  readonly name: string;
  /** As the manual spells it, for notes. */
  readonly title: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly fail: Fail;
}

const canonical = (word: string): string => word.replace(/\s/g, '').toUpperCase();

export const required = (keyword: Keyword, parameter: string): string =>
  keyword.parameters.get(parameter) || keyword.fail(`${keyword.title} has no ${parameter}=. Add it`);

/** The keyword lines and data lines of an input file, with comments dropped and includes followed. */
export class Deck {
  scanner: Scanner;
  private readonly outer: Scanner[] = [];
  private included = 0;
  private pending?: Keyword;

  constructor(
    bytes: Uint8Array,
    path: string,
    private readonly includer: Includer,
  ) {
    this.scanner = new Scanner(bytes, path, COMMA);
  }

  /** Passes over any data lines that are left. */
  nextKeyword(): Keyword | undefined {
    while (this.nextLine()) this.scanner.skipLine();
    const keyword = this.pending;
    this.pending = undefined;
    return keyword;
  }

  /** Moves to the next data line of the current keyword, if it has one. */
  nextLine(): boolean {
    while (!this.pending) {
      const { scanner } = this;
      const first = scanner.peek();
      if (first < 0) {
        if (this.outer.length === 0) return false;
        this.scanner = this.outer.pop()!;
      } else if (first !== STAR) return true;
      else if (scanner.bytes[scanner.at + 1] === STAR) scanner.skipLine();
      else {
        const keyword = this.readKeyword();
        if (keyword.name === 'INCLUDE') this.include(keyword);
        else this.pending = keyword;
      }
    }
    return false;
  }

  /** Goes on in the file that the keyword's INPUT names. */
  include(keyword: Keyword): void {
    const name = required(keyword, 'INPUT');
    if (this.outer.length >= LIMITS.includeDepth || ++this.included > LIMITS.includes)
      keyword.fail(
        `includes pass the limit of ${LIMITS.includeDepth} deep or ${LIMITS.includes} in all. ` +
          `Check whether ${quoted(name)} includes itself`,
      );
    try {
      const { path, bytes } = this.includer(name, this.scanner.file);
      this.outer.push(this.scanner);
      this.scanner = new Scanner(bytes, path, COMMA);
    } catch (error) {
      keyword.fail((error as Error).message.replace(/\.$/, ''));
    }
  }

  here(): Fail {
    const { scanner } = this;
    const { at } = scanner;
    return (cause) => scanner.fail(cause, at);
  }

  /** Whether this line has one more field that is not empty. */
  hasField(): boolean {
    while (this.skipComma());
    return !this.scanner.atLineEnd();
  }

  /** The next field as a number. An empty or missing one is zero. */
  real(): number {
    const { scanner } = this;
    const value = scanner.atLineEnd() || scanner.bytes[scanner.at] === COMMA ? 0 : scanner.real();
    this.skipComma();
    return value;
  }

  /** The number of a node or an element. */
  label(): number {
    const label = this.scanner.integer();
    if (label < 0 || label >= 2 ** 31) this.scanner.fail(`the number ${label} is out of range. Renumber the mesh`);
    this.skipComma();
    return label;
  }

  /** The next field: a number if it is all digits, or else a name without its quotes. */
  field(): number | string {
    const { scanner } = this;
    const { bytes, at: start } = scanner;
    let end = start;
    while (bytes[end] >= 48 && bytes[end] <= 57) end++;
    if (end > start && !(bytes[end] > 32 && bytes[end] !== COMMA)) return this.label();
    for (let inQuotes = false; end < bytes.length && bytes[end] !== 10 && bytes[end] !== 13; end++) {
      if (bytes[end] === QUOTE) inQuotes = !inQuotes;
      if (bytes[end] === COMMA && !inQuotes) break;
    }
    scanner.at = end;
    return decodeText(bytes.subarray(start, Math.min(end, start + 1000)))
      .replaceAll('"', '')
      .trim();
  }

  private skipComma(): boolean {
    const { scanner } = this;
    if (scanner.atLineEnd() || scanner.bytes[scanner.at] !== COMMA) return false;
    scanner.at++;
    return true;
  }

  private readKeyword(): Keyword {
    const { scanner } = this;
    const fail = this.here();
    let text = scanner.line();
    // A comma continues the line, but some programs leave one before the data too.
    for (let lines = 0; text.endsWith(',') && lines < 100; lines++) {
      const { at } = scanner;
      scanner.peek();
      const next = scanner.line();
      if (!/^(?:[a-z][\w ]{0,40}=|(?:generate|internal|unsorted)\s*(?:,|$))/i.test(next)) {
        scanner.at = at;
        break;
      }
      text += next;
    }
    const [head, ...rest] = text.slice(0, 10_000).match(/(?:"[^"]*"|[^,])+/g)!;
    const parameters = new Map<string, string>();
    for (const part of rest) {
      const [key, ...value] = part.split('=');
      parameters.set(canonical(key), value.join('=').replaceAll('"', '').trim());
    }
    const title = head.slice(0, 60).trim().replace(/\s+/g, ' ').toUpperCase();
    return { name: canonical(head.slice(1)), title, parameters, fail };
  }
}
