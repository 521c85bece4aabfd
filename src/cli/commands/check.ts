import { short, table } from '../../../base/format.js';
import { check, type CheckResult } from '../../index.js';
import { type Command, onStudy } from '../terminal/command.js';
import { withStudyFlags } from '../terminal/flags.js';
import { duration } from '../terminal/progress.js';
import { heading } from '../terminal/summary.js';

function forecastLines({ threads, solve, run }: NonNullable<CheckResult['forecast']>): string[] {
  const needs = ({ seconds, bytes }: typeof solve): string =>
    `about ${duration(seconds)} and ${bytes < 1e9 ? `${short(bytes / 1e6, 2)} MB` : `${short(bytes / 1e9, 2)} GB`}`;
  return [
    `On ${threads} thread${threads > 1 ? 's' : ''}, solve will take ${needs(solve)}.`,
    ...(run ? [`If it solves ${run.solves} points, run will take ${needs(run)}.`] : []),
  ];
}

function checkSummary(result: CheckResult): string[] {
  const { model, nodes, elements, steps, random, quantities } = result;
  return [
    ...heading(
      result,
      model
        ? [model, `${nodes} nodes`, `${elements} elements`, `${steps} time step${steps > 1 ? 's' : ''}`]
        : ['no mesh'],
    ),
    ...table(
      ['substructure', 'material', 'elements', 'held'],
      result.substructures.map((part) => [
        part.name,
        part.material,
        String(part.elements),
        part.floating ? 'through interfaces' : 'by supports',
      ]),
    ),
    ...table(
      ['interface', 'law', 'between', 'points', 'area', 'meshes'],
      result.interfaces.map((iface) =>
        iface.law === 'constraint'
          ? [iface.name, iface.law, 'nodes', String(iface.points), '', '']
          : [
              iface.name,
              iface.law,
              iface.between.join(', '),
              String(iface.points),
              short(iface.area),
              iface.matching ? 'matching' : 'not matching',
            ],
      ),
    ),
    ...table(
      ['near, and not paired', 'gap', 'at'],
      (result.nearMisses ?? []).map(({ between, gap, at }) => [
        between.join(', '),
        short(gap),
        at.map((x) => short(x)).join(', '),
      ]),
    ),
    ...table(
      ['support', 'holds'],
      result.supports.map(({ group, holds }) => [group, holds.join(', ')]),
    ),
    ...table(
      ['load on', 'kind'],
      result.loads.map(({ group, kinds }) => [group, kinds.join(', ')]),
    ),
    '',
    `Random variables: ${random.join(', ') || 'none'}`,
    `Quantities: ${quantities.join(', ') || 'none'}`,
    ...(model ? [`Kernels: ${result.kernels}`] : []),
    ...(result.forecast ? forecastLines(result.forecast) : []),
    'The study is valid.',
  ];
}

export const checkCommand: Command = (parser, terminal) =>
  parser.command(
    'check <study>',
    'Validate a study, and say what it holds',
    (command) => withStudyFlags(command).example('$0 check study.yaml', 'Check it'),
    onStudy(terminal, ({ study }, options) => check(study, options), checkSummary),
  );
