import { appendFileSync, copyFileSync, existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { ifPresent, makeFolder, onDisk, writeWhole } from './disk.js';
import { lock } from './lock.js';

/** The version of all that is stored: the list of outputs, the points and the surrogate. */
export const STORE_FORMAT = 1;

export function checkFormat(format: number, path: string): void {
  if (format > STORE_FORMAT)
    throw new InputError(
      `${path} is in format ${format}, and this dovetail reads up to format ${STORE_FORMAT}. Update dovetail, or choose another folder.`,
    );
}

interface Claim {
  /** A hash of all that determines the outputs. */
  readonly identity: string;
  /** The files that the command reads, which stay where they are. */
  readonly inputs: readonly string[];
  readonly overwrite?: boolean;
  readonly notify: (text: string) => void;
}

/** An output folder, held by one command. `store/outputs` says which files are outputs, and of what. */
export class OutputFolder {
  private static readonly held = new Map<string, OutputFolder>();
  readonly store: string;
  private readonly list: string;
  private readonly unlock: () => void;
  private outputs = new Set<string>();
  private aside?: string;

  /** Locks the folder, and moves aside the outputs of anything else. */
  constructor(
    readonly path: string,
    private readonly claim: Claim,
  ) {
    this.store = join(path, 'store');
    this.list = join(this.store, 'outputs');
    makeFolder(path);
    makeFolder(this.store);
    this.unlock = lock(this.store, path);
    try {
      onDisk(this.list, () => this.takeOver());
    } catch (error) {
      this.unlock();
      throw error;
    }
    OutputFolder.held.set(resolve(path), this);
  }

  static at(path: string): OutputFolder | undefined {
    return this.held.get(resolve(path));
  }

  /** Lists an output before it is written, and saves any other file that has its name. */
  admit(name: string): void {
    if (this.outputs.has(name)) return;
    this.moveAside(name);
    onDisk(this.list, () => appendFileSync(this.list, `${name}\n`));
    this.outputs.add(name);
  }

  release(): void {
    OutputFolder.held.delete(resolve(this.path));
    this.unlock();
  }

  private takeOver(): void {
    const [header, ...lines] = (ifPresent(() => readFileSync(this.list, 'utf8')) ?? '').split('\n');
    checkFormat(Number(/^dovetail store (\d+) /.exec(header)?.[1]), this.store);
    const names = lines
      .slice(0, -1)
      .filter((name) => /^[^\0]+$/.test(name) && !isAbsolute(name) && !/\.\.|^\.$/.test(name));
    const own = `dovetail store ${STORE_FORMAT} ${this.claim.identity}`;
    if (header === own) this.outputs = new Set(names);
    else names.forEach((name) => this.moveAside(name));
    writeWhole(this.list, [own, ...this.outputs, ''].join('\n'));
  }

  private moveAside(name: string): void {
    const { inputs, overwrite, notify } = this.claim;
    const from = join(this.path, name);
    if (!existsSync(from)) return;
    const needed = inputs.some((input) => resolve(input) === resolve(from));
    if (overwrite && !needed) return onDisk(from, () => rmSync(from));
    if (!this.aside) {
      const earlier = join(this.path, 'earlier');
      const last = (ifPresent(() => readdirSync(earlier)) ?? []).reduce((most, n) => Math.max(most, +n || 0), 0);
      this.aside = join(earlier, String(last + 1));
      notify(`${this.path} held other results, which are now in ${this.aside}. To replace them, use --overwrite.`);
    }
    const to = join(this.aside, name);
    makeFolder(dirname(to));
    onDisk(to, () => (needed ? copyFileSync : renameSync)(from, to));
  }
}
