// Several threads run one function on the same input, and share out its stages. Each stage is cut into jobs whose
// results do not depend on who does them, so a thread may join late or never.
import { sharedInts } from '../shared.js';

/** What the members of a team share. It must be all zeros at the start. */
export interface TeamMemory {
  readonly control: Int32Array;
  readonly buffer: SharedArrayBuffer;
}

// The control words. Jobs are numbered on through all the stages.
const CLAIMED = 0;
const DONE = 1;
const ENDED = 2;

/** A range is cut into at most so many jobs, of at least so many items. */
const PARTS = 32;
const LEAST_ITEMS = 256;

/** `bytes` is for the arrays. Pages cost nothing until touched. */
export const createTeamMemory = (bytes: number): TeamMemory => ({
  control: sharedInts(3),
  buffer: new SharedArrayBuffer(8 * Math.ceil(bytes / 8)),
});

/** Makes the memory fit for another team, once all members have left. */
export function clearTeamMemory({ control, buffer }: TeamMemory): void {
  control.fill(0);
  new Float64Array(buffer).fill(0);
}

/** Stops a member once another has returned or thrown. */
class Ended extends Error {}

/**
 * One thread's place in a team, or with no memory a thread that works alone. All members must make the same calls in
 * the same order. So outside of jobs they may read only what no later stage writes, and write nothing that is shared.
 */
export class Team {
  private jobs = 0;
  private bytes = 0;

  constructor(private readonly memory?: TeamMemory) {}

  floats(length: number): Float64Array {
    return this.memory ? new Float64Array(this.memory.buffer, this.take(8 * length), length) : new Float64Array(length);
  }

  ints(length: number): Int32Array {
    return this.memory ? new Int32Array(this.memory.buffer, this.take(4 * length), length) : new Int32Array(length);
  }

  /** A stage of `count` jobs, which start in order. A job waits for the earlier ones that `after` lists. */
  each(count: number, work: (job: number) => void, after?: (job: number) => Iterable<number>): void {
    if (!this.memory) {
      for (let job = 0; job < count; job++) work(job);
      return;
    }
    const { control } = this.memory;
    const [first, end] = [this.jobs, (this.jobs += count)];
    const finished = after && this.ints(count);
    for (let next; (next = Atomics.load(control, CLAIMED)) < end;) {
      if (Atomics.compareExchange(control, CLAIMED, next, next + 1) !== next) continue;
      for (const earlier of after?.(next - first) ?? []) this.until(() => Atomics.load(finished!, earlier) > 0);
      work(next - first);
      if (finished) Atomics.store(finished, next - first, 1);
      signal(control);
    }
    this.until(() => Atomics.load(control, DONE) >= end);
  }

  /** A stage whose jobs are these functions. */
  all(...jobs: (() => void)[]): void {
    this.each(jobs.length, (job) => jobs[job]());
  }

  /** A stage over the items from 0 to `count`. */
  ranges(count: number, work: (from: number, to: number) => void): void {
    const parts = this.memory ? Math.min(PARTS, Math.ceil(count / LEAST_ITEMS)) : 1;
    this.each(parts, (part) => work(Math.floor((count * part) / parts), Math.floor((count * (part + 1)) / parts)));
  }

  /** Runs this member's function. Once one member has returned or thrown, the others may stop and return nothing. */
  run<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (error instanceof Ended) return undefined;
      throw error;
    } finally {
      if (this.memory) {
        Atomics.store(this.memory.control, ENDED, 1);
        signal(this.memory.control);
      }
    }
  }

  private take(bytes: number): number {
    const start = this.bytes;
    this.bytes += 8 * Math.ceil(bytes / 8);
    return start;
  }

  private until(ready: () => boolean): void {
    const { control } = this.memory!;
    for (;;) {
      const done = Atomics.load(control, DONE);
      const isReady = ready();
      if (Atomics.load(control, ENDED)) throw new Ended();
      if (isReady) return;
      Atomics.wait(control, DONE, done);
    }
  }
}

function signal(control: Int32Array): void {
  Atomics.add(control, DONE, 1);
  Atomics.notify(control, DONE);
}
