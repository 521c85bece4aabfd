import { describe, expect, test } from 'vitest';
import { solve, sweep } from '../../src/index.js';
import { kirsch, near, valuesOf } from '../quantities/support.js';
import { blockMesh, saveMesh } from '../support/blocks.js';
import { bar, curveStrain, FATIGUE, folder, life, morrowLife, neuberStress, swtLife, YOUNG } from './support.js';

const solved = (study, options) => solve(study, { threads: 1, ...options });
const livesOf = async (study) => valuesOf(await solved(study));

describe('a bar in uniform stress', () => {
  test.each(['quad', 'tet'])('follows the strain-life curve on %s elements', async (shape) => {
    const quantities = { swt: life(), morrow: life({ criterion: 'morrow' }), notch: life({ notch: 'neuber' }) };
    for (const quantity of Object.values(quantities)) quantity.cycle = [1, 3];
    const result = await solved(bar({ shape, quantities: { ...quantities, twice: life() } }), { fields: true });
    const { swt, morrow, notch, twice } = valuesOf(result);
    near(swt, swtLife(800, 400 / YOUNG), 1e-5);
    near(morrow, morrowLife(400, 400 / YOUNG), 1e-5);
    near(notch, swtLife(neuberStress(800), curveStrain(neuberStress(400))), 1e-5);
    // The whole history starts unloaded, and so holds two cycles.
    near(twice, swt / 2, 1e-6);
    for (const value of result.fields.steps[0].pointData.life_swt) near(value, swt, 1e-5);
    expect(result.warnings).toEqual([]);
    expect(result.quantities.swt.history).toBeUndefined();
    expect(result.quantities.swt.extreme).toMatchObject({ part: 'a', cycle: [1, 3] });
  });

  test('sums the cycles of a mission, whose ends may lie between the steps', async () => {
    const levels = [-2, 1, -3, 5, -1, 3, -4, 4, -2].map((level) => level / 8);
    const { n, part } = await livesOf(
      bar({ levels, quantities: { n: life({ cycle: [1, 9] }), part: life({ cycle: [3.5, 4.5] }) } }),
    );
    const damage = ([low, high]) => 1 / swtLife(100 * high, (50 * (high - low)) / YOUNG);
    near(
      1 / n,
      [
        [-4, 5],
        [-1, 3],
        [-3, 4],
        [-2, 1],
      ]
        .map(damage)
        .reduce((a, b) => a + b),
      1e-5,
    );
    near(1 / part, damage([1, 5]), 1e-5);
  });

  test("keeps the residual stress of an earlier overload in Neuber's correction", async () => {
    const { n } = await livesOf(
      bar({ levels: [1.5, 0, 1, 0], quantities: { n: life({ cycle: [2, 4], notch: 'neuber' }) } }),
    );
    const high = neuberStress(1200) - 2 * neuberStress(600) + 2 * neuberStress(400);
    near(n, swtLife(high, curveStrain(neuberStress(400))), 1e-5);
  });

  test('lasts 1e12 cycles in compression or at rest, and half a cycle beyond all strength', async () => {
    const { points } = await sweep(bar({ levels: [1] }), { points: [-800, 0, 1e5].map((S) => ({ S })), threads: 1 });
    expect(points.map(({ quantities }) => quantities.n)).toEqual([1e12, 1e12, 0.5]);
  });

  test('cracks where the material is weakest, and does not depend on the units', async () => {
    const study = (unit) =>
      bar({
        levels: [1],
        variables: { S: 800 * unit },
        material: { young: YOUNG * unit, fatigue: { ...FATIGUE, strength: `${unit} * (1445 - 100 * x * y)` } },
      });
    for (const unit of [1, 1e6]) {
      const { value, extreme } = (await solved(study(unit))).quantities.n;
      near(value, swtLife(800, 400 / YOUNG, { strength: 1345 }), 1e-5);
      expect(extreme.at).toEqual([1, 1]);
    }
  });

  test('warns of a cycle that does not end where it starts', async () => {
    const study = bar({ levels: [1, 0, 0.7], quantities: { n: life({ cycle: [1, 3] }) } });
    for (const { warnings } of [await solved(study), await sweep(study, { threads: 1, points: [{ S: 700 }] })])
      expect(warnings).toEqual([expect.stringMatching(/at t = 3 differs from that at t = 1 by 30 % of its range/)]);
  });

  test('counts no thermal strain', async () => {
    const study = bar({ levels: [1], material: { expansion: 1e-5 } });
    const { n } = await livesOf({ ...study, loads: [...study.loads, { group: 'a', temperatureChange: '500 * t' }] });
    near(n, swtLife(800, 400 / YOUNG), 1e-5);
  });
});

