import { afterAll, expect, test } from 'vitest';
import { Pool } from '../../base/workers/pool.js';
import { buildModel } from '../../src/commands/job/build-model.js';
import { requestNear } from '../../src/execution/starts.js';
import { basisIsWorthwhile } from '../../src/latin/reduced-basis.js';
import { Solver } from '../../src/latin/solver.js';
import { parseStudy } from '../../src/study/study.js';
import { resolveVariables } from '../../src/study/variables.js';
import { blockMesh } from '../support/blocks.js';
import { violations } from '../support/invariants.js';

const [one, two] = [new Pool(1), new Pool(2)];
afterAll(() => Promise.all([one.close(), two.close()]));

const uniform = (min, max) => ({ law: 'uniform', min, max });

/** A pad that is pressed on a base, and dragged to and fro by a share of that pressure. */
function pad({ friction, gap = 0, young = 2e5, pressure = 100, drag = 0.2, variables, ...changes }, unit = 1) {
  const mesh = blockMesh(
    [
      { name: 'base', from: [0, 0], to: [4, 1], cells: [24, 5], shape: 'tri' },
      { name: 'pad', from: [0.5, 1], to: [3.5, 1.5], cells: [15, 3], shape: 'quad' },
    ],
    { place: (x) => x.map((value) => unit * value) },
  );
  const spec = {
    mesh: 'given',
    model: 'plane-strain',
    variables,
    materials: { base: { young: 1e5, poisson: 0.3 }, pad: { young, poisson: 0.3 } },
    substructures: { base: { material: 'base' }, pad: { material: 'pad' } },
    interfaces: { c: { between: ['base', 'pad'], friction, gap } },
    supports: [{ group: 'base_y0', fix: ['x', 'y'] }],
    loads: [{ group: 'pad_y1', traction: [`${drag} * ${pressure} * cos(pi * t)`, `-${pressure}`] }],
    time: { end: 2, steps: 2 },
    ...changes,
  };
  const study = parseStudy(spec, 'study');
  return buildModel(study, resolveVariables(study, {}, 'random'), mesh, () => {});
}

async function solved(model, known, wanted, pool = one) {
  const solver = await Solver.create(pool, model, 8);
  const solve = (requests) => solver.solve(requests, 'fields');
  const snapshots = await solve(known.map((point) => ({ point })));
  const near = (reduced) => solve(wanted.map((point) => requestNear(snapshots, point, reduced)));
  return { plain: await near(false), reduced: await near(true) };
}

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const total = (outcomes) => outcomes.reduce((sum, { iterations }) => sum + iterations, 0);

test.each([1, 1e-6])('a solution that is a mix of the members is found at once, in lengths of %d', async (unit) => {
  // Stuck all over, the pad answers linearly to a pressure p and a gap g, whatever formulas give them.
  const model = pad(
    {
      variables: { a: uniform(0, 1) },
      ...{ friction: 5, drag: 0.01, pressure: '(100 + 50 * sin(9 * a))' },
      gap: `1e-5 * exp(3 * a) * x^2 / ${16 * unit}`,
      time: { end: 2, steps: 1 },
      solver: { tolerance: 1e-9 },
    },
    unit,
  );
  const { plain, reduced } = await solved(model, [[0], [0.3], [0.6], [1]], [[0.45], [0.85]]);
  for (const { residuals } of plain) expect(residuals[0]).toBeGreaterThan(1e-2);
  for (const { residuals } of reduced) expect(residuals[0]).toBeLessThan(1e-7);
});

test('with slip, a modulus, a load and two steps, it saves iterations and changes no answer', async () => {
  const variables = { mu: uniform(0.25, 0.3), E: uniform(1.5e5, 2.5e5), p: uniform(80, 120) };
  const model = pad({ variables, friction: 'mu', young: 'E', pressure: 'p' });
  const points = Array.from({ length: 26 }, (_, i) =>
    Object.values(variables).map(({ min, max }, j) => min + (max - min) * (((i + 1) * Math.sqrt([2, 3, 5][j])) % 1)),
  );
  const { plain, reduced } = await solved(model, points.slice(0, 20), points.slice(20));
  expect(total(reduced)).toBeLessThan(0.85 * total(plain));
  reduced.forEach((found, i) => {
    expect(Math.max(...Object.values(violations(model, found)))).toBeLessThan(1e-4);
    const [u, v] = [found, plain[i]].map(({ steps }) => steps[1].displacement);
    expect(largest(u.map((value, at) => value - v[at]))).toBeLessThan(1e-4 * largest(v));
  });
  const shared = await solved(model, points.slice(0, 20), points.slice(22, 24), two);
  expect(shared.reduced).toEqual(reduced.slice(2, 4));
});

test('one member, repeated members and a point with no equilibrium do no harm', async () => {
  const model = pad({ variables: { mu: uniform(0.1, 0.5) }, friction: 'mu' });
  for (const known of [[[0.3]], [[0.3], [0.3], [0.4]]]) {
    const { reduced } = await solved(model, known, [[0.3], [0.35], [0.19]]);
    expect(reduced.map(({ cause }) => cause)).toEqual([undefined, undefined, 'no equilibrium']);
  }
});

test('a basis is used only where the variables leave the bodies linear, and an iteration is dear', async () => {
  const worth = async (changes, boundaryNonzeros) => {
    const model = pad({ variables: { a: uniform(0.3, 0.4) }, friction: 'a', ...changes });
    const { operators } = await Solver.create(one, model, 8);
    return basisIsWorthwhile(model, { ...operators, pieces: [{ symbolic: { boundaryNonzeros } }] });
  };
  expect(await worth({ young: '1e5 * a', pressure: 'a' }, 1e7)).toBe(true);
  expect(await worth({}, 1e4)).toBe(false);
  expect(await worth({ young: '1e5 + 1e4 * a * x' }, 1e7)).toBe(false);
  expect(await worth({ pressure: '(1 + a * x)' }, 1e7)).toBe(false);
});
