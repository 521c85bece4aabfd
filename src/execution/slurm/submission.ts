import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import type { Keep, Request } from '../../latin/point.js';
import { ifPresent, makeFolder, writeWhole } from '../store/disk.js';
import { encodeRecord, readPart, readRecords } from '../store/records.js';
import { SOLVER_REVISION } from '../store/revision.js';
import { chosenClusters } from './commands.js';
import type { Answer, Batch, Work } from './task.js';

/** Unlike a record's JSON, V8's own format keeps one object one, which a model relies on. */
const packed = (data: (Work & { revision: number }) | Batch): Buffer => encodeRecord(new Uint8Array(serialize(data)));

interface Round {
  readonly tasks: number;
  readonly ids: string[];
  readonly clusters?: string[];
}

/** The folder of one job array, which bears its name: `work`, `round`, and `N.in`, `N.out`, `N.log` for each task. */
export class Submission {
  readonly folder: string;
  /** How far each task's answers have been read. */
  private readonly offsets: number[];

  private constructor(
    root: string,
    readonly name: string,
    readonly tasks: number,
    /** What it was asked, as `ids` names the requests. */
    readonly ids: readonly string[],
    /** Where its jobs may be; none for the local cluster. */
    public clusters: readonly string[] = chosenClusters(),
  ) {
    this.folder = join(root, name);
    this.offsets = Array.from({ length: tasks }, () => 0);
  }

  /** Shares the requests among `tasks` tasks. */
  static create(root: string, work: Work, requests: Map<string, Request>, keep: Keep, tasks: number): Submission {
    const ids = [...requests.keys()];
    const submission = new Submission(root, `dovetail-${randomBytes(6).toString('hex')}`, tasks, ids);
    const write = (name: string, content: string | Uint8Array): void =>
      writeWhole(join(submission.folder, name), content);
    makeFolder(submission.folder);
    write('work', packed({ ...work, revision: SOLVER_REVISION }));
    for (let task = 0; task < tasks; task++) {
      // Neighbours are about as hard, so they go to different tasks.
      const own = ids.filter((_, i) => i % tasks === task);
      write(`${task}.in`, packed({ ids: own, requests: own.map((id) => requests.get(id)!), keep }));
      // Over NFS, a file that another node creates may stay unseen for a minute; one that it only extends does not.
      write(`${task}.out`, '');
    }
    submission.locate(submission.clusters);
    return submission;
  }

  /** Those that an earlier run left. */
  static found(root: string): Submission[] {
    const names = (ifPresent(() => readdirSync(root)) ?? []).filter((name) => /^dovetail-[\da-f]{12}$/.test(name));
    return names.map((name) => {
      const bytes = ifPresent(() => readFileSync(join(root, name, 'round'))) ?? Buffer.alloc(0);
      const round: Round = readRecords<Round>(bytes).records[0] ?? { tasks: 0, ids: [] };
      return new Submission(root, name, round.tasks, round.ids, round.clusters);
    });
  }

  /** Notes on the disk where its jobs may be, since the next run may have another environment. */
  locate(clusters: readonly string[]): void {
    this.clusters = clusters;
    writeWhole(join(this.folder, 'round'), encodeRecord({ tasks: this.tasks, ids: this.ids, clusters }));
  }

  /** The answers that have come since the last call. */
  *answers(): Generator<Answer> {
    for (let task = 0; task < this.tasks; task++) {
      const bytes = ifPresent(() => readPart(join(this.folder, `${task}.out`), this.offsets[task]));
      const { records, used } = readRecords<Answer>(bytes ?? Buffer.alloc(0));
      this.offsets[task] += used;
      yield* records;
    }
  }

  /** The last lines of the first log that has any. */
  lastWords(): string {
    for (let task = 0; task < this.tasks; task++) {
      const path = join(this.folder, `${task}.log`);
      const text = ifPresent(() => readFileSync(path, 'utf8'))?.trim();
      if (text) return `${path} ends:\n${text.split('\n').slice(-5).join('\n')}`;
    }
    return `The tasks wrote no log. Check that the nodes see ${this.folder} and ${process.execPath}.`;
  }

  remove(): void {
    try {
      rmSync(this.folder, { recursive: true, force: true });
    } catch {
      // Over NFS a task that is just ending still holds its log. The next round clears the folder.
    }
  }
}
