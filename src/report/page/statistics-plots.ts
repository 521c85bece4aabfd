// Distributions, cuts, sensitivities and histories.
import * as Plot from '@observablehq/plot';
import type { Limits } from '../../../stochastic/port.js';
import type { QuantityStatistics } from '../../../stochastic/types.js';
import type { RunResult, SolveResult } from '../../output/results.js';
import { fails, type ReportData } from '../content/data.js';
import { AMBER, BLUE, INK, RED } from './colours.js';
import { addTo } from './dom.js';
import { captioned, domainOf, limitMarks, logAxis, plot } from './plot.js';

const LISTED_VARIABLES = 15;
const LEAST_CHANCE = 1e-4;
/** A quantity that scatters by less than this share of its mean is a constant. */
const ROUNDING = 1e-10;

function addDistribution(
  name: string,
  { x, density, cdf }: NonNullable<QuantityStatistics['distribution']>,
  limits: Limits,
  isLife: boolean,
): void {
  const marks = limitMarks('x', limits, x, isLife);
  const failing = x.map((value, i) => (fails(value, limits) ? density[i] : NaN));
  const common = { height: 190, x: isLife ? { label: `${name}, in cycles`, ...logAxis(x) } : { label: name } };
  const chances = isLife ? cdf.map((chance) => (chance < LEAST_CHANCE ? NaN : chance)) : cdf;
  addTo(
    'distributions',
    captioned(
      `Density of ${isLife ? `log10(${name})` : name}`,
      plot({
        ...common,
        marks: [
          Plot.areaY(x, { x, y: density, fill: BLUE, fillOpacity: 0.15 }),
          Plot.areaY(x, { x, y: failing, fill: RED, fillOpacity: 0.5 }),
          Plot.line(x, { x, y: density, stroke: BLUE }),
          Plot.ruleY([0]),
          marks,
        ],
      }),
    ),
    captioned(
      isLife ? `Probability of a crack against cycles: ${name}` : `Distribution function of ${name}`,
      plot({
        ...common,
        y: isLife ? logAxis([LEAST_CHANCE, 1]) : { domain: [0, 1] },
        marks: [Plot.line(x, { x, y: chances, stroke: BLUE }), isLife ? null : Plot.ruleY([0]), marks],
      }),
    ),
  );
}

function addCuts(name: string, cuts: NonNullable<QuantityStatistics['cuts']>, limits: Limits): void {
  const ends = {
    y: 'alpha',
    x1: ({ range }: (typeof cuts)[0]) => range[0],
    x2: ({ range }: (typeof cuts)[0]) => range[1],
  };
  const marks = [
    Plot.areaX(cuts, { ...ends, fill: BLUE, fillOpacity: 0.15 }),
    Plot.ruleY(cuts, { ...ends, stroke: BLUE, strokeWidth: 2, marker: 'dot' }),
    limitMarks(
      'x',
      limits,
      cuts.flatMap(({ range }) => range),
    ),
  ];
  const picture = plot({ height: 190, x: { label: name }, y: { label: 'Membership', domain: [0, 1] }, marks });
  addTo('distributions', captioned(`Range of ${cuts[0].std ? 'the mean of ' : ''}${name}`, picture));
}

