import { solve, type SolveResult } from '../../index.js';
import { type Command, onStudy } from '../command.js';
import { withStudyFlags } from '../flags.js';
import { percent, short, table } from '../format.js';
import { heading, iterationsOf, largestParts } from '../summary.js';

export function solveSummary(result: SolveResult): string[] {
  const { error } = result;
  return [
    ...heading(result, iterationsOf(result)),
    ...table(
      ['quantity', 'value'],
      Object.entries(result.quantities).map(([name, { value }]) => [name, short(value, 6)]),
    ),
    ...(error
      ? [
          '',
          `Mesh error (${error.estimator}): ${percent(error.relative)} of the energy norm; ${largestParts(error.parts)}`,
        ]
      : []),
  ];
}

export const solveCommand: Command = (parser, terminal) =>
  parser.command(
    'solve <study>',
    'One deterministic solve; random variables take their mean',
    (command) =>
      withStudyFlags(command)
        .example('$0 solve study.yaml --set mu=0.3', 'Fix a variable')
        .example('$0 solve study.yaml --option mesh.refine=1', 'Halve the elements'),
    onStudy(terminal, ({ study }, options) => solve(study, options), solveSummary),
  );
