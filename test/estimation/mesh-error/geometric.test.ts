import { expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { bar, moved, solved, steel, studyOf } from '../../support/bars.js';
import { scratchFolders } from '../../support/studies.js';

const folder = scratchFolders();
const clamp = (group) => ({ group, fix: ['x', 'y', 'z'] });

test('the error of a large mesh is the same to the bit on any number of threads', { timeout: 120_000 }, async () => {
  // A material that changes in time makes a pass of each step.
  const study = studyOf(folder(), [{ ...bar('tet'), cells: [24, 12, 6] }], {
    materials: { steel: { ...steel, poisson: '0.1 * t' } },
    time: { steps: 2 },
    supports: [clamp('bar_x0')],
    loads: [{ group: 'bar_x1', traction: [0, 10, 0] }],
  });
  const [one, three] = [await solved(study), await solved(study, { threads: 3 })];
  expect(one.error.relative).toBeGreaterThan(0);
  expect(three.error).toEqual(one.error);
});

const held = (supports, more = {}) =>
  studyOf(folder(), [bar('tet')], {
    supports,
    loads: [{ group: 'bar_x1', traction: [0, 10, 0] }],
    quantities: { tip: moved('bar_x1', 'y', { error: 'bounds' }) },
    ...more,
  });
const faceAndCorner = clamp({ where: 'x < 0.01 || (x > 3.99 && y < 0.01 && z < 0.01)' });

test('a clamped face leaves no doubt', async () => {
  const { error, quantities } = await solved(held([clamp('bar_x0')]));
  expect(error.doubt).toBeUndefined();
  expect(quantities.tip.guaranteed).toBe(true);
});

test('a held node that lies on no held face puts the error in doubt, though its support has faces too', async () => {
  const { error, quantities } = await solved(held([faceAndCorner]));
  expect(error.doubt).toMatch('no held face');
  expect(quantities.tip.guaranteed).toBe(false);
});

test('a study says so too', async () => {
  const study = held([faceAndCorner], {
    variables: { q: { law: 'uniform', min: 5, max: 10 } },
    loads: [{ group: 'bar_x1', traction: [0, 'q', 0] }],
    quantities: { tip: moved('bar_x1', 'y') },
    analysis: { samples: 100 },
  });
  expect((await run(study, { threads: 1 })).error.doubt).toMatch('no held face');
});

test('held points that carry nothing leave no doubt', async () => {
  const supports = [
    { group: 'bar_x0', fix: ['x'] },
    { group: { where: 'x < 0.01 && y < 0.01 && z < 0.01' }, fix: ['y', 'z'] },
    { group: { where: 'x < 0.01 && y > 1.99 && z < 0.01' }, fix: ['z'] },
  ];
  const loads = [{ group: 'bar_x1', traction: ['10 * y', 0, 0] }];
  expect((await solved(held(supports, { loads, quantities: {} }))).error.doubt).toBeUndefined();
});
