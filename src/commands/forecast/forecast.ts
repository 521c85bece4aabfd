// The time and the memory of `solve` and of `run`, from the costs of their stages.
import { availableCores } from '../../../base/workers/cores.js';
import type { AnalysisSettings } from '../../../stochastic/settings.js';
import { analysePiece, pieceGraph } from '../../latin/piece-matrix.js';
import { planSolver, type Solver } from '../../latin/solver.js';
import type { Model } from '../../model/model.js';
import type { Forecast } from '../../output/results.js';
import type { Study } from '../../study/study.js';
import { Costs, idleBytes } from './costs.js';
import { expectedSolves } from './solves.js';
import { speedFor } from './speed.js';
import type { StageTimes } from './time-left.js';

/** Seconds to start the workers and to compile the code as it runs, for a solve and for a study. */
const WARM_UP = { solve: 0.6, run: 1 };
/** What a thread beyond the first adds, since the threads share the memory's bandwidth and wait for one another. */
const THREAD_GAIN = 0.75;
/** The least work of the richer models, in seconds, and their most beside that of the command without them. */
const RICHER = { least: 2, solve: 4, run: 0.8 };
/** The memory with the richer models, over that without. */
const RICHER_BYTES = { solve: 5, run: 2.5 };

const gain = (threads: number): number => 1 + THREAD_GAIN * (threads - 1);

/** The mesh's error is shared among up to eight threads, and the work on the outputs goes on beside it. */
const together = (mesh: number, outputs: number, threads: number): number =>
  Math.max((mesh + outputs) / gain(Math.min(threads, 8)), outputs / gain(Math.min(threads, 2)));

/** The wall times of the stages of a study, on so many threads. */
class StudyTimes {
  constructor(
    private readonly costs: Costs,
    private readonly study: Study,
    private readonly settings: AnalysisSettings,
    private readonly threads: number,
  ) {}

  /** The solves, with the stochastic errors that lead to them. */
  solving(solves: number): number {
    const { costs, settings, threads } = this;
    const { method } = settings;
    const adaptive = method === 'adaptive' || method === 'kriging';
    const batch = !adaptive ? 24 : costs.round;
    const busy = Math.min(threads, batch);
    const points = (solves * costs.point('warm', Math.min(16, batch / busy))) / gain(busy);
    if (!this.interpolates) return points;
    const measured = costs.isMeasured
      ? adaptive
        ? 150 + 9 * solves
        : 0
      : adaptive
        ? 8 * Math.log2(solves / 4 + 1)
        : 0;
    return points + (measured * costs.point('error', 4)) / gain(Math.min(threads, 4));
  }

  /** All that follows the last solve. */
  finishing(solves: number): number {
    const { costs, study, settings, threads, interpolates } = this;
    const check = interpolates ? (costs.isMeasured ? 128 : 8) * costs.point('error', 4) : 0;
    const mesh = costs.estimate(study.spec.error.estimator, true);
    const fields = interpolates ? costs.statistics(solves) : costs.writing;
    const sampling = interpolates ? costs.sampling(settings.samples, solves) : 0;
    const rest = check / gain(threads) + together(mesh, sampling + fields, threads);
    return rest + (hasRicherModels(study) ? richer(study, RICHER.run * (rest + this.solving(solves))) : 0);
  }

  get interpolates(): boolean {
    return this.settings.method !== 'monte-carlo' && this.settings.method !== 'form';
  }
}

const hasRicherModels = ({ spec }: Study): boolean => Object.values(spec.quantities).some(({ error }) => error);

const richer = ({ spec }: Study, seconds: number): number => (spec.error.effort ?? 1) * Math.max(RICHER.least, seconds);

/** For a study whose model is factorised. */
export function studyTimes(study: Study, settings: AnalysisSettings, { model, operators, pool }: Solver): StageTimes {
  const { layout, pieces } = operators;
  return new StudyTimes(new Costs(model, layout, pieces, speedFor(pieces)), study, settings, pool.threads);
}

/** Orders the matrices, but neither assembles nor factorises them. `building` is the seconds that the model took, and `asked` the threads. */
export function forecastOf(
  study: Study,
  model: Model,
  settings: AnalysisSettings,
  building: number,
  asked = Infinity,
): Forecast {
  const threads = Math.min(asked, availableCores());
  const solves = expectedSolves({ settings, variables: model.varying.length, quantities: model.quantities });
  const { layout, room, stages } = planSolver(model, solves, threads);
  const matrices = layout.pieces.map((_, index) => {
    const graph = pieceGraph(model, layout, index);
    return { graph, symbolic: analysePiece(model, layout, index, graph, stages) };
  });
  const speed = speedFor(matrices);
  const costs = new Costs(model, layout, matrices, speed);
  const sharing = gain(Math.min(threads, layout.pieces.length));
  const ready = building + costs.preparation / sharing + costs.factorisation / gain(threads);
  const { estimator } = study.spec.error;
  const [mesh, { writing }] = [costs.estimate(estimator), costs];
  const goals = model.quantities.filter(({ error, probe }) => error && probe).length * costs.goal(estimator);
  const solved = ready + costs.point('cold', 1) / sharing;
  const own = solved + Math.max(goals, together(mesh + goals, writing, threads)) + WARM_UP.solve * speed.slowness;
  const times = new StudyTimes(costs, study, settings, threads);
  const more = hasRicherModels(study);
  const bytes = (command: 'solve' | 'run', needed: number): number =>
    Math.round(idleBytes(threads) + needed * (more ? RICHER_BYTES[command] : 1));
  const rounded = (seconds: number): number => +seconds.toPrecision(2);
  return {
    threads,
    solve: {
      seconds: rounded(own + (more ? richer(study, RICHER.solve * solved) : 0)),
      bytes: bytes('solve', costs.bytes({ concurrency: 1, width: 1 }, 1, estimator)),
    },
    run:
      model.varying.length === 0
        ? undefined
        : {
            seconds: rounded(ready + times.solving(solves) + times.finishing(solves) + WARM_UP.run * speed.slowness),
            bytes: bytes('run', costs.bytes(room, times.interpolates ? solves : 16, estimator)),
            solves,
          },
  };
}
