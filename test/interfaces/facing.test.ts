import { describe, expect, test } from 'vitest';
import { LINE2, LINE3, QUAD4, QUAD8, TRI3, TRI6 } from '../../mesh/elements/types.js';
import { arc, column, expectClose, flat, flip, largest, Scene, sum } from './surfaces.js';

const mode = 'facing';
const TYPES = [LINE2, LINE3, TRI3, TRI6, QUAD4, QUAD8];
/** The plane y = height, from x = -half to half, with its normal downwards. */
const level =
  (height, half = 1) =>
  (s, t) => [half * (2 * s - 1), height, t];

describe('facing surfaces', () => {
  test.each(TYPES)('flat $name faces have their gap, of either sign and any size', (type) => {
    for (const gap of [0, 1e-3, -0.02, -2, 300]) {
      const scene = new Scene();
      const sides = [scene.sheet(type, [3, 2], level(gap)), scene.sheet(type, [5, 3], level(0), { flip })];
      const coupling = scene.couple(...sides, { mode });
      scene.check(coupling, ...sides);
      expectClose(coupling.gaps, new Array(coupling.count).fill(gap), 1e-11);
      sides.forEach((faces, side) => expectClose(scene.forces(coupling, side), scene.consistentForces(faces), 1e-12));
    }
  });

  test('a wedge-shaped gap is exact, past the end of the master too', () => {
    const scene = new Scene();
    const slope = scene.sheet(LINE2, [2], (s) => [0.8 * s, 0.08 * s]);
    const { gaps, positions } = scene.couple(scene.sheet(LINE2, [7], flat, { flip }), slope, { mode });
    expectClose(
      gaps,
      column(positions, 0).map((x) => 0.1 * x),
      1e-14,
    );
  });

  test('matching surfaces take the nodal path', () => {
    const scene = new Scene();
    const sides = [false, true].map((flip) => scene.sheet(TRI3, [2, 2], flat, { flip }));
    expect(scene.couple(...sides, { mode })).toMatchObject({ matching: true, count: 9 });
  });

  test.each(TYPES)('two $name facetings of a circle have the gap of their radii', (type) => {
    const sagitta = 1 - Math.cos(Math.PI / 20);
    for (const end of [Math.PI / 2, 2 * Math.PI])
      for (const gap of [0, -0.01, 0.02]) {
        const scene = new Scene();
        const quarters = end / (Math.PI / 2);
        const shaft = scene.sheet(type, [7 * quarters, 3], arc(type, 1, 0, end));
        const hub = scene.sheet(type, [5 * quarters, 2], arc(type, 1 + gap, 0, end), { flip });
        const coupling = scene.couple(shaft, hub, { mode });
        expectClose(coupling.gaps, new Array(coupling.count).fill(gap), 0.05 * sagitta);
        expect(sum(coupling.areas) / end).toBeCloseTo(1, 2);
      }
  });

  test.each([LINE2, QUAD4])('a closed $name roller meets a closed block on their near sides only', (type) => {
    for (const height of [-0.01, 0, 3]) {
      const scene = new Scene();
      const roller = scene.sheet(type, [120, 4], arc(type, 1, 0, 2 * Math.PI, [0, 1 + height]));
      const block = [...scene.sheet(type, [9, 1], level(0, 4), { flip }), ...scene.sheet(type, [9, 1], level(-1, 4))];
      const coupling = scene.couple(roller, block, { mode });
      const [y, ny] = [column(coupling.positions, 1), column(coupling.normals, 1)];
      expect(coupling.slave).toBe(0);
      expect(Math.max(...ny)).toBeLessThan(-0.4);
      expect(largest(scene.trace(coupling.sides[1], (_, y) => y))).toBe(0);
      // Lowered by its height, the roller has the gap of one that touches.
      const lowered = coupling.gaps.map((gap, j) => gap + height * ny[j]);
      const near = (_, j) => ny[j] < -0.98;
      // A depth is measured along the normal, so it counts 1/cos − cos < 1/20 too much. Landing sinks half a facet's rise.
      const depth = height > 0 ? (1 - Math.cos(Math.PI / 60)) / 2 : -height;
      expect(ny.filter(near).length).toBeGreaterThan(6);
      expectClose(lowered.filter(near), y.map((y, j) => (y - height) / -ny[j]).filter(near), 1e-5 + depth / 20);
      const lowest = y.indexOf(Math.min(...y));
      expect(coupling.gaps[lowest]).toBeCloseTo(height, 4);
    }
  });

  test('a nearer surface hides a farther one', () => {
    const scene = new Scene();
    const shelves = [1, 2].flatMap((depth) => scene.sheet(LINE2, [3], level(-depth), { flip }));
    const { gaps, areas } = scene.couple(scene.sheet(LINE2, [8], level(0)), shelves, { mode });
    expectClose([...gaps, sum(areas)], [...new Array(9).fill(1), 2], 1e-13);
  });

  test('the end of a faceted peg does not meet the rim of its hole from behind', () => {
    const scene = new Scene();
    const ring = (inner, outer, z) => (s, t) => [...arc(LINE2, inner + t * (outer - inner))(s).slice(0, 2), z];
    const end = scene.sheet(QUAD4, [23, 3], ring(0.3, 1, 0));
    const top = scene.sheet(QUAD4, [12, 1], ring(1, 2, 3), { flip });
    expect(scene.couple(end, top, { mode })).toBeUndefined();
  });

  test.each([
    ['graze', (s) => [0.1 * s, -1 - s]],
    ['look the same way', (s) => [1 - s, -1]],
    ['miss each other', (s) => [3 + s, -1]],
  ])('faces that %s do not pair', (_, place) => {
    const scene = new Scene();
    const sides = [scene.sheet(LINE2, [4], flat), scene.sheet(LINE2, [3], place, { flip })];
    expect(scene.couple(...sides, { mode })).toBeUndefined();
  });

  test('a flat stays flat beside a fillet', () => {
    const scene = new Scene();
    const pad = scene.weld([
      ...scene.sheet(LINE2, [3], (s) => [s - 1, 0]),
      ...scene.sheet(LINE2, [6], arc(LINE2, 1, -Math.PI / 2, 0, [0, 1])),
    ]);
    const coupling = scene.couple(
      pad,
      scene.sheet(LINE2, [20], (s) => [0.99 * s - 1, 0], { flip }),
      { mode },
    );
    expect(largest(coupling.gaps)).toBeLessThan(1e-14);
  });
});
