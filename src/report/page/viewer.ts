// The field viewer, with its controls.
import { Vector3 } from 'three';
import { hasHistory, isSolve, type ReportData, type Scene } from '../content/data.js';
import { assigned, figure, share } from '../content/numbers.js';
import { rampOf } from './colours.js';
import { addTo, block, choice, eachFrame, element, labelled, toggle } from './dom.js';
import { draw, shiftOf, type View } from './drawing.js';
import { fieldsOf, momentsOf, type ShownField, valueText } from './fields.js';
import { legendOf } from './legend.js';
import { RAMP } from './painter.js';
import { extremes, mostStressed, rangeOf } from './scale.js';
import { cutAt } from './section.js';
import { shapeOf } from './shape.js';
import type { Sliders } from './sliders.js';
import { type Pin, Stage } from './stage.js';
import { valuesOf } from './surrogate.js';

const STATISTICS = ['At the sliders', 'Mean', 'Standard deviation'];
const SECTIONS = ['None', 'Across x', 'Across y', 'Across z'];
const SINGULAR_PINS = 8;

function remarks({ skin, captured, shownAt, frames, recovered }: Scene, sliders?: Sliders): string {
  return [
    `${skin.dimension === 3 ? 'Drag to rotate, right-drag' : 'Drag'} to move; click, then scroll to zoom.`,
    frames.length > 0 &&
      (recovered
        ? `Stresses are those recovered at the nodes.${skin.dimension === 3 ? " With no section, the scale and the maximum are those of the parts' surfaces." : ''}`
        : `The scale and the maximum are those of the elements${skin.dimension === 3 ? " on the parts' surfaces" : ''}, before smoothing.`),
    skin.solids && frames.length > 0 && 'A section is drawn from the values at the corners of the elements.',
    recovered && skin.dimension === 3 && !skin.solids && 'This model is too large to cut here: use its VTU file.',
    sliders &&
      captured !== undefined &&
      `The stress is drawn from modes that leave out ${share(1 - captured)} of its variance.`,
    !sliders && assigned(shownAt ?? {}) && 'This method interpolates no fields, so they are those of one solved point.',
  ]
    .filter(Boolean)
    .join(' ');
}

