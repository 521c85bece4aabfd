import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Keep } from '../../latin/point.js';
import type { Outcome } from '../../latin/solver.js';
import { ifPresent, makeFolder, onDisk, writeWhole } from './disk.js';
import { decodeRecord, findRecords, readPart, readRecords, RecordWriter, skimRecords } from './records.js';
import { FIRST_REVISION, SOLVER_REVISION } from './revision.js';

/** A file is closed past this size, so that each can be read whole. */
const SEGMENT_BYTES = 2 ** 26;

export interface PointLabel {
  readonly point: readonly number[];
  /** How often its run had asked for the same point before. */
  readonly visit: number;
  readonly keep: Keep;
  readonly solved: boolean;
  /** What else must be the same for the record to serve. See `Terms`. */
  readonly terms: string;
  /** A hash of the laws under which it was chosen. */
  readonly origin: string;
}

export type StoredPoint = PointLabel & { readonly path: string; readonly span: readonly [number, number] };

type Stored = { readonly key: string } & (
  | ({ readonly kind: 'point'; readonly outcome: Outcome; readonly revision?: number } & PointLabel)
  | { readonly kind: 'plan'; readonly origin: string; readonly known: number[][] }
);

/** The revision that solved the points in one model's folder. Those of an outside solver, with no iterations, have none. */
function revisionIn(folder: string): number | undefined {
  for (const name of ifPresent(() => readdirSync(folder)) ?? [])
    for (const record of skimRecords<Stored>(join(folder, name)))
      if (record.kind === 'point' && record.solved)
        return record.outcome.iterations > 0 ? (record.revision ?? FIRST_REVISION) : undefined;
  return undefined;
}

/** What to tell a user whose store holds points of other revisions of the solver, if it does. */
export function otherRevisionsNotice(store: string): string | undefined {
  const others = readdirSync(store)
    .filter((name) => /^[\da-f]{32}$/.test(name))
    .map((name) => revisionIn(join(store, name)) ?? SOLVER_REVISION)
    .filter((revision) => revision !== SOLVER_REVISION);
  if (others.length === 0) return undefined;
  return `${store} holds points from revision ${[...new Set(others)].sort((a, b) => a - b).join(' and ')} of the solver. This dovetail has revision ${SOLVER_REVISION}, whose results may differ, so it solves them again. The stored ones are kept.`;
}

/** The points of one model, whose hash is `key`. Each run appends to files of its own, and sees those of earlier runs. */
export class PointStore {
  /** How many points this run has added. */
  added = 0;
  private readonly folder: string;
  private readonly byPoint = new Map<string, StoredPoint[]>();
  private readonly plans = new Map<string, number[][]>();
  private writer?: RecordWriter;
  private closed = false;

  constructor(
    store: string,
    private readonly key: string,
    notify: (text: string) => void,
  ) {
    this.folder = join(store, key);
    makeFolder(this.folder);
    for (const name of readdirSync(this.folder).sort()) {
      const path = join(this.folder, name);
      if (name.endsWith('.points') && onDisk(path, () => this.index(path)))
        notify(`${path} was damaged. The points that it lost are solved again.`);
    }
  }

  /** What earlier runs stored. */
  get entries(): StoredPoint[] {
    return [...this.byPoint.values()].flat();
  }

  find(point: readonly number[]): readonly StoredPoint[] {
    return this.byPoint.get(String(point)) ?? [];
  }

  /** Undefined if the record has gone bad since it was listed. */
  read({ path, span }: StoredPoint): Outcome | undefined {
    return readRecords<{ outcome: Outcome }>(onDisk(path, () => readPart(path, ...span))).records[0]?.outcome;
  }

  add(label: PointLabel, outcome: Outcome): void {
    this.append({ kind: 'point', key: this.key, revision: SOLVER_REVISION, ...label, outcome });
    this.added++;
  }

  /** The points that a study under these laws begins with. They are chosen once, so that a resumed run repeats them. */
  plan(origin: string, choose: () => number[][]): number[][] {
    if (!this.plans.has(origin)) {
      this.plans.set(origin, choose());
      this.append({ kind: 'plan', key: this.key, origin, known: this.plans.get(origin)! });
    }
    return this.plans.get(origin)!;
  }

  close(): void {
    this.closed = true;
    this.endSegment();
  }

  private append(record: Stored): void {
    if (this.closed) return;
    this.writer ??= new RecordWriter(join(this.folder, `${Date.now()}-${randomBytes(4).toString('hex')}.points`));
    this.writer.add(record);
    if (this.writer.size > SEGMENT_BYTES) this.endSegment();
  }

  private endSegment(): void {
    const { writer } = this;
    this.writer = undefined;
    writer?.close();
  }

  /** Lists a file's records. A damaged file is first written again with those that are sound, and gives true. */
  private index(path: string): boolean {
    const bytes = readFileSync(path);
    const { spans, damaged } = findRecords(bytes);
    if (damaged) {
      writeWhole(path, Buffer.concat(spans.map((span) => bytes.subarray(...span))));
      this.index(path);
      return true;
    }
    for (const span of spans) {
      const record = decodeRecord<Stored>(bytes.subarray(...span), false);
      if (record.key !== this.key) continue;
      if (record.kind === 'plan') this.plans.set(record.origin, record.known);
      if (record.kind !== 'point') continue;
      const { point, visit, keep, solved, terms, origin } = record;
      this.byPoint.set(String(point), [...this.find(point), { point, visit, keep, solved, terms, origin, path, span }]);
    }
    return false;
  }
}
