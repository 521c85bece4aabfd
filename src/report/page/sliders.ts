import { fails, type ReportData } from '../content/data.js';
import { figure } from '../content/numbers.js';
import { block, eachFrame, element } from './dom.js';
import { PageSurrogate } from './surrogate.js';

/** A point of the variables that the reader moves, and the quantities there. */
export class Sliders {
  readonly surrogate: PageSurrogate;
  readonly point: number[];
  readonly panel: HTMLElement;
  /** Called while a slider moves, and when it is let go. */
  readonly onMove: (() => void)[] = [];
  readonly onRelease: (() => void)[] = [];

  constructor({ study, limits }: ReportData) {
    const { variables, surrogate } = study!;
    this.surrogate = new PageSurrogate(surrogate!);
    this.point = variables.map(({ start, low, high }) => {
      const unit = 10 ** Math.floor(Math.log10((high - low) / 100));
      return unit > 0 ? +(Math.round(start / unit) * unit).toPrecision(12) : start;
    });
    const moved = eachFrame(() => this.onMove.forEach((listener) => listener()));
    const onchange = (): void => this.onRelease.forEach((listener) => listener());
    const rows = variables.map(({ name, low, high }, j) => {
      const ends = { min: String(low), max: String(high), step: 'any', ariaLabel: name, onchange };
      const range = element('input', { type: 'range', name, ...ends, value: String(this.point[j]) });
      const box = element('input', { type: 'number', ...ends, value: String(this.point[j]) });
      range.oninput = () => {
        box.value = String(+(this.point[j] = range.valueAsNumber).toPrecision(5));
        moved();
      };
      // Beyond the ends the surrogate would extrapolate.
      box.onchange = () => {
        range.value = box.value;
        range.dispatchEvent(new Event('input'));
        onchange();
      };
      return block('slider', element('span', { title: name }, name), range, box);
    });
    const outputs = Object.keys(limits).map((name) => element('output', { name }));
    const show = (): void =>
      outputs.forEach((output, q) => {
        const value = this.surrogate.quantity(q, this.point);
        output.value = figure(value);
        output.className = fails(value, limits[output.name]) ? 'fails' : '';
      });
    this.onMove.push(show);
    show();
    this.panel = block(
      'sliders',
      block('group', element('h4', {}, 'Variables'), block('scroll slider-rows', ...rows)),
      outputs.length > 0 &&
        block(
          'group',
          element('h4', {}, 'Quantities, from the surrogate'),
          ...outputs.map((output) => block('reading', element('span', {}, output.name), output)),
        ),
    );
  }
}
