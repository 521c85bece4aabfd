// Factors in single precision, which large models get, must give the answers of those in double precision.
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { Pool } from '../../base/workers/pool.js';
import { buildModel } from '../../src/commands/job/build-model.js';
import { Solver } from '../../src/latin/solver.js';
import { parseStudy } from '../../src/study/study.js';
import { resolveVariables } from '../../src/study/variables.js';
import { blockMesh } from '../support/blocks.js';
import { modelOf, violations } from '../support/invariants.js';

const [one, two] = [new Pool(1), new Pool(2)];
afterAll(() => Promise.all([one.close(), two.close()]));
afterEach(() => void vi.unstubAllEnvs());

function solverIn(precision, model, pool = one, points = 1) {
  vi.stubEnv('DOVETAIL_PRECISION', precision);
  return Solver.create(pool, model, points);
}

/** A free block, pressed on a held one and dragged to and fro by 0.2 of that pressure. */
function dragged(solver = {}, unit = 1, changes = {}) {
  const mesh = blockMesh(
    [
      { name: 'base', from: [0, 0, 0], to: [4, 2, 1], cells: [8, 3, 3], shape: 'tet' },
      { name: 'pad', from: [0.5, 0, 1], to: [3.5, 2, 1.5], cells: [5, 4, 2], shape: 'hex' },
    ],
    { place: (x) => x.map((value) => unit * value) },
  );
  const spec = {
    mesh: 'given',
    variables: { mu: { law: 'uniform', min: 0.1, max: 0.6 } },
    materials: { steel: { young: 2e5 / unit ** 2, poisson: 0.3 } },
    substructures: { base: { material: 'steel' }, pad: { material: 'steel' } },
    interfaces: { c: { between: ['base', 'pad'], friction: 'mu' } },
    supports: [{ group: 'base_z0', fix: ['x', 'y', 'z'] }],
    loads: [{ group: 'pad_z1', traction: [`${20 / unit ** 2} * cos(pi * t)`, 0, -100 / unit ** 2] }],
    time: { end: 2, steps: 2 },
    solver,
    ...changes,
  };
  const study = parseStudy(spec, 'study');
  return buildModel(study, resolveVariables(study, {}, 'random'), mesh, () => {});
}

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

test.each([
  [1e-6, 1],
  [1e-10, 1],
  [1e-6, 1e-12],
])('single precision meets a tolerance of %d, in lengths of %d', async (tolerance, unit) => {
  const model = dragged({ tolerance }, unit);
  const solver = await solverIn('single', model);
  expect(solver.operators.pieces.every(({ roundoff }) => roundoff > 1e-8)).toBe(true);
  const [found] = await solver.solve([{ point: [0.3] }], 'fields');
  const [exact] = await (await solverIn('double', model)).solve([{ point: [0.3] }], 'fields');
  expect(violations(model, found).equilibrium).toBeLessThan(10 * tolerance);
  const [u, v] = [found, exact].map(({ steps }) => steps[1].displacement);
  expect(largest(u.map((value, at) => value - v[at]))).toBeLessThan(20 * tolerance * largest(v));
  expect(found.iterations).toBeLessThan(1.3 * exact.iterations);
});

test('a point has the same bits alone and in a batch, on one thread and on two, and a block that slides off is told', async () => {
  const model = dragged();
  const requests = [0.25, 0.3, 0.19, 0.45, 0.6].map((mu) => ({ point: [mu] }));
  const batch = await (await solverIn('single', model, one, 5)).solve(requests, 'fields');
  expect(batch.map(({ cause }) => cause)).toEqual([undefined, undefined, 'no equilibrium', undefined, undefined]);
  const shared = await solverIn('single', model, two, 5);
  expect(await shared.solve(requests, 'fields')).toEqual(batch);
  expect(await shared.solve([requests[3]], 'fields')).toEqual([batch[3]]);
});

test('a start from a nearby point, whose loads and supports differ, gives the answer of double precision', async () => {
  const model = dragged({}, 1, {
    supports: [
      { group: 'base_z0', fix: ['x', 'y', 'z'] },
      { group: 'base_x1', displacement: { x: '1e-3 * mu * z' } },
    ],
    loads: [{ group: 'pad_z1', traction: ['20 * cos(pi * t)', 0, '-100 - 50 * mu'] }],
  });
  const solver = await solverIn('single', model, one, 3);
  const [near] = await solver.solve([{ point: [0.3] }], 'fields');
  const requests = [0.31, 0.5, 0.3].map((mu) => ({ point: [mu], start: near.steps }));
  const batch = await solver.solve(requests, 'fields');
  const exact = await (await solverIn('double', model)).solve(requests, 'fields');
  batch.forEach((found, i) => {
    expect(violations(model, found).equilibrium).toBeLessThan(1e-5);
    const [u, v] = [found, exact[i]].map(({ steps }) => steps[1].displacement);
    expect(largest(u.map((value, at) => value - v[at]))).toBeLessThan(2e-5 * largest(v));
  });
  expect(await solver.solve([requests[0]], 'fields')).toEqual([batch[0]]);
});

test('a body too slender for single precision gets its factor in double, and the others keep theirs', async () => {
  const blocks = [
    { name: 'beam', from: [0, 0], to: [300, 1], cells: [150, 1], shape: 'quad' },
    { name: 'block', from: [0, 5], to: [1, 6], cells: [2, 2], shape: 'quad' },
  ];
  const spec = {
    model: 'plane-stress',
    materials: { steel: { young: 2e5, poisson: 0 } },
    substructures: { beam: { material: 'steel' }, block: { material: 'steel' } },
    supports: [{ group: { where: 'x == 0' }, fix: ['x', 'y'] }],
    loads: [{ group: 'beam_x1', traction: [0, 1e-4] }],
    quantities: { tip: { type: 'displacement', group: 'beam_x1', component: 'y' } },
  };
  const solver = await solverIn('single', modelOf(spec, blockMesh(blocks, { order: 2 })));
  expect(solver.operators.pieces.map(({ symbolic }) => symbolic.regions.precision)).toEqual(['double', 'single']);
  const [{ values }] = await solver.solve([{ point: [] }], 'values');
  // P L³ / (3 E I)
  expect(values[0] / ((1e-4 * 300 ** 3 * 12) / (3 * 2e5))).toBeCloseTo(1, 3);
});

test('a mechanism is refused in single precision too', async () => {
  const blocks = [0, 1].map((i) => ({ name: 'hinge', from: [i, i], to: [i + 1, i + 1], cells: [3, 3], shape: 'quad' }));
  const spec = {
    model: 'plane-stress',
    materials: { steel: { young: 2e5, poisson: 0.3 } },
    substructures: { hinge: { material: 'steel' } },
    supports: [{ group: { where: 'x == 0' }, fix: ['x', 'y'] }],
  };
  const create = async () => solverIn('single', modelOf(spec, blockMesh(blocks, { weld: true })));
  await expect(create()).rejects.toThrow(/can move freely near/);
});
