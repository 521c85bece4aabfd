// Equations, couplings, frames and supports that come and go, against the mechanics of bars.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LinearEquations } from '../../numerics/linear-equations.js';
import { check, run, sweep } from '../../src/index.js';
import { bar, moved, near, reaction, solved, steel, studyOf } from '../support/bars.js';
import { scratchFolders } from '../support/studies.js';

const folder = scratchFolders();
const E = steel.young;
const solver = { tolerance: 1e-9 };
const clamp = (d) => ({ group: 'bar_x0', fix: ['x', 'y', 'z'].slice(0, d) });

/** A cantilever, 4 long, whose end is coupled to a point one further on. Quadratic elements give pure bending exactly. */
const coupled = (shape, law, spec) => {
  const d = bar(shape).cells.length;
  const base = {
    solver,
    points: { tip: [5, 1, 0.5] },
    couplings: [{ group: 'bar_x1', point: 'tip', law }],
    supports: [clamp(d)],
  };
  return studyOf(folder(), [bar(shape)], { ...base, ...spec }, { order: 2 });
};
const I = 2 ** 3 / 12;

test.each([
  ['quad', 'rigid', 1],
  ['tri', 'distributing', 1],
  ['tet', 'rigid', 1],
  ['hex', 'rigid', 5],
  ['hex', 'distributing', 1],
])('a moment on a point bends a bar of %s through a %s coupling, in %i pieces', async (shape, law, pieces) => {
  const result = await solved(
    coupled(shape, law, {
      solver: { ...solver, pieces },
      loads: [{ group: 'tip', moment: bar(shape).cells.length === 2 ? 300 : [0, 0, 300] }],
      quantities: { turn: moved('tip', 'rz', { error: 'estimate' }), rise: moved('tip', 'y') },
    }),
  );
  const turn = (300 * 4) / (E * I);
  near(result.turn, turn, 1e-6);
  near(result.rise, turn * (4 / 2 + 1), 1e-6);
  expect(result.error.relative).toBeLessThan(1e-4);
});

test.each(['rigid', 'distributing'])('a point with a %s coupling gives its supports their reactions', async (law) => {
  const moment = { type: 'reaction-moment', group: 'tip', about: [5, 1] };
  const result = await solved(
    coupled('quad', law, {
      supports: [clamp(2), { group: 'tip', displacement: { x: 1e-3, rz: 2e-3 } }],
      loads: [{ group: 'tip', force: [30, 0] }],
      quantities: { pull: reaction('tip', 'x'), moment, root: reaction('bar_x0', 'x') },
    }),
  );
  near(result.pull, (E * 2 * 1e-3) / 4 - 30, 1e-6);
  near(result.root, -(E * 2 * 1e-3) / 4, 1e-6);
  near(result.moment, (E * I * 2e-3) / 4, 1e-6);
});

test.each(['tri', 'hex'])(
  'a force that equations pass to a face of %s leaves an exact solution no error',
  async (shape) => {
    const d = bar(shape).cells.length;
    const terms = [
      { group: 'bar_x1', along: 'x' },
      { group: 'tip', along: 'x', factor: -1 },
    ];
    const result = await solved(
      coupled(shape, 'rigid', {
        couplings: [],
        equations: [{ terms }],
        loads: [{ group: 'tip', force: [300, 0, 0].slice(0, d) }],
      }),
    );
    expect(result.error.relative).toBeLessThan(1e-4);
  },
);

const other = { ...bar('tri', 'other'), from: [0, 5], to: [4, 7] };
/** A lever makes the second bar's end move twice as far as the first's, plus a play. */
const levered = (spec) =>
  studyOf(folder(), [bar('quad'), other], {
    solver,
    variables: { play: 0, stiffer: 1 },
    materials: { steel, varied: { ...steel, young: `${E} * stiffer` } },
    substructures: { bar: { material: 'steel' }, other: { material: 'varied' } },
    points: { lever: [6, 0] },
    supports: [clamp(2), { group: 'other_x0', fix: ['x', 'y'] }],
    equations: [
      {
        terms: [
          { group: 'bar_x1', along: 'x' },
          { group: 'lever', along: 'x', factor: -1 },
        ],
      },
      {
        terms: [
          { group: 'other_x1', along: 'x' },
          { group: 'lever', along: 'x', factor: -2 },
        ],
        value: 'play',
      },
    ],
    loads: [{ group: 'bar_x1', force: [500, 0] }],
    quantities: { u: moved('bar_x1', 'x') },
    ...spec,
  });
const k = (E * 2) / 4;
const leverTravel = (play, stiffer) => (500 - 2 * k * stiffer * play) / (k + 4 * k * stiffer);

test('equations tie two bodies in a sweep, whatever their stiffness', async () => {
  const table = [0, 1e-3].flatMap((play) => [0.5, 3].map((stiffer) => ({ play, stiffer })));
  const { points } = await sweep(levered(), { threads: 1, points: table });
  expect(points).toHaveLength(4);
  for (const { variables, quantities } of points)
    near(quantities.u, leverTravel(variables.play, variables.stiffer), 1e-6);
});

test('the value of an equation may be random', async () => {
  const variables = { play: { law: 'normal', mean: 1e-3, std: 2e-4 }, stiffer: 1 };
  const { quantities, error } = await run(levered({ variables }), { threads: 1 });
  near(quantities.u.mean, leverTravel(1e-3, 1), 2e-3);
  near(quantities.u.std, 0.4 * 2e-4, 2e-2);
  expect(error.stochastic).toBeLessThan(1e-4);
});

