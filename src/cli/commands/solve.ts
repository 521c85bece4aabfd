import { percent, short, table } from '../../../base/format.js';
import { solve, type SolveResult } from '../../index.js';
import { describeExtreme } from '../../quantities/extreme.js';
import { type Command, onStudy } from '../terminal/command.js';
import { withStudyFlags } from '../terminal/flags.js';
import { heading, iterationsOf, largestParts } from '../terminal/summary.js';

const SINGULARITIES_SHOWN = 5;

function creepLines({ dissipation, limitCycle }: SolveResult): string[] {
  const lines = dissipation
    ? [
        `Dissipation error: ${percent(dissipation.relative)}; space ${percent(dissipation.space)}, time ${percent(dissipation.time)}`,
      ]
    : [];
  if (!limitCycle) return lines;
  const { period, from, change } = limitCycle;
  const state =
    from === undefined
      ? `the stresses still change by ${percent(change)} a cycle`
      : `the stresses are on their limit cycle from t = ${short(from)}`;
  return [...lines, `The loads repeat every ${short(period)}, and ${state}`];
}

export function solveSummary(result: SolveResult): string[] {
  const { error, singularities } = result;
  const rows = Object.entries(result.quantities).map(
    ([name, { value, error, bounds, guaranteed, doubt, extreme, converged, singular }]) => [
      name,
      short(value, 6),
      singular ? 'no limit' : error === undefined ? '' : short(error, 2),
      bounds
        ? `${bounds.map((end) => short(end, 6)).join(' to ')} (${guaranteed ? 'guaranteed' : `an estimate: ${doubt}`})`
        : converged
          ? `${converged.interval.map((end) => short(end, 5)).join(' to ')} (an estimate, from richer models)`
          : '',
      extreme ? describeExtreme(extreme, short, result.times !== undefined || !extreme.at) : '',
    ],
  );
  return [
    ...heading(result, iterationsOf(result)),
    ...table(['quantity', 'value', 'estimated error', 'exact value within', 'where'], rows),
    ...(error
      ? [
          '',
          `Mesh error (${error.estimator}): ${percent(error.relative)} of the energy norm${error.relative > 0 ? `; ${largestParts(error.parts)}` : ''}`,
          ...(error.doubt ? [`That is an estimate, and no bound: ${error.doubt}`] : []),
        ]
      : []),
    ...(result.cycles
      ? [`Cycles: ${result.cycles.count.toLocaleString('en')}, from ${result.cycles.solved} solved ones`]
      : []),
    ...creepLines(result),
    ...(singularities?.length === 0 ? ['No singularity found'] : []),
    ...table(
      ['singularity at', 'order'],
      (singularities ?? [])
        .slice(0, SINGULARITIES_SHOWN)
        .map(({ at, order }) => [at.map((x) => short(x)).join(', '), short(order, 2)]),
    ),
  ];
}

export const solveCommand: Command = (parser, terminal) =>
  parser.command(
    'solve <study>',
    'One deterministic solve; random variables take their mean',
    (command) =>
      withStudyFlags(command)
        .example('$0 solve study.yaml --set mu=0.3', 'Fix a variable')
        .example('$0 solve study.yaml --option mesh.refine=1', 'Halve every edge'),
    onStudy(terminal, ({ study }, options) => solve(study, options), solveSummary),
  );
