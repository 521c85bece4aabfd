import { percent, short, table } from '../../../base/format.js';
import { run, type RunResult } from '../../index.js';
import { describeExtreme, isTimed } from '../../quantities/extreme.js';
import { adaptationLines } from '../terminal/adaptation.js';
import { type Command, onStudy } from '../terminal/command.js';
import { convergedLines, convergedOffer, failureText } from '../terminal/converged.js';
import { withExecutorFlags, withStudyFlags } from '../terminal/flags.js';
import { heading, iterationsOf, largestParts } from '../terminal/summary.js';

const PLACES_SHOWN = 3;

export function runSummary(result: RunResult): string[] {
  const { error, solves, reused } = result;
  const quantities = Object.entries(result.quantities);
  const statistics = quantities.map(([name, { mean, std, quantiles, failure }]) => [
    name,
    ...[mean, std, quantiles['0.05'], quantiles['0.95']].map((value, i) =>
      value === undefined ? '' : short(value, i === 1 ? 3 : 5),
    ),
    failureText(failure),
  ]);
  const lives = quantities.flatMap(([name, { log10, quantiles }]) =>
    log10
      ? [[name, ...['0.001', '0.01', '0.1', '0.5'].map((level) => short(quantiles[level], 3)), short(log10.std, 3)]]
      : [],
  );
  const indices = quantities.flatMap(([name, { sobol = {} }]) =>
    Object.entries(sobol).map(([variable, { first, total }]) => [name, variable, first.toFixed(3), total.toFixed(3)]),
  );
  const cuts = quantities.flatMap(([name, { cuts = [] }]) =>
    cuts.map(({ alpha, range, probability = [] }) => [
      name,
      short(alpha),
      ...[range, probability].map((ends) => ends.map((end) => short(end)).join(' to ')),
    ]),
  );
  const places = quantities.flatMap(([name, { extremes = [] }]) =>
    extremes
      .slice(0, PLACES_SHOWN)
      .map((extreme) => [name, describeExtreme(extreme, short, isTimed(extremes)), percent(extreme.probability)]),
  );
  const geometric = error?.geometric === undefined ? '' : `geometric ${percent(error.geometric)}, `;
  return [
    ...heading(result, [
      `${solves} solve${solves > 1 ? 's' : ''} (${result.method}${reused > 0 ? `, ${reused} reused` : ''})`,
      ...iterationsOf(result),
    ]),
    ...Object.entries(result.randomFields ?? {}).map(
      ([name, { terms, captured }]) => `Field ${name}: ${terms} terms carry ${percent(captured)} of its variance`,
    ),
    ...convergedLines(result),
    ...table(['quantity', 'mean', 'std', '5 %', '95 %', 'failure probability (95 % interval)'], statistics),
    ...table(['life', '0.1 %', '1 %', '10 %', '50 %', 'std of log10'], lives),
    ...table(['quantity', 'where', 'probability'], places),
    ...table(['quantity', 'variable', 'first-order index', 'total index'], indices),
    ...table(['quantity', 'alpha', 'range', 'failure probability'], cuts),
    ...(error
      ? [
          '',
          `Error in the energy norm: ${geometric}stochastic ${percent(error.stochastic)}, against a scatter of ${percent(error.scatter)}`,
        ]
      : []),
    ...(error?.parts ? [`Geometric error by part: ${largestParts(error.parts)}`] : []),
    ...(error?.doubt ? [`The geometric error is an estimate, and no bound: ${error.doubt}`] : []),
    ...adaptationLines(result),
    ...convergedOffer(result),
  ];
}

export const runCommand: Command = (parser, terminal) =>
  parser.command(
    'run <study>',
    'The stochastic study: surrogate, error split, statistics',
    (command) =>
      withExecutorFlags(withStudyFlags(command))
        .example('$0 run study.yaml', 'Run it')
        .example('$0 run study.yaml --option analysis.tolerance=0.01', 'Tighten it'),
    onStudy(terminal, ({ study }, options) => run(study, options), runSummary),
  );