describe('an S-N curve', () => {
  const table = [
    [1e3, 800],
    [1e5, 400],
    [1e7, 300],
    [1e8, 300],
  ];
  const byHand = (amplitude) =>
    amplitude > 400
      ? 1e5 * (400 / amplitude) ** (Math.log(100) / Math.log(2))
      : 1e7 * (300 / amplitude) ** (Math.log(100) / Math.log(4 / 3));
  const lives = (S, low, curve = {}) => {
    const study = bar({
      levels: [1, low],
      variables: { S },
      material: { fatigue: undefined, snCurve: { table: 'tests', ultimate: 1200, walkerExponent: 0.6, ...curve } },
      quantities: Object.fromEntries(
        ['goodman', 'walker'].map((criterion) => [criterion, life({ criterion, cycle: [1, 2] })]),
      ),
    });
    return livesOf({ ...study, tables: { ...study.tables, tests: table } });
  };

  test('is corrected for the mean stress', async () => {
    const { goodman, walker } = await lives(700, 0.2, { factor: 0.9 });
    near(goodman, byHand(280 / (1 - 420 / 1200) / 0.9), 1e-5);
    near(walker, byHand((700 ** 0.4 * 280 ** 0.6) / 0.9), 1e-5);
  });

  test('is read as it stands at the ratio of its own tests, and beyond its first row', async () => {
    for (const value of Object.values(await lives(1000, 0.1, { ratio: 0.1, table }))) near(value, byHand(450), 1e-5);
    for (const value of Object.values(await lives(900, -1))) near(value, byHand(900), 1e-5);
  });

  test('has an endurance limit where it ends level', async () => {
    expect(await lives(299.9, -1)).toEqual({ goodman: 1e12, walker: 1e12 });
    near((await lives(300.1, -1)).goodman, byHand(300.1), 1e-5);
  });
});

test("a critical distance takes Kirsch's stress at that depth, for an edge or for the whole part", async () => {
  const base = kirsch({ cells: [16, 12] });
  const { edge, whole } = await livesOf({
    ...bar({ levels: [1] }),
    ...base,
    variables: { sx: 450, sy: 0 },
    quantities: { edge: life({ group: 'a_x0', distance: 0.25 }), whole: life({ distance: 0.25 }) },
  });
  const [hoop, radial] = [225 * (2 + 0.8 ** 2 + 3 * 0.8 ** 4), 675 * (0.8 ** 2 - 0.8 ** 4)];
  near(edge, swtLife(hoop, (hoop - 0.3 * radial) / 2 / YOUNG), 0.04);
  near(whole, edge, 1e-3);
});

/** A pad that is pressed on a base as large, and dragged to and fro. Every node's x is prescribed, so all is uniform. */
function rubbing({ shape = 'quad', iface, ...rest }) {
  const d = shape === 'quad' ? 2 : 3;
  const block = (name, y, cells) => ({ name, from: [0, y, 0], to: [1, y + 1, 1], cells: cells.slice(0, d), shape });
  const across = d === 3 ? { z: 0 } : {};
  return {
    ...bar({ shape, levels: [0, 1, -1, 1, -1], material: { poisson: 0 } }),
    mesh: saveMesh(folder(), blockMesh([block('a', 0, [3, 1, 2]), block('base', -1, [2, 1, 1])])),
    substructures: { a: { material: 'alloy' }, base: { material: 'alloy' } },
    interfaces: { spot: { between: ['a', 'base'], ...iface } },
    supports: [
      { group: 'base', displacement: { x: 'x * 2e-3', ...across } },
      { group: 'a', displacement: { x: 'x * 1e-3 + 0.01 * level(t)', ...across } },
      { group: 'base_y0', fix: 'y' },
    ],
    loads: [{ group: 'a_y1', pressure: 100 }],
    ...rest,
  };
}

test.each(['quad', 'hex'])("Ruiz's parameter is tension × shear × slip amplitude, on %s elements", async (shape) => {
  const quantities = Object.fromEntries(
    ['max', 'min', 'mean'].map((reduce) => [reduce, { type: 'ruiz', interface: 'spot', cycle: [3, 5], reduce }]),
  );
  for (const value of Object.values(await livesOf(rubbing({ shape, iface: { friction: 0.3 }, quantities }))))
    near(value, YOUNG * 2e-3 * 30 * 0.01, 1e-4);
});

