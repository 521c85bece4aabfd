// The top of the page: the quantities, and how far to trust them.
import type { RunResult, SolveResult, SweepResult } from '../../output/results.js';
import type { ConvergedStatistics } from '../../quantities/converged.js';
import { describeExtreme, isTimed } from '../../quantities/extreme.js';
import { stepCount } from '../../study/schema/study.js';
import { fails, isRun, isSolve, isSweep, type ReportData } from '../content/data.js';
import { assigned, chance, counted, figure, limitText, share, span } from '../content/numbers.js';
import { verdictOf } from '../content/verdict.js';
import { type Content, note, table, tag } from './markup.js';

const KINDS: Record<string, string> = { 'von-mises': 'von Mises stress', ruiz: 'Ruiz parameter' };
const CRITERIA: Record<string, string> = {
  swt: 'Smith-Watson-Topper',
  morrow: 'Morrow',
  goodman: 'Goodman',
  walker: 'Walker',
};

const small = (text: string): Content => text && tag('small', text);

/** A quantity's name, over what it measures. */
function named({ inputs }: ReportData, name: string): Content {
  const spec: Record<string, unknown> = inputs.spec.quantities[name];
  const words = (...keys: string[]): unknown[] =>
    keys.flatMap((key) => spec[key]).filter((word) => word !== undefined && typeof word !== 'object');
  const criterion = words('criterion').map((word) => `by the ${CRITERIA[String(word)]} criterion`);
  const kind = KINDS[String(spec.type)] ?? String(spec.type).replace('-', ' ');
  const [place, time] = [words('interface', 'group').join(', '), words('time').join()];
  const overTime: Record<string, string> = { sum: 'summed', max: 'greatest', min: 'least', range: 'range' };
  const when = time && (Object.hasOwn(overTime, time) ? `, ${overTime[time]} over time` : `, at t = ${time}`);
  const at = spec.at ? ` at (${words('at').join(', ')})` : '';
  const location = words('location').map((word) => `, at the ${String(word).replace('-', ' ')}`);
  const text = `${[...(at ? [] : words('reduce', 'state')), kind, ...words('component', 'mode'), ...criterion].join(' ')}${place && ` in ${place}`}${at}${location}${when}`;
  return [name, small(spec.type === 'expression' ? String(spec.value) : text)];
}

function failureCards({ limits }: ReportData, { quantities, error }: RunResult): Content {
  const cards = Object.entries(quantities).flatMap(([name, { failure, cuts, converged, singular }]) => {
    if (!failure) return [];
    const { probability, interval } = converged?.failure ?? failure;
    const text = (p: number): string => chance(p, probability);
    const range = cuts?.[0]?.probability;
    const mesh = converged
      ? `, with the mesh error. On this mesh alone: ${text(failure.probability)}`
      : singular
        ? ', on this mesh only: the quantity has no limit as the mesh is refined'
        : error
          ? ', not counting the mesh error'
          : '';
    return tag(
      'div class="card"',
      tag('span', `Failure probability: ${name} ${limitText(limits[name])}`),
      tag('strong', range ? range.map(text).join(' to ') : probability > 0 ? text(probability) : 'None found'),
      small(
        range
          ? 'Over all the values of the interval and fuzzy variables'
          : `${failure.method === 'form' ? 'Estimated range' : '95 % interval'} ${interval.map(text).join(' to ')}${mesh}`,
      ),
    );
  });
  return cards.length > 0 && tag('div class="cards"', cards);
}

function runAnswer(data: ReportData, result: RunResult): Content {
  const quantities = Object.entries(result.quantities);
  const doubt = (value: number): Content => value > 0 && small(`± ${figure(value, 2)}`);
  const row = (
    name: string,
    { mean, std, quantiles, accuracy }: Omit<ConvergedStatistics, 'meshes' | 'correction'>,
  ): Content[] => [
    named(data, name),
    [figure(mean), doubt(accuracy.mean)],
    [figure(std, 3), doubt(accuracy.std)],
    ...['0.05', '0.5', '0.95'].map((level) => figure(quantiles[level])),
  ];
  const statistics = quantities.map(([name, own]) => row(name, own));
  const converged = quantities.flatMap(([name, own]) => (own.converged ? [row(name, own.converged)] : []));
  const columns = ['Mean', 'Standard deviation', '5 %', 'Median', '95 %'];
  const lives = quantities.flatMap(([name, { log10, quantiles }]) =>
    log10
      ? [
          [
            name,
            ...['0.001', '0.01', '0.1', '0.5'].map((level) => figure(+quantiles[level].toPrecision(3), 3)),
            [figure(log10.mean, 4), doubt(log10.accuracy.mean)],
            [figure(log10.std, 3), doubt(log10.accuracy.std)],
          ],
        ]
      : [],
  );
  const cuts = quantities.flatMap(([name, { cuts = [] }]) =>
    cuts.map(({ alpha, range, std, probability }) => [
      name,
      figure(alpha),
      span(range),
      span(std, 3),
      span(probability, 3),
    ]),
  );
  const designs = quantities.flatMap(([name, { failure }]) =>
    failure?.index === undefined
      ? []
      : [
          [
            name,
            figure(failure.index, 4),
            figure(failure.form, 3),
            figure(failure.sorm, 3),
            assigned(failure.designPoint ?? {}),
          ],
        ],
  );
  const places = quantities.flatMap(([name, { extremes = [] }]) =>
    extremes.map((extreme, i) => [
      i === 0 ? name : '',
      describeExtreme(extreme, (value) => figure(value, 4), isTimed(extremes)),
      share(extreme.probability),
    ]),
  );
  return [
    failureCards(data, result),
    table(['Converged', ...columns], converged, 'numbers answer'),
    converged.length > 0 &&
      note(
        'These are for an infinitely fine mesh of the smooth shape, and ± covers the sampling, the interpolation and the mesh. All that follows, the plots too, is for the mesh as it is.',
      ),
    table([converged.length > 0 ? 'On this mesh' : 'Quantity', ...columns], statistics, 'numbers answer'),
    statistics.length > 0 &&
      note(
        `± is the estimated error of the sampling and the interpolation, at about 95 %.${data.inputs.mesh ? ' It leaves out the error of the mesh.' : ''}`,
      ),
    table(['Life', '0.1 %', '1 %', '10 %', '50 %', 'Mean of log10', 'Its standard deviation'], lives, 'numbers'),
    lives.length > 0 &&
      note('Under each percentage is the number of cycles by which that share of the parts has cracked.'),
    table(
      ['Quantity', `Where its extreme lies${lives.length > 0 ? ', or the crack starts' : ''}`, 'Probability'],
      places,
    ),
    table(['Quantity', 'Membership', 'Range (of the mean)', 'Standard deviation', 'Failure probability'], cuts),
    table(['Quantity', 'Reliability index', 'FORM', 'SORM', 'Design point'], designs),
  ];
}

