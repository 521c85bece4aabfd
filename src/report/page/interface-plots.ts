// Pressure, slip and state along each contact interface.
import * as Plot from '@observablehq/plot';
import { unpack } from '../../output/packed.js';
import { type Frame, hasHistory, type InterfaceView, type ReportData, type Skin } from '../content/data.js';
import { assigned, figure } from '../content/numbers.js';
import { BLUE, RAMP_ENDS, STATES } from './colours.js';
import { addTo, block, element } from './dom.js';
import { contactFields, momentsOf, type ShownField } from './fields.js';
import { captioned, colourScale, domainOf, plot } from './plot.js';
import { samplesOf } from './surrogate.js';
import { alongCurve, onPlane } from './unfold.js';

const SIZE = { width: 340, height: 210, marginRight: 12 };
const STATE_COLOURS = { ...STATES, legend: true };

function profiles(iface: InterfaceView, fields: ShownField[], frame: Frame): HTMLElement[] {
  const line = alongCurve(iface).map((entry) => ({ ...entry, point: entry.point + iface.first }));
  const x = { label: 'Distance along the interface', ticks: 5 };
  const curves = fields.slice(0, -1).map((field) => {
    const { count, at } = samplesOf(field.source!);
    const samples = Array.from({ length: count }, (_, s) => field.values(at(s)));
    const rows = line.map((entry) => {
      const sorted = Float64Array.from(samples, (sample) => sample[entry.point]).sort();
      const [low, high] = [0.05, 0.95].map((level) => sorted[Math.floor(level * count)]);
      return { ...entry, low, high, mean: sorted.reduce((sum, value) => sum + value) / count };
    });
    const marks = [
      Plot.areaY(rows, { x: 'distance', y1: 'low', y2: 'high', z: 'piece', fill: BLUE, fillOpacity: 0.2 }),
      Plot.line(rows, { x: 'distance', y: 'mean', z: 'piece', stroke: BLUE }),
      Plot.ruleY([0]),
    ];
    return captioned(
      `${iface.name}: ${field.name.slice(8)}`,
      plot({ ...SIZE, marginTop: 12, x, y: { label: null, nice: true }, marks }),
    );
  });
  const chances = frame.chances && unpack(frame.chances);
  const edge = (i: number, j: number): number =>
    line[j]?.piece === line[i].piece ? (line[i].distance + line[j].distance) / 2 : line[i].distance;
  const cells = line.flatMap(({ point }, i) =>
    STATES.domain.map((state, k) => {
      return {
        x1: edge(i, i - 1),
        x2: edge(i, i + 1),
        state,
        y: chances?.[3 * point + k] ?? +(frame.state[point] === k),
      };
    }),
  );
  const states = plot({
    ...{ ...SIZE, height: SIZE.height - 30, marginTop: 8, x, color: STATE_COLOURS },
    y: chances ? { label: null, domain: [0, 1] } : { axis: null, grid: false },
    marks: [
      Plot.rectY(cells, {
        x1: 'x1',
        x2: 'x2',
        y: 'y',
        fill: 'state',
        offset: 'normalize',
        shapeRendering: 'crispEdges',
      }),
    ],
  });
  return [...curves, captioned(`${iface.name}: ${chances ? 'probability of each state' : 'state'}`, states)];
}

/** The triangles of the skin that lie on an interface, each as three of its points. */
function trianglesOn({ first, areas }: InterfaceView, { sizes, rings, pointOf }: Skin): number[][] {
  const triangles: number[][] = [];
  for (let face = 0, start = 0; face < sizes.length; start += sizes[face++]) {
    const ring = Array.from(rings.subarray(start, start + sizes[face]), (vertex) => pointOf[vertex] - first);
    if (ring.every((point) => point >= 0 && point < areas.length))
      for (let i = 2; i < ring.length; i++) triangles.push([ring[0], ring[i - 1], ring[i]]);
  }
  return triangles;
}

