import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../base/errors.js';
import type { Keep, Request } from '../latin/solve-points.js';
import type { Outcome, PointSolver } from '../latin/solver.js';
import type { Options } from '../run/options.js';
import { cancel, submitArray, type TaskState, taskStates } from './commands.js';
import { Submission } from './submission.js';
import type { Work } from './task.js';

/** Milliseconds between two looks at the folder, and between two questions to the controller. Both grow with the wait. */
const LOOK = [100, 3000];
const ASK = [1500, 60_000];
/** How many times in a row squeue may fail, as it does while a controller restarts. */
const PATIENCE = 10;

const ORDINARY_WAIT = /^(None|Priority|Resources|JobArrayTaskLimit)$/;

/** Solves each call's points as a job array over a shared folder. */
export class SlurmSolver implements PointSolver {
  private readonly said = new Set<string>();

  /** `context` is a hash of all but the point that an answer depends on. */
  constructor(
    private readonly root: string,
    private readonly work: Work,
    private readonly context: string,
    private readonly options: Pick<Options, 'slurm' | 'signal'> & { notify: (text: string) => void },
  ) {}

  async solve(
    requests: readonly Request[],
    keep: Keep,
    onSolved?: (outcome: Outcome, index: number) => void,
  ): Promise<Outcome[]> {
    const { slurm = {}, signal, notify } = this.options;
    const { tasks = 16, retries = 3 } = slurm;
    const outcomes: Outcome[] = [];
    const wanted = new Map<string, number[]>();
    requests.forEach(({ point }, index) => {
      const id = `${this.context.slice(0, 12)} ${keep} ${point}`;
      wanted.set(id, [...(wanted.get(id) ?? []), index]);
    });
    const collect = (submission: Submission): boolean => {
      for (const answer of submission.answers()) {
        if ('refusal' in answer) throw new InputError(answer.refusal);
        for (const index of wanted.get(answer.id) ?? []) {
          outcomes[index] = answer.outcome;
          onSolved?.(answer.outcome, index);
        }
        wanted.delete(answer.id);
      }
      return wanted.size === 0;
    };

    for (const earlier of Submission.found(this.root)) {
      if (earlier.ids.some((id) => wanted.has(id))) await this.follow(earlier, collect);
      else await cancel(earlier.name);
      earlier.remove();
    }
    for (let attempt = 0; wanted.size > 0; attempt++) {
      signal?.throwIfAborted();
      const left = new Map([...wanted].map(([id, [index]]) => [id, requests[index]]));
      const submission = Submission.create(this.root, this.work, left, keep, Math.min(tasks, left.size));
      const flags = 'plan' in this.work ? ['--allow-external'] : [];
      await submitArray(submission, slurm, flags, signal).catch(async (error) => {
        // An sbatch that was stopped, or that timed out, may have been heard all the same.
        await cancel(submission.name);
        submission.remove();
        throw error;
      });
      const states = await this.follow(submission, collect);
      if (wanted.size > 0) {
        const ends = [...new Set(states.map(({ state }) => state))].filter((state) => state !== 'COMPLETED');
        const news = `Slurm tasks ended${ends.length > 0 ? ` as ${ends.join(', ')}` : ''} with ${wanted.size} point${wanted.size > 1 ? 's' : ''} left`;
        if (attempt === retries)
          throw new InputError(
            `${news}, after ${attempt + 1} submissions. Raise --time, --memory or --retries if they ran short. ${submission.lastWords()}`,
          );
        notify(`${news}, which are submitted again.`);
      }
      submission.remove();
    }
    return outcomes;
  }

  /** Waits until `collect` has all it wants or no task is left, and gives the tasks' last states. */
  private async follow(submission: Submission, collect: (submission: Submission) => boolean): Promise<TaskState[]> {
    const { signal } = this.options;
    const start = performance.now();
    const pause = ([least, most]: number[]): number =>
      Math.min(most, Math.max(least, (performance.now() - start) / 10));
    let [asked, failures] = [start, 0];
    try {
      while (!collect(submission)) {
        await sleep(pause(LOOK), undefined, { signal }).catch(() => signal!.throwIfAborted());
        if (performance.now() - asked < pause(ASK) * (1 + failures)) continue;
        const states = await taskStates(submission.name, signal).catch((error) => {
          if (signal?.aborted || ++failures === PATIENCE) throw error;
        });
        asked = performance.now();
        if (!states) continue;
        failures = 0;
        // Whatever the tasks wrote before they ended is there to be read now.
        if (states.every(({ ended }) => ended)) return (collect(submission), states);
        this.explainWait(submission, states);
      }
      return [];
    } catch (error) {
      // After any other fault, such as a full disk, the jobs go on for the next run to pick up.
      const refused = error instanceof InputError && !error.cause && failures < PATIENCE;
      if ((signal?.aborted && !signal.reason?.leaveJobs) || refused) await this.cancel(submission);
      throw error;
    }
  }

  private async cancel({ name }: Submission): Promise<void> {
    if (!(await cancel(name))) this.options.notify(`the jobs could not be cancelled. Try: scancel --name=${name}`);
  }

  /** A task that asks for more than its partition gives may wait for ever, so the user must hear of it. */
  private explainWait({ name }: Submission, states: TaskState[]): void {
    for (const { state, reason } of states) {
      if (state !== 'PENDING' || ORDINARY_WAIT.test(reason) || this.said.has(reason)) continue;
      this.said.add(reason);
      this.options.notify(`Slurm holds the job ${name} back, for the reason ${reason}.`);
    }
  }
}
