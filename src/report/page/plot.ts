// What all the plots share.
import * as Plot from '@observablehq/plot';
import type { Limits } from '../../../stochastic/port.js';
import { figure } from '../content/numbers.js';
import { RED } from './colours.js';
import { element } from './dom.js';

const tickFormat = (value: number): string => figure(value, 6);

/** Powers of ten, and their doubles and quintuples where the range is short. */
export function logAxis(values: number[], format = tickFormat): Plot.ScaleOptions {
  const positive = values.filter((value) => value > 0);
  const [low, high] = [Math.min(...positive) / 1.3, Math.max(...positive) * 1.3];
  const [first, decades] = [Math.floor(Math.log10(low)), Math.log10(high / low)];
  const steps = decades < 0.8 ? [1, 1.5, 2, 3, 5, 7] : decades < 2.5 ? [1, 2, 5] : [1];
  const powers = Array.from({ length: Math.ceil(decades) + 2 }, (_, i) => first + i);
  const ticks = powers
    .filter((power) => power % Math.ceil(decades / 8) === 0)
    .flatMap((power) => steps.map((step) => Number(`${step}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
  return { type: 'log', domain: [low, high], ticks, tickFormat: format };
}

/** Values that differ only by the solver's tolerance get room round them, so that they are drawn as the constant they are. */
export function domainOf(values: Iterable<number>): [number, number] | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const size = Math.max(-low, high);
  return high - low < 1e-4 * size ? [low - 0.01 * size, high + 0.01 * size] : undefined;
}

export function plot({ x, y, ...options }: Plot.PlotOptions): Element {
  return Plot.plot({
    ...{ width: 500, height: 260, marginLeft: 62, marginRight: 24, marginTop: 26, marginBottom: 40 },
    style: { fontSize: '12px', fontFamily: 'inherit' },
    x: { ticks: 6, tickFormat, labelAnchor: 'center', labelArrow: false, ...x },
    y: { ticks: 5, tickFormat, grid: true, labelArrow: false, ...y },
    ...options,
  });
}

export const captioned = (title: string, picture: Element, caption?: string): HTMLElement =>
  element(
    'figure',
    { className: 'chart' },
    element('h3', {}, title),
    picture,
    caption && element('figcaption', {}, caption),
  );

/** The limits that lie near enough to some values to be drawn without squeezing them. */
export function limitMarks(axis: 'x' | 'y', limits: Limits, values: number[], logarithmic = false): Plot.Markish[] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  // A logarithmic axis has a domain of its own, which a mark does not stretch.
  const [from, to] = logarithmic ? [low / 1.3, high * 1.3] : [2 * low - high, 2 * high - low];
  const near = Object.values(limits).filter((limit) => limit > from && limit < to);
  const label = { text: (limit: number) => `limit ${figure(limit)}`, fill: RED, dy: -8, [axis]: Plot.identity };
  return [
    (axis === 'x' ? Plot.ruleX : Plot.ruleY)(near, { stroke: RED, strokeDasharray: '4 3' }),
    Plot.text(near, { ...label, frameAnchor: axis === 'x' ? 'top' : 'right', lineAnchor: 'middle' }),
  ];
}

/** The options of a colour scale that has a legend. */
export const colourScale = (label: string, scheme: Plot.ColorScheme): Plot.ScaleOptions => ({
  ...{
    type: 'linear',
    scheme,
    label,
    legend: true,
    ticks: 4,
    tickSize: 0,
    height: 44,
    width: 300,
    marginLeft: 20,
    marginRight: 20,
  },
  tickFormat,
});