test('under cycles, the damage follows a pressure that wear relaxes', async () => {
  // The top is held, and lifted clear once a cycle, so the stress runs from 0 to −900 exp(−n k s E / 2), with a slip s of 0.04.
  // By Goodman's rule a compressive mean earns nothing, and on this curve the damage goes as the cube of the amplitude.
  const [k, count] = [2e-9, 200_000];
  const study = rubbing({ iface: { wear: k }, cycles: { from: 1, count } });
  const lives = await livesOf({
    ...study,
    tables: { level: [0, 1, -1, 0, 0, 0].map((level, i) => [i + 1, level]) },
    materials: Object.fromEntries(
      [
        ['alloy', 1],
        ['tough', 1.2],
      ].map(([name, factor]) => [
        name,
        {
          young: YOUNG,
          poisson: 0,
          snCurve: {
            table: [
              [1e4, 450],
              [1e7, 45],
            ],
            ultimate: 1e4,
            factor,
          },
        },
      ]),
    ),
    substructures: { a: { material: 'alloy' }, base: { material: 'tough' } },
    supports: [
      { group: 'base', fix: 'x' },
      { group: 'a', displacement: { x: '0.01 * level(t)' } },
      { group: 'base_y0', fix: 'y' },
      { group: 'a_y1', displacement: { y: `t == 5 ? 0 : ${-1800 / YOUNG}` } },
    ],
    loads: [],
    quantities: { pad: life({ criterion: 'goodman' }), base: life({ group: 'base', criterion: 'goodman' }) },
  });
  const decay = (3 * k * 0.04 * YOUNG) / 2;
  const byHand = (first) => -Math.log(1 - first * decay) / decay;
  near(lives.pad, byHand(1e4), 0.005);
  near(lives.base, byHand(1e4 * 1.2 ** 3), 0.005);
});

test.each([
  [{ cycle: [1, 4] }, {}, /quantities\.n\.cycle: the cycle \[1, 4\] is outside the history/],
  [{ cycle: [2, 2] }, {}, /must end after it starts/],
  [{ time: 1 }, {}, /quantities\.n\.time: a life belongs to a cycle/],
  [{}, { fatigue: undefined }, /the material "alloy" has no "fatigue"/],
  [{ notch: 'neuber' }, { cyclicCurve: undefined }, /the material "alloy" has no "cyclicCurve"/],
  [{ notch: 'neuber' }, { shear: 5e4 }, /isotropic materials/],
  [{ notch: 'neuber' }, { cyclicCurve: { strength: 1670, exponent: -0.1 } }, /cyclicCurve\.exponent: this is -0.1/],
  [{}, { fatigue: { ...FATIGUE, strengthExponent: 0.095 } }, /strengthExponent: this is 0.095, and must be below 0/],
  [{}, { fatigue: { ...FATIGUE, ductilityExponent: 0.69 } }, /ductilityExponent: this is 0.69, and must be below 0/],
  [{}, { fatigue: { ...FATIGUE, strength: '1445 - t' } }, /strength: a fatigue constant cannot depend on t/],
  [{ criterion: 'goodman' }, {}, /has no "snCurve"/],
  [
    { criterion: 'walker' },
    {
      snCurve: {
        table: [
          [1e3, 9],
          [1e6, 3],
        ],
      },
    },
    /has no "snCurve.walkerExponent"/,
  ],
  [
    { criterion: 'goodman' },
    {
      snCurve: {
        table: [
          [300, 1e6],
          [200, 1e7],
        ],
        ultimate: 9,
      },
    },
    /the cycles must rise/,
  ],
  [{ distance: 3 }, {}, /distance: there is no material 3 deep/],
  [{ distance: -1 }, {}, /distance: this is -1/],
])('refuses %j with %j', async (keys, material, message) => {
  await expect(solved(bar({ material, quantities: { n: life(keys) } }))).rejects.toThrow(message);
});

test('refuses a cycle that reaches before the part that repeats', async () => {
  const study = bar({ cycles: { from: 1, count: 10 }, quantities: { n: life({ cycle: [0, 3] }) } });
  await expect(solved(study)).rejects.toThrow(/outside the history that "cycles" repeats/);
});