test('no bound is guaranteed with equations, and a body that they leave loose is named', async () => {
  const quantities = { u: moved('bar_x1', 'x', { error: 'bounds' }) };
  const result = await solved(levered({ quantities, supports: [clamp(2), { group: 'other_x0', fix: 'x' }] }));
  expect(result.quantities.u).toMatchObject({ guaranteed: false, doubt: expect.stringMatching(/equations/) });
  near(result.u, leverTravel(0, 1), 1e-6);
  expect(result.warnings.join()).toMatch(/nothing holds "other", which is free to move along y/);
});

test('a support draws its nodes from where they are, holds them, and lets them go', async () => {
  const { quantities } = await solved(
    studyOf(folder(), [bar('quad')], {
      solver,
      time: { points: [1, 2, 3, 4], steps: 2 },
      supports: [
        clamp(2),
        { group: 'bar_x1', displacement: { x: '5e-3 * (t - 1)' }, during: [1, 2] },
        { group: 'bar_x1', hold: 'x', during: [2, 3] },
      ],
      loads: [{ group: 'bar_x1', force: [`${k * 1e-3} * t`, 0] }],
      quantities: { u: moved('bar_x1', 'x'), held: reaction('bar_x1', 'x') },
    }),
  );
  const travel = [0.5, 1, 3, 5, 5, 5, 3.5, 4];
  travel.forEach((u, step) => {
    near(quantities.u.history[step], 1e-3 * u, 1e-6);
    expect(quantities.held.history[step]).toBeCloseTo(k * 1e-3 * (u - (step + 1) / 2), 3);
  });
});

test('a frame turns supports and loads', async () => {
  const [c, s] = [0.6, 0.8];
  const spec = {
    frames: { along: { x: [c, s] } },
    supports: [
      { group: 'bar_x0', fix: 'x', frame: 'along' },
      { group: 'bar_y0', fix: 'y', frame: 'along' },
    ],
    loads: [{ group: 'bar_x1', traction: [100, 0], frame: 'along' }],
    quantities: { u: moved('bar_x1', 'y') },
  };
  const result = await solved(
    studyOf(folder(), [bar('tri')], spec, { place: ([x, y]) => [c * x - s * y, s * x + c * y, 0] }),
  );
  near(result.u, (s * 100 * 4) / E);
});

test.each([
  [{ supports: [clamp(2), { group: 'tip', fix: 'x' }, { group: 'tip', displacement: { x: 1 } }] }, /contradicts/],
  [{ supports: [{ group: 'bar_x0', fix: 'rz' }] }, /only a reference point has the rotation rz/],
  [{ supports: [clamp(2), { group: 'tip', fix: 'x', during: [0, 0.5] }] }, /two of the times of time.points/],
  [{ couplings: [] }, /no coupling or equation ties this point/],
  [{ loads: [{ group: 'tip', pressure: 1 }] }, /a point takes a "force" and a "moment"/],
  [
    { couplings: [{ group: 'bar_x1', point: 'tip', directions: ['x'] }], loads: [{ group: 'tip', force: [0, 1] }] },
    /would be lost/,
  ],
  [{ supports: [], loads: [{ group: 'tip', force: [0, 1] }] }, /nothing holds "bar"/],
  [{ equations: [{ terms: [{ nodes: [1], along: 'x' }] }] }, /only an Abaqus or CalculiX mesh has numbers/],
])('%j is refused', (spec, message) => expect(check(coupled('quad', 'rigid', spec))).rejects.toThrow(message));

test('a correction meets the equations, and no other that does is shorter', () => {
  const [weighed, unknowns] = [6, 9];
  const row = fc.uniqueArray(fc.tuple(fc.nat(unknowns - 1), fc.constantFrom(-2, -1, 0.5, 1, 3)), {
    minLength: 1,
    maxLength: 4,
    selector: ([column]) => column,
  });
  const vector = (length, min) =>
    fc
      .array(fc.integer({ min, max: 9 }), { minLength: length, maxLength: length })
      .map((list) => Float64Array.from(list));
  const property = fc.property(
    fc.array(row, { maxLength: 12 }),
    vector(unknowns, -9),
    vector(unknowns, -9),
    vector(weighed, 1),
    (rows, start, feasible, weights) => {
      const times = (x) =>
        Float64Array.from(rows, (terms) => terms.reduce((sum, [column, value]) => sum + value * x[column], 0));
      const offsets = Int32Array.from([0, ...rows.map((_, i) => rows.slice(0, i + 1).flat().length)]);
      const [columns, coefficients] = [
        Int32Array.from(rows.flat(), ([column]) => column),
        Float64Array.from(rows.flat(), ([, value]) => value),
      ];
      const change = new LinearEquations({ offsets, columns, coefficients }, weighed, unknowns).correction(
        start,
        times(feasible),
        weights,
      );
      const end = start.map((x, i) => x + change[i]);
      times(end).forEach((value, i) => expect(value).toBeCloseTo(times(feasible)[i], 6));
      expect(weights.reduce((sum, weight, i) => sum + weight * change[i] * (feasible[i] - end[i]), 0)).toBeCloseTo(
        0,
        5,
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: Number(process.env.EQUATIONS ?? 300) });
});
