import { SolveError } from '../../base/errors.js';
import { isUnsolved, type Keep, type Snapshot, type Unsolved } from '../latin/point.js';
import type { Outcome, PointSolver } from '../latin/solver.js';
import type { Model } from '../model/model.js';
import { describePoint } from '../model/scope.js';
import { requestNear, spreadOut } from './starts.js';

/** Points whose states are kept for the others to start from, and how many of them are solved first. */
const START_POINTS = 64;
const FIRST_ROUND = 16;

/** Solves many points, each from the best state known. The rounds are fixed by the points alone, never by the threads. */
export class Multiresolution {
  readonly startPoints: Snapshot[] = [];

  /** The first round keeps `firstKeep`, for a caller that wants a few whole solutions. For `reduced`, see `requestNear`. */
  constructor(
    private readonly solver: PointSolver,
    private readonly firstKeep: Keep = 'start',
    private readonly reduced = false,
  ) {}

  async solve(points: readonly (readonly number[])[], onSolved?: (outcome: Outcome) => void): Promise<Outcome[]> {
    const { startPoints } = this;
    const early = spreadOut(points, START_POINTS - startPoints.length);
    const taken = new Set(early);
    const order = [...early, ...[...points.keys()].filter((index) => !taken.has(index))];
    const outcomes: Outcome[] = [];
    for (let done = 0; done < order.length;) {
      const startPointsWanted = done < early.length;
      const size = startPointsWanted
        ? Math.min(Math.max(FIRST_ROUND, startPoints.length), early.length - done)
        : order.length;
      const round = order.slice(done, (done += size));
      const requests = round.map((index) => requestNear(startPoints, points[index], this.reduced));
      const solved = await this.solver.solve(
        requests,
        !startPointsWanted ? 'values' : startPoints.length === 0 ? this.firstKeep : 'start',
        onSolved,
      );
      solved.forEach((outcome, i) => {
        outcomes[round[i]] = outcome;
        if (startPointsWanted && !isUnsolved(outcome)) startPoints.push(outcome);
      });
    }
    return outcomes;
  }

  /** For points that come as a stream. The start points are the first to come, so the size of the calls changes nothing. */
  async solveInOrder(points: readonly (readonly number[])[]): Promise<Outcome[]> {
    if (this.startPoints.length >= START_POINTS || points.length <= START_POINTS) return this.solve(points);
    return [
      ...(await this.solve(points.slice(0, START_POINTS))),
      ...(await this.solveInOrder(points.slice(START_POINTS))),
    ];
  }
}

/** Names the first few points that have no solution, and says how to go on. */
export function unsolvedError(
  { file, varying }: Pick<Model, 'file' | 'varying'>,
  unsolved: readonly Unsolved[],
): SolveError {
  const lines = unsolved
    .slice(0, 3)
    .map(
      ({ point, cause, message }) =>
        `${file}: ${cause}${varying.length > 0 ? ` at ${describePoint(varying, point)}` : ''}: ${message}`,
    );
  if (unsolved.length > 3) lines.push(`...and at ${unsolved.length - 3} more points.`);
  return new SolveError(
    [...lines, 'To count such points as failures and go on, add --option solver.unsolved=failure.'].join('\n'),
  );
}
