// Folders written in format 1. Every later release must pass these tests on the same files.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sample, sweep } from '../../src/index.js';
import { PointStore } from '../../src/store/points.js';
import { ROOT, scratchFolders } from '../support/studies.js';

const scratch = scratchFolders();

function copyOf(name) {
  const folder = scratch();
  cpSync(join(ROOT, 'test', 'fixtures', 'store-1', name), folder, { recursive: true });
  return folder;
}

// A block of height 1 and modulus E, squeezed by a pressure p: it shortens by p / E.
it('samples a stored surrogate of fields', async () => {
  const overrides = { 'variables.p': { law: 'uniform', min: 120, max: 160 }, 'quantities.peak.failure.above': 150 };
  const { quantities } = await sample(copyOf('block'), { overrides });
  expect(quantities.drop.mean).toBeCloseTo(-140 / 1000, 4);
  expect(quantities.peak.failure.probability).toBeCloseTo(0.25, 2);
});

it('reads stored points with their fields', () => {
  const store = join(copyOf('block'), 'store');
  const key = readdirSync(store).find((name) => name !== 'outputs');
  const points = new PointStore(store, key, expect.unreachable);
  expect(points.entries).toHaveLength(3);
  for (const entry of points.entries) {
    const { point, values, steps } = points.read(entry);
    expect(values[0]).toBeCloseTo(-point[0] / 1000, 8);
    expect(Math.min(...steps[0].displacement)).toBeCloseTo(-point[0] / 1000, 8);
  }
});

it("reuses an outside solver's points", async () => {
  const out = copyOf('echo');
  const result = await sweep(join(out, 'study.yaml'), { out, grid: 3, allowExternal: true });
  expect(result.reused).toBe(3);
  expect(result.points.map(({ quantities }) => quantities.square)).toEqual([1, 4, 9]);
});