export function addViewer(data: ReportData, sliders?: Sliders): void {
  const [scene, { result }] = [data.scene!, data];
  const { skin, frames } = scene;
  const d = skin.dimension;
  const [shape, stage] = [shapeOf(skin), new Stage(d)];
  const lists = frames.length > 0 ? frames.map((frame) => fieldsOf(scene, frame)) : [fieldsOf(scene)];
  const hidden = new Set<number>();
  const switches = {
    smooth: true,
    edges: frames.length === 0 && skin.sizes.length < 3000,
    deformed: false,
    flipped: false,
  };
  const [title, legend] = [element('h3'), block('legend')];
  const redraw = eachFrame(render);
  const apart = element('input', { type: 'range', name: 'apart', max: '1', step: 'any', value: '0', oninput: redraw });
  const ceiling = element('input', { type: 'number', step: 'any', placeholder: 'automatic', oninput: redraw });
  const section = choice('section', SECTIONS, redraw);
  const depth = element('input', {
    type: 'range',
    name: 'depth',
    max: '1',
    step: 'any',
    value: '0.5',
    oninput: redraw,
  });
  const onField = (): void => {
    ceiling.value = '';
    // Contact faces are inside the assembly.
    if (d === 3 && chosen().on === 'point' && apart.valueAsNumber === 0 && hidden.size === 0) apart.value = '0.7';
    redraw();
  };
  const fields = choice(
    'field',
    lists[0].map(({ name }) => name),
    onField,
  );
  const statistic = choice('statistic', STATISTICS, redraw);
  const time = choice(
    'time',
    frames.map((frame) => figure(frame.time)),
    redraw,
    mostStressed(frames),
  );
  const chosen = (): ShownField => lists[Math.max(0, time.selectedIndex)][fields.selectedIndex];
  if (d === 3 && frames.length === 0 && scene.interfaces.length > 0) apart.value = '0.5';

  function valuesShown(field: ShownField): Float64Array {
    if (!field.source) return field.values(new Float64Array(0));
    if (!sliders) return field.values(valuesOf(field.source));
    if (statistic.selectedIndex === 0) return field.values(sliders.surrogate.field(field.source, sliders.point));
    return momentsOf(field)[statistic.selectedIndex === 1 ? 'mean' : 'std'];
  }

  /** Magnified so that the largest in any frame is a twentieth of the model. */
  function deformation(): { displacement?: Float64Array; factor?: number } {
    if (!switches.deformed) return {};
    const sizes = frames.map(({ displacement: { centre } }) =>
      Math.max(-centre.least, centre.least + 65535 * centre.step),
    );
    const factor = +(shape.size / 20 / (Math.max(...sizes) || 1)).toPrecision(1);
    const { displacement } = frames[time.selectedIndex];
    const moved =
      sliders && statistic.selectedIndex === 0
        ? sliders.surrogate.field(displacement, sliders.point)
        : valuesOf(displacement);
    return { displacement: moved.map((u) => factor * u), factor };
  }

  function describe(field: ShownField, factor?: number, plane?: number): string {
    const solvedAt = assigned(scene.shownAt ?? {});
    const varies = sliders && field.source;
    const atPoint = !varies && solvedAt && (field.source || field.scale === 'states');
    return [
      field.name,
      varies && statistic.selectedIndex > 0 && statistic.value.toLowerCase(),
      atPoint && `at the solved point ${solvedAt}`,
      hasHistory(data) &&
        (field.source || field.scale === 'states') &&
        `${frames.length > 1 ? '' : 'at the end, '}t = ${time.value}`,
      plane !== undefined && `cut at ${'xyz'[section.selectedIndex - 1]} = ${figure(plane, 4)}`,
      factor && `displacements × ${factor}`,
    ]
      .filter(Boolean)
      .join(', ');
  }

  function render(): void {
    const field = chosen();
    const values = valuesShown(field);
    const axis = section.selectedIndex - 1;
    const { beyond, coordinate } =
      axis < 0 ? ({} as Partial<ReturnType<typeof cutAt>>) : cutAt(skin, axis, depth.valueAsNumber, switches.flipped);
    const { least, most, part, vertex } = extremes(scene, shape, { field, values, hidden, beyond });
    const range = rangeOf(shape, { field, values }, least, most, ceiling.valueAsNumber);
    const { displacement, factor } = deformation();
    const view: View = { field, values, range, hidden, ...switches, apart: apart.valueAsNumber, displacement, beyond };
    const ramp = rampOf(field.scale === 'signed' ? 'burd' : 'turbo', RAMP);
    const pins: Pin[] = [];
    if (vertex >= 0 && field.scale !== 'states') {
      const at = new Vector3().fromArray(skin.vertices, 3 * vertex).add(shiftOf(shape, part, view.apart));
      if (displacement) at.add(new Vector3(...displacement.subarray(d * vertex, d * vertex + d)));
      pins.push({
        text: `${field.scale === 'life' ? 'min' : 'max'} ${valueText(field, most)}`,
        at: at.divideScalar(shape.size),
      });
    }
    const singularities = (isSolve(result) && view.apart === 0 && !displacement && result.singularities) || [];
    singularities.slice(0, SINGULAR_PINS).forEach(({ at: place }, i) => {
      const at = new Vector3(...place.map((x, k) => x - skin.origin[k])).sub(shape.centre).divideScalar(shape.size);
      // The maximum is often on a singular point, and the two labels would hide each other.
      const near = pins.findIndex((pin) => pin.at.distanceTo(at) < 0.02);
      pins[near < 0 ? pins.length : near] = { at, text: `${near < 0 ? '' : `${pins[near].text}, `}S${i + 1}` };
    });
    stage.show(draw(scene, shape, view), ramp, pins, (value) => valueText(field, value));
    title.textContent = describe(field, factor, coordinate);
    depth.disabled = axis < 0;
    legend.replaceChildren(legendOf(scene, view, ramp, most));
    statistic.disabled = !field.source;
  }

  const option = (text: string, key: keyof typeof switches): HTMLElement =>
    toggle(text, switches[key], (checked) => ((switches[key] = checked), redraw()));
  const parts = skin.parts.map(({ name }, part) =>
    toggle(name, true, (checked) => (hidden[checked ? 'delete' : 'add'](part), redraw())),
  );
  sliders?.onMove.push(() => {
    statistic.selectedIndex = 0;
    render();
  });
  const panel = block(
    'panel',
    block(
      'group controls',
      lists[0].length > 1 && labelled('Field', fields),
      sliders && labelled('Show', statistic),
      frames.length > 1 && labelled('Time', time),
      frames.length > 0 && labelled('Scale to', ceiling),
    ),
    sliders?.panel,
    block(
      'group controls',
      element('h4', {}, 'View'),
      block(
        'checks',
        option('Mesh', 'edges'),
        frames.length > 0 && option('Smooth', 'smooth'),
        frames.length > 0 && option('Deformed', 'deformed'),
      ),
      parts.length > 1 && labelled('Explode', apart),
      element('button', { onclick: () => stage.reset() }, 'Reset the view'),
    ),
    skin.solids &&
      block(
        'group controls',
        labelled('Section', section),
        labelled('At', depth),
        block('checks', option('Keep the other side', 'flipped')),
      ),
    parts.length > 1 && block('group controls', element('h4', {}, 'Parts'), block('checks scroll', ...parts)),
  );
  addTo(
    'fields',
    block('viewer', block('picture', title, stage.node, legend), panel),
    element('p', { className: 'note wide controls' }, remarks(scene, sliders)),
  );
  render();
}
