import { threadId } from 'node:worker_threads';
import type { Message, Reply } from '../base/workers/pool.js';
import { creepErrors } from './estimation/creep/creep.js';
import { estimateGoals } from './estimation/goal/estimate.js';
import { geometricError, singularPoints } from './estimation/mesh-error/geometric.js';
import { stochasticErrors } from './estimation/stochastic/correction.js';
import { gramRows } from './estimation/stochastic/gram.js';
import { errorIndicators } from './estimation/stochastic/indicators.js';
import { helpSolve } from './latin/linear-stage.js';
import {
  analysePiece,
  assemblePiece,
  finishPiece,
  helpFactorise,
  openPiece,
  pieceGraph,
} from './latin/piece-matrix.js';
import { solvePoints } from './latin/solve-points.js';
import { residualStress } from './latin/unloading.js';
import { cellFields } from './output/fields.js';
import { nodalStatistics, plasticStrains, recoveredModes } from './output/nodal-statistics.js';
import { stressesOf, stressStatistics } from './output/stress-statistics.js';

const tasks = {
  pieceGraph,
  analysePiece,
  assemblePiece,
  openPiece,
  finishPiece,
  helpFactorise,
  solvePoints,
  helpSolve,
  residualStress,
  geometricError,
  stochasticErrors,
  errorIndicators,
  gramRows,
  estimateGoals,
  creepErrors,
  singularPoints,
  cellFields,
  stressesOf,
  stressStatistics,
  recoveredModes,
  nodalStatistics,
  plasticStrains,
};

type Listed = typeof tasks;

declare module '../base/workers/pool.js' {
  interface Registry {
    tasks: Listed;
  }
}

/** Lent data, the most recently used last. Few are kept, since they hold the factors' memory. */
const borrowed = new Map<number, unknown>();
const KEPT = 6;

function keep(loan: number, data: unknown): void {
  borrowed.delete(loan);
  borrowed.set(loan, data);
  if (borrowed.size > KEPT) borrowed.delete(borrowed.keys().next().value!);
}

export default function runTask({ name, args, loans }: Message): Reply {
  if (loans.some((loan, i) => loan && args[i] === undefined && !borrowed.has(loan)))
    return { thread: threadId, forgotten: true };
  try {
    const task = tasks[name] as (...args: unknown[]) => unknown;
    const given = args.map((arg, i) => borrowed.get(loans[i]) ?? arg);
    given.forEach((data, i) => loans[i] && keep(loans[i], data));
    return { thread: threadId, value: task(...given) };
  } catch (error) {
    const { name, message, stack } = error as Error;
    return { thread: threadId, error: { name, message, stack } };
  }
}