/** Horizontal bars, the longest first, with room for their names. */
export function bars(
  rows: { name: string; value: number; inner?: number }[],
  label: string,
  format: (value: number) => string,
  most?: number,
): Element {
  const listed = rows.toSorted((a, b) => b.value - a.value).slice(0, LISTED_VARIABLES);
  const shown = (name: string): string => (name.length > 26 ? `${name.slice(0, 25)}…` : name);
  const nested = listed.some(({ inner }) => inner !== undefined);
  return plot({
    height: 60 + 24 * listed.length,
    marginTop: 8,
    marginRight: 72,
    marginLeft: 24 + 7 * Math.max(4, ...listed.map(({ name }) => shown(name).length)),
    x: { label, grid: true, ticks: 4, tickFormat: format, domain: [0, Math.max(most ?? 0, listed[0].value) || 1] },
    y: {
      domain: listed.map(({ name }) => name),
      label: null,
      grid: false,
      ticks: undefined,
      tickSize: 0,
      tickFormat: shown,
    },
    marks: [
      Plot.barX(listed, { x: 'value', y: 'name', fill: BLUE, fillOpacity: nested ? 0.3 : 1 }),
      nested ? Plot.barX(listed, { x: 'inner', y: 'name', fill: BLUE, insetTop: 4, insetBottom: 4 }) : null,
      Plot.text(listed, { x: 'value', y: 'name', text: ({ value }) => format(value), textAnchor: 'start', dx: 5 }),
      Plot.ruleX([0]),
    ],
  });
}

export function addStatistics({ limits }: ReportData, { quantities }: RunResult): void {
  const index = (value: number): string => value.toFixed(2);
  for (const [name, { mean, std, distribution, cuts, sobol, failure, log10 }] of Object.entries(quantities)) {
    // Under interval variables a density would only show the uniform law that stood in for them.
    if (cuts?.length) addCuts(name, cuts, limits[name]);
    else if (distribution && std > ROUNDING * Math.abs(mean))
      addDistribution(name, distribution, limits[name], !!log10);
    const indices = Object.entries(sobol ?? {}).map(([variable, { first, total }]) => {
      return { name: variable, value: Math.max(0, total), inner: Math.max(0, first) };
    });
    if (indices.length > 0)
      addTo(
        'sensitivity',
        captioned(
          `Sobol indices of ${log10 ? `log10(${name})` : name}`,
          bars(indices, 'Share of the variance', index, 1),
          'Dark: first order. Light, with its figure: total.',
        ),
      );
    const shares = Object.entries(failure?.importance ?? {}).map(([variable, value]) => ({ name: variable, value }));
    if (shares.length > 0)
      addTo(
        'sensitivity',
        captioned(`Importance at the design point of ${name}`, bars(shares, 'Share of the squared index', index, 1)),
      );
  }
}

export function addHistories({ limits, inputs }: ReportData, { times, quantities, dissipation }: SolveResult): void {
  if (!times) return;
  for (const [name, { history, boundsHistory = [], guaranteed }] of Object.entries(quantities)) {
    if (!history) continue;
    const ends = {
      x: 'time',
      y1: ({ bounds }: (typeof boundsHistory)[0]) => bounds[0],
      y2: ({ bounds }: (typeof boundsHistory)[0]) => bounds[1],
    };
    const marks = [
      Plot.line(times, { x: times, y: history, stroke: BLUE, marker: times.length <= 50 ? 'dot' : undefined }),
      Plot.ruleX(boundsHistory, { ...ends, stroke: INK, marker: 'tick' }),
      limitMarks('y', limits[name], history),
    ];
    const caption =
      boundsHistory.length > 0
        ? `Bars: ${guaranteed ? 'guaranteed bounds on' : 'an estimated range for'} the exact value.`
        : inputs.spec.cycles && `The steps after t = ${inputs.spec.cycles.from ?? 0} are those of the last cycle.`;
    const y = { nice: true, domain: domainOf([...history, ...boundsHistory.flatMap(({ bounds }) => bounds)]) };
    addTo('histories', captioned(name, plot({ x: { label: 'Time' }, y, marks }), caption));
  }
  if (!dissipation) return;
  const color = { domain: ['space', 'time'], range: [BLUE, AMBER], legend: true };
  const rows = dissipation.steps.flatMap((step, i) =>
    Object.entries(step).map(([part, y]) => ({ x: times[i], y, part })),
  );
  const picture = plot({
    x: { label: 'Time' },
    y: { label: null },
    color,
    marks: [Plot.line(rows, { x: 'x', y: 'y', stroke: 'part' }), Plot.ruleY([0])],
  });
  addTo('accuracy', captioned('Dissipation error of each step', picture));
}