/** Numbers are interpolated over each triangle, and a state is that of its nearest corner. */
const overTriangles =
  (triangles: number[][]): Plot.RasterInterpolateFunction =>
  (_, width, height, X, Y, V) => {
    const pixels = new Array(width * height);
    for (const corners of triangles) {
      const [xs, ys] = [X, Y].map((axis) => corners.map((j) => axis[j]));
      for (let y = Math.max(0, Math.floor(Math.min(...ys))); y < Math.min(height, Math.max(...ys)); y++)
        for (let x = Math.max(0, Math.floor(Math.min(...xs))); x < Math.min(width, Math.max(...xs)); x++) {
          const [dx, dy] = [xs.map((at) => at - x - 0.5), ys.map((at) => at - y - 0.5)];
          const areas = [0, 1, 2].map((k) => dx[(k + 1) % 3] * dy[(k + 2) % 3] - dx[(k + 2) % 3] * dy[(k + 1) % 3]);
          const weights = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
          if (!weights.every((weight) => weight >= -1e-9 && weight <= 1 + 1e-9)) continue;
          const nearest = V[corners[weights.indexOf(Math.max(...weights))]];
          pixels[y * width + x] =
            typeof nearest === 'number' ? corners.reduce((sum, j, k) => sum + weights[k] * V[j], 0) : nearest;
        }
    }
    return pixels;
  };

function maps(iface: InterfaceView, fields: ShownField[], frame: Frame, skin: Skin): HTMLElement[] {
  const { places, labels, turn = Infinity } = onPlane(iface);
  const offSeam = (corners: number[]): boolean =>
    corners.every((j) => Math.abs(places[j][0] - places[corners[0]][0]) < turn / 2);
  const interpolate = overTriangles(trianglesOn(iface, skin).filter(offSeam));
  const ends = [0, 1].map((k) =>
    [Math.min, Math.max].map((pick) => places.reduce((end, place) => pick(end, place[k]), places[0][k])),
  );
  const map = (title: string, valueAt: (point: number) => number | string, color: Plot.ScaleOptions): HTMLElement => {
    const fill = { value: places.map((_, j) => valueAt(iface.first + j)), scale: 'color' as const };
    const [x, y] = ends.map((domain, k) => ({ label: labels[k], domain, ticks: 4, grid: false }));
    const marks = [Plot.raster(places, { x: '0', y: '1', fill, interpolate })];
    return captioned(`${iface.name}: ${title}`, plot({ ...SIZE, marginLeft: 40, x, y, color, marks }));
  };
  const scale = { ...colourScale('', 'turbo'), range: RAMP_ENDS };
  const statistics = frame.chances ? (['mean', 'std'] as const) : (['mean'] as const);
  const values = statistics.map((statistic) =>
    fields.slice(0, -1).map((field) => {
      const prefix = { mean: frame.chances ? 'mean ' : '', std: 'standard deviation of ' }[statistic];
      const all = momentsOf(field)[statistic];
      const domain = domainOf(all.subarray(iface.first, iface.first + places.length));
      return map(prefix + field.name.slice(8), (point) => all[point], { ...scale, domain });
    }),
  );
  const chances = frame.chances && unpack(frame.chances);
  const state = map(
    chances ? 'state at the likeliest point' : 'state',
    (point) => STATES.domain[frame.state[point]],
    STATE_COLOURS,
  );
  const odds = STATES.domain
    .slice(0, 2)
    .flatMap((name, k) =>
      chances && places.some((_, j) => chances[3 * (iface.first + j) + k] > 0.01)
        ? map(`probability of the state ${name}`, (point) => chances[3 * point + k], { ...scale, domain: [0, 1] })
        : [],
    );
  return [...values[0], state, ...(values[1] ?? []), ...odds];
}

export function addInterfaces(data: ReportData): void {
  const { skin, interfaces, frames, shownAt } = data.scene!;
  const frame = frames.at(-1);
  const contacts = interfaces.filter(({ contact }) => contact);
  if (!frame || contacts.length === 0) return;
  const fields = contactFields(skin.dimension, frame);
  const rows = contacts.map((iface) =>
    block(
      'figures thirds wide',
      ...(skin.dimension === 2 ? profiles(iface, fields, frame) : maps(iface, fields, frame, skin)),
    ),
  );
  const remarks = [
    hasHistory(data) && `At the end, t = ${figure(frame.time)}.`,
    frame.chances && skin.dimension === 2 && 'Lines are means, and bands hold 5 % to 95 %.',
    frame.chances
      ? 'The probabilities of the states are counted on the solved points.'
      : assigned(shownAt ?? {}) && `At ${assigned(shownAt!)}.`,
    skin.dimension === 2
      ? 'Distances run towards greater x, or on a steep interface greater y.'
      : 'Distances are from the middle of each interface.',
  ];
  addTo('interfaces', ...rows, element('p', { className: 'note wide' }, remarks.filter(Boolean).join(' ')));
}
