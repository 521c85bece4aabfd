import { describe, expect, test } from 'vitest';
import { createTeamMemory, Team } from '../../../base/workers/team.js';
import { dot } from '../../../numerics/small.js';
import { creBytes } from '../../../src/estimation/energy/cre.js';
import { squaredErrors } from '../../../src/estimation/energy/index.js';
import { listRings, planBlocks } from '../../../src/estimation/energy/ring-blocks.js';
import { grid, shake } from './meshes.js';
import { cubic, manufacture, trueError } from './support.js';

const stretched = (n, sizes) => (x) => shake(n)(x).map((v, k) => v * sizes[k]);

function squares({ problem, state }, weights = [1], team = new Team()) {
  const measure = (_, gaps, length) => gaps.reduce((sum, gap, c) => sum + weights[c] * dot(gap, gap, length), 0);
  const cases = weights.map(() => state);
  return squaredErrors('cre', problem, cases, { weights, measure }, team);
}

const total = (values) => Math.sqrt(values.reduce((sum, value) => sum + value));

describe('the error in energy, which leaves out the steps that gain little,', () => {
  test.each([
    ['tet4', 3, [1, 1, 1]],
    ['tet4', 3, [1, 1, 0.25]],
    ['tet4', 4, [1, 1, 0.25]],
    ['tet4', 4, [1, 1, 0.1]],
    ['tet4', 3, [1, 0.25, 0.25]],
    ['tet10', 2, [1, 1, 1]],
    ['tet10', 2, [1, 1, 0.5]],
    ['tet10', 2, [1, 0.5, 0.5]],
  ])('is a bound within 1.5 times the error on %s, %i a side, of sizes %j', (names, n, sizes) => {
    const solved = manufacture(grid(names, '3d', n, { move: stretched(n, sizes) }), cubic);
    const effectivity = total(squares(solved)) / trueError(solved);
    expect(effectivity).toBeGreaterThan(1);
    expect(effectivity).toBeLessThan(1.5);
  });

  test.each([
    ['hex8', '3d', 3, [1, 1, 0.1]],
    ['wedge6', '3d', 3, [1, 1, 0.1]],
    ['tri3', 'plane-strain', 8, [1, 0.1, 1]],
  ])('stays near the error on flat, distorted %s', (names, kinematics, n, sizes) => {
    const solved = manufacture(grid(names, kinematics, n, { move: stretched(n, sizes) }), cubic);
    const error = trueError(solved);
    const effectivity = total(squares(solved)) / error;
    expect(effectivity).toBeGreaterThan(1);
    expect(effectivity).toBeLessThan(2);
  });

  test('does not depend on how a case is weighted', () => {
    const solved = manufacture(grid('tet4', '3d', 3, { move: stretched(3, [1, 1, 0.25]) }), cubic);
    const once = total(squares(solved));
    expect(total(squares(solved, [0.5, 0.5])) / once).toBeCloseTo(1, 9);
    expect(total(squares(solved, [1e-12])) / once / 1e-6).toBeCloseTo(1, 9);
  });

  test.each([
    ['tet4', '3d', 4],
    ['tet10', '3d', 1],
    ['hex8', '3d', 1],
    ['pyramid5', '3d', 1],
    ['tri3', 'plane-stress', 13],
  ])("is the same to the bit in a team's memory, on %s", (names, kinematics, n) => {
    const solved = manufacture(grid(names, kinematics, n), cubic);
    const { perCase, fixed } = creBytes(solved.problem.solid);
    const team = new Team(createTeamMemory(fixed + 2 * perCase));
    expect(squares(solved, [0.3, 0.7], team)).toEqual(squares(solved, [0.3, 0.7]));
  });
});

test('a block of rings waits for every earlier block that shares a cell with it', () => {
  const solid = grid('tet10', '3d', 12);
  const list = listRings(solid, new Team());
  const blocks = planBlocks(solid, list);
  expect(blocks.length).toBeGreaterThan(4);
  expect(blocks.reduce((sum, { rings }) => sum + rings.length, 0)).toBe(list.rings.length);
  blocks.forEach(({ cells, after }, place) => {
    const own = new Set(cells);
    const touching = [...Array(place).keys()].filter((other) => blocks[other].cells.some((cell) => own.has(cell)));
    expect(after.toSorted((a, b) => a - b)).toEqual(touching);
  });
});