function solveAnswer(data: ReportData, { quantities, times }: SolveResult): Content {
  const rows = Object.entries(quantities).map(([name, solved]) => {
    const { value, error, bounds, guaranteed, doubt, extreme, converged, singular } = solved;
    const limits = data.limits[name];
    const beyond = fails(converged?.value ?? value, limits);
    return [
      named(data, name),
      [figure(value, 6), extreme && small(describeExtreme(extreme, (x) => figure(x, 4), !!times || !extreme.at))],
      singular
        ? ['No limit', small('as the mesh is refined')]
        : error !== undefined && [figure(error, 3), small('exact minus computed')],
      guaranteed && span(bounds, 6),
      bounds
        ? !guaranteed && [span(bounds, 6), small(`not guaranteed${doubt ? `: ${doubt}` : ''}`)]
        : converged && [span(converged.interval, 6), small('from richer models')],
      limitText(limits) && [
        tag(beyond ? 'b class="fails"' : 'span', beyond ? 'Beyond' : 'Within'),
        small(`fails ${limitText(limits)}${converged ? ', judged with its error' : ''}`),
      ],
    ];
  });
  return table(
    ['Quantity', 'Value', 'Estimated error', 'Guaranteed bounds', 'Estimated range', 'Limit'],
    rows,
    'numbers answer',
  );
}

function sweepAnswer(data: ReportData, { solves }: SweepResult): Content {
  const { ranges, unsolved } = data.sweep!;
  const rows = ranges.map(({ name, least, most, failures }) => [
    named(data, name),
    figure(least),
    figure(most),
    limitText(data.limits[name]) && [`${failures} of ${solves - unsolved}`, small(limitText(data.limits[name]))],
  ]);
  return table(['Quantity', 'Least', 'Greatest', 'Points that fail'], rows, 'numbers answer');
}

export function answerOf(data: ReportData): Content {
  const { result } = data;
  if (isRun(result)) return runAnswer(data, result);
  if (isSolve(result)) return solveAnswer(data, result);
  return isSweep(result) && sweepAnswer(data, result);
}

export function verdictBlock(data: ReportData): Content {
  const { headline, caution, reasons, steps } = verdictOf(data);
  const { warnings } = data.result;
  const next = steps.map(({ purpose, text }) => [tag('dt', purpose), tag('dd', tag('code', text))]);
  return [
    tag(
      `div id="verdict" class="callout${caution ? ' caution' : ''}"`,
      tag('h3', headline),
      reasons.length > 0 && tag('p', reasons.join(' ')),
      steps.length > 0 && tag('dl', next),
    ),
    warnings.length > 0 &&
      tag(
        'div id="warnings" class="callout warning"',
        tag('h3', counted(warnings.length, 'warning')),
        tag(
          'ul',
          warnings.map((text) => tag('li', text)),
        ),
      ),
  ];
}

export function summaryLine({ result, inputs }: ReportData): string {
  const kind = {
    run: 'Stochastic study',
    sample: 'New samples of an earlier study',
    solve: 'One solve',
    adapt: 'Adapted mesh',
    sweep: 'Sweep',
    check: 'Check',
  };
  const steps = stepCount(inputs.spec);
  const fields = isRun(result) ? Object.entries(result.randomFields ?? {}) : [];
  return [
    kind[result.command] + (isRun(result) ? ` (${result.method})` : ''),
    inputs.spec.model?.replace('3d', '3D').replace('-', ' '),
    result.dofs > 0 && counted(result.dofs, 'unknown'),
    'solves' in result && counted(result.solves, inputs.mesh || inputs.spec.external ? 'solve' : 'evaluation'),
    steps > 1 && counted(steps, 'time step'),
    'cycles' in result && result.cycles && counted(result.cycles.count, 'cycle'),
    ...fields.map(([name, { terms, captured }]) => `field ${name}: ${terms} terms, ${share(captured)} of its variance`),
    assigned(result.variables),
  ]
    .filter(Boolean)
    .join(' · ');
}
