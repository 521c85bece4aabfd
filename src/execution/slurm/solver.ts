import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../base/errors.js';
import type { Keep, Request } from '../../latin/point.js';
import type { Outcome, PointSolver } from '../../latin/solver.js';
import type { Options } from '../options.js';
import { SOLVER_REVISION } from '../store/revision.js';
import { cancel, onClusters, submitArray, type TaskState, taskStates } from './commands.js';
import { Submission } from './submission.js';
import { revisionClash, type Work } from './task.js';

/** Milliseconds between two looks at the folder, and between two questions to the controller. Both grow with the wait. */
const LOOK = [100, 3000];
const ASK = [1500, 60_000];
/** How many times in a row squeue may fail, as it does while a controller restarts. */
const PATIENCE = 10;

/** How many submissions in a row may be lost on their way to the controller. */
const LOST_SUBMISSIONS = 5;

const ORDINARY_WAIT = /^(None|Priority|Resources|JobArrayTaskLimit)$/;
/** States that pass by themselves. */
const UNDER_WAY = /^(RUNNING|CONFIGURING|COMPLETING|REQUEUED|REQUEUE_FED|RESIZING|SIGNALING|STAGE_OUT)$/;
/** States and reasons that last until someone releases the job. */
const HELD = /_HOLD|SPECIAL_EXIT|held/i;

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
      let refusal: string | undefined;
      for (const answer of submission.answers()) {
        const fault = 'refusal' in answer ? answer.refusal : revisionClash(this.work, SOLVER_REVISION, answer.revision);
        refusal ??= fault;
        if (fault || 'refusal' in answer) continue;
        for (const index of wanted.get(answer.id) ?? []) {
          outcomes[index] = answer.outcome;
          onSolved?.(answer.outcome, index);
        }
        wanted.delete(answer.id);
      }
      if (!refusal) return wanted.size === 0;
      throw Object.assign(new InputError(refusal), { byTask: true });
    };

    for (const earlier of Submission.found(this.root)) {
      if (earlier.ids.some((id) => wanted.has(id))) await this.follow(earlier, collect);
      else await cancel(earlier);
      earlier.remove();
    }
    for (let [attempt, lost] = [0, 0]; wanted.size > 0;) {
      signal?.throwIfAborted();
      const left = new Map([...wanted].map(([id, [index]]) => [id, requests[index]]));
      const submission = Submission.create(this.root, this.work, left, keep, Math.min(tasks, left.size));
      const unanswered = await this.submit(submission);
      const states = await this.follow(submission, collect);
      if (unanswered && states.length === 0 && wanted.size === left.size) {
        // Should the array still arrive, its tasks find no folder and end at once.
        await this.withdraw(submission);
        if (++lost === LOST_SUBMISSIONS)
          throw new InputError(`${unanswered.message}\nNone of ${lost} submissions in a row reached the controller.`);
        continue;
      }
      lost = 0;
      if (wanted.size > 0) {
        const ends = [...new Set(states.map(({ state }) => state))].filter((state) => state !== 'COMPLETED');
        const news = `Slurm tasks ended${ends.length > 0 ? ` as ${ends.join(', ')}` : ''} with ${wanted.size} point${wanted.size > 1 ? 's' : ''} left`;
        if (attempt++ === retries)
          throw new InputError(
            `${news}, after ${attempt} submissions. Raise --time, --memory or --retries if they ran short. ${submission.lastWords()}`,
          );
        notify(`${news}, which are submitted again.`);
      }
      submission.remove();
    }
    return outcomes;
  }

  /** Gives the error of an sbatch that had no answer: only the queue can then tell whether the array was accepted. */
  private async submit(submission: Submission): Promise<Error | undefined> {
    const { slurm = {}, signal, notify } = this.options;
    try {
      const cluster = await submitArray(submission, slurm, 'plan' in this.work ? ['--allow-external'] : [], signal);
      if (cluster) submission.locate([cluster]);
      return undefined;
    } catch (error) {
      if (error instanceof InputError && 'unanswered' in error && error.unanswered) {
        notify(`sbatch had no answer from Slurm. If the job ${submission.name} is not in the queue, it is sent again.`);
        return error;
      }
      // An sbatch that was stopped may have been heard all the same.
      await this.withdraw(submission);
      throw error;
    }
  }

  private async withdraw(submission: Submission): Promise<void> {
    await cancel(submission);
    submission.remove();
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
        const states = await taskStates(submission, signal).catch((error) => {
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
      // The next run must not read the same refusal, whose cause may be mended by then.
      if (refused && 'byTask' in error) submission.remove();
      throw error;
    }
  }

  private async cancel(submission: Submission): Promise<void> {
    const failed = await cancel(submission);
    if (failed.length > 0) this.options.notify(`the jobs could not be cancelled. Try: ${failed.join('; ')}`);
  }

  /** A task that is held, or asks for more than its partition gives, may wait for ever, so the user must hear of it. */
  private explainWait({ name, clusters }: Submission, states: TaskState[]): void {
    for (const { state, reason, ended } of states) {
      if (ended || UNDER_WAY.test(state) || (state === 'PENDING' && ORDINARY_WAIT.test(reason))) continue;
      const why = `${state === 'PENDING' ? '' : `in the state ${state}, `}for the reason ${reason}`;
      const held = HELD.test(why);
      const release = ['scontrol', ...onClusters(clusters), 'release', `jobname=${name}`].join(' ');
      // Each held job needs a release of its own, whereas a limit is the same for every round.
      const topic = held ? `${name} ${why}` : why;
      if (this.said.has(topic)) continue;
      this.said.add(topic);
      this.options.notify(
        `Slurm holds the job ${name} back, ${why}.${held ? ` It waits until it is released: ${release}` : ''}`,
      );
    }
  }
}
