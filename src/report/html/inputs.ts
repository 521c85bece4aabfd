// The model, and what reproduces the result.
import { describeGroup } from '../../study/schema/values.js';
import { isCheck, isRun, isSweep, type ReportData } from '../content/data.js';
import { counted, figure } from '../content/numbers.js';
import { quoted, setFlags } from '../content/verdict.js';
import { type Content, note, table, tag } from './markup.js';

const isPlain = (text: string): boolean => /^[a-z_][\w.-]*$/i.test(text) && !/^(true|false|null)$/i.test(text);

/** YAML on one line. */
function flow(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value === 'object' && value) return `{ ${entries(value).join(', ')} }`;
  return typeof value === 'string' && isPlain(value) ? value : JSON.stringify(value);
}

const entries = (record: object): string[] =>
  Object.entries(record).map(([key, item]) => `${flow(key)}: ${flow(item)}`);

/** A study as YAML, with a line for each entry of each section. */
function studyText(spec: object): string {
  const lines = Object.entries(spec).flatMap(([key, value]) => {
    if (typeof value !== 'object') return `${key}: ${flow(value)}`;
    const items = Array.isArray(value) ? value.map((item) => `- ${flow(item)}`) : entries(value);
    if (items.length === 0) return key === 'adapt' ? 'adapt: {}' : [];
    const compact = `${key}: ${flow(value)}`;
    return compact.length <= 100 ? compact : [`${key}:`, ...items.map((item) => `  ${item}`)];
  });
  return lines.join('\n');
}

/** Entries in words, without YAML's quotes. */
function described(record: object): string {
  const text = (value: unknown): string => {
    if (Array.isArray(value))
      return value.length > 6 ? counted(value.length, 'value') : `[${value.map(text).join(', ')}]`;
    return typeof value === 'object' ? `(${described(value!)})` : String(value);
  };
  return Object.entries(record)
    .map(([key, value]) => `${key} ${text(value)}`)
    .join(', ');
}

export function modelTables({ result, inputs: { spec } }: ReportData): Content {
  const found = isCheck(result) ? result : undefined;
  const variables = Object.entries(spec.variables).map(([name, given]) => {
    const { law, ...rest } = typeof given === 'object' ? given : { law: 'constant', value: given };
    return [name, law, described(rest), figure(result.variables[name])];
  });
  const parts = Object.entries(spec.substructures).map(([name, { material = '', rigid }]) => {
    const part = found?.substructures.find((other) => other.name === name);
    const held = part && (part.floating ? 'through interfaces' : 'by supports');
    return [name, rigid ? 'rigid' : `${material}: ${described(spec.materials[material] ?? {})}`, part?.elements, held];
  });
  const interfaces = Object.entries(spec.interfaces).map(([name, { between, law, friction, gap, wear, adjust }]) => {
    const iface = found?.interfaces.find((other) => other.name === name);
    const meshes = iface && (iface.matching ? 'matching' : 'not matching');
    return [
      name,
      between.join(', '),
      adjust === undefined ? law : `${law}, adjust ${adjust}`,
      friction,
      gap,
      wear,
      iface?.points,
      figure(iface?.area),
      meshes,
    ];
  });
  const applied = [...spec.supports, ...spec.loads].map(({ group, ...rest }) => [
    describeGroup(group),
    described(rest),
  ]);
  const constraints = [
    ...(spec.couplings ?? []).map(({ group, ...rest }) => [describeGroup(group), `coupling: ${described(rest)}`]),
    ...(spec.ties ?? []).map(({ group, to, within }) => [
      describeGroup(group),
      `tied to ${describeGroup(to)}, within ${within}`,
    ]),
    ...(spec.cyclic ? [['sector', `cyclic symmetry: ${described(spec.cyclic)}`]] : []),
  ];
  const data = [
    ...Object.entries(spec.definitions ?? {}),
    ...Object.entries(spec.tables ?? {}).map(([name, rows]) => [
      name,
      described(Array.isArray(rows) ? { rows: rows.length, from: rows[0], to: rows.at(-1) } : rows),
    ]),
    ...Object.entries(spec.fields ?? {}).map(([name, field]) => [name, described(field)]),
  ];
  const correlations = spec.correlations.map(({ between, rho }) => `${between.join(' and ')}, ${rho}`);
  const bonded = result.bonded.map((pair) => pair.join(' and '));
  return [
    table(['Variable', 'Law', 'Parameters', 'Held at'], variables, 'words'),
    correlations.length > 0 && note(`Correlations of the Gaussian copula: ${correlations.join('; ')}.`),
    table(['Substructure', 'Material', 'Elements', 'Held'], parts, 'words'),
    bonded.length > 0 && note(`Bonded, since they touch with no interface listed: ${bonded.join('; ')}.`),
    table(
      ['Obstacle', 'Surface'],
      Object.entries(spec.obstacles ?? {}).map(([name, { surface }]) => [name, `${surface} = 0`]),
      'words',
    ),
    table(['Interface', 'Between', 'Law', 'Friction', 'Gap', 'Wear', 'Points', 'Area', 'Meshes'], interfaces, 'words'),
    table(['Group', 'Support or load'], applied, 'words'),
    table(['Group', 'Constraint'], constraints, 'words'),
    !!spec.equations?.length && note('The study also has equations between nodes.'),
    table(['Name', 'Definition, table or field'], data, 'words'),
  ];
}

export function reproduction({ result, inputs: { file, mesh, spec, set, grid } }: ReportData): Content {
  const points = grid === undefined ? '--points results.csv' : `--grid ${grid}`;
  const saved = file.replace(/\.json$/i, '').replace(/(\.ya?ml)?$/i, '.yaml');
  const command = [
    `dovetail ${isRun(result) ? 'run' : result.command} ${quoted(saved)}`,
    ...(isSweep(result) ? [points] : []),
    ...setFlags(set),
    ...(spec.external ? ['--allow-external'] : []),
  ];
  const facts = [`dovetail ${result.version}`, isRun(result) && `seed ${result.seed}`, mesh && `mesh ${mesh}`];
  return [
    tag(
      'p',
      `Made with ${facts.filter(Boolean).join(', ')}. Below is the study as it was solved, with every option applied. Save it as ${saved} and run `,
      tag('code id="command"', command.join(' ')),
    ),
    tag('pre id="study"', studyText(spec)),
  ];
}
