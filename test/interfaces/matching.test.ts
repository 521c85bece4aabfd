import { describe, expect, test } from 'vitest';
import { LINE2, LINE3, QUAD4, QUAD8, QUAD9, TRI3, TRI6 } from '../../mesh/elements/types.js';
import { arc, column, expectClose, flat, flip, Scene, sum } from './surfaces.js';

describe('matching surfaces', () => {
  test('give nodal contact: lumped areas, averaged normals and identity traces', () => {
    const scene = new Scene();
    const corners = [
      [0, 0],
      [4, 0],
      [16, 5],
    ];
    const [first, second] = [false, true].map((flip) => scene.sheet(LINE2, [2], (s) => corners[2 * s], { flip }));
    const coupling = scene.couple(first, second, { thickness: 2 });
    expect(coupling).toMatchObject({ count: 3, matching: true, slave: 0 });
    expectClose(coupling.areas, [4, 17, 13], 1e-13);
    expectClose(coupling.normals.slice(3, 6), [5 / Math.hypot(5, 16), -16 / Math.hypot(5, 16), 0], 1e-14);
    expectClose([coupling.spacing, coupling.size], [8.5, Math.hypot(16, 5)], 1e-13);
    expect(coupling.sides.map(({ nodes }) => [...nodes])).toEqual([
      [0, 1, 2],
      [3, 4, 5],
    ]);
    for (const { weights } of coupling.sides) expect([...weights]).toEqual([1, 1, 1]);
  });

  test.each([LINE2, LINE3, TRI3, TRI6, QUAD4, QUAD8, QUAD9])('$name faces carry a uniform pressure', (type) => {
    const scene = new Scene();
    const sides = [false, true].map((flip) => scene.sheet(type, [3, 2], (s, t) => [s + s * t, t], { flip }));
    const coupling = scene.couple(...sides);
    expect(coupling).toMatchObject({ matching: true, count: scene.points.length / 6 });
    scene.check(coupling, ...sides);
    sides.forEach((faces, side) => expectClose(scene.forces(coupling, side), scene.consistentForces(faces), 1e-14));
  });

  test('a quadratic edge is traced by its Bernstein coefficients', () => {
    const scene = new Scene();
    const coupling = scene.couple(scene.sheet(LINE3, [1], flat), scene.sheet(LINE3, [1], flat, { flip }));
    expectClose(coupling.areas, [1 / 3, 1 / 3, 1 / 3], 1e-15);
    expectClose(
      scene.trace(coupling.sides[1], (x) => 2 * x * (1 - x)),
      [0, 0, 1],
      1e-14,
    );
  });

  test('only the faces that were shared in the file pair', () => {
    const scene = new Scene();
    const sides = [false, true].map((flip) => scene.sheet(LINE2, [4], flat, { flip }));
    const origin = Int32Array.of(0, 1, 2, 3, 4, 0, 1, 2, 8, 9);
    expect(sum(scene.couple(...sides, { origin }).areas)).toBeCloseTo(0.5, 14);
  });

  test.each([LINE2, QUAD4])('$name fillets that leave at a tangent do not pair', (type) => {
    const scene = new Scene();
    const part = (radius, cells, flip) => [
      ...scene.sheet(type, [4, 2], (s, t) => [s - 1, 0, t], { flip }),
      ...scene.sheet(type, [cells, 2], arc(type, radius, -Math.PI / 2, 0, [0, radius]), { flip }),
    ];
    const coupling = scene.couple(scene.weld(part(2, 6, false)), scene.weld(part(3.5, 24, true)));
    expect(coupling.matching).toBe(true);
    expect(sum(coupling.areas)).toBeCloseTo(1, 13);
  });

  test('a pair that matches in part falls to mortar, whole', () => {
    for (const place of [flat, arc(LINE2, 1, 0, 1)]) {
      const scene = new Scene();
      const warp = (s) => [s > 0.5 ? 0.5 + 2 * (s - 0.5) ** 2 : s, 0];
      const coupling = scene.couple(scene.sheet(LINE2, [12], place), scene.sheet(LINE2, [12], place, { flip, warp }));
      expect(coupling.matching).toBe(false);
      expect(sum(coupling.areas)).toBeCloseTo(1, 2);
    }
  });

  test.each([3, 4])('a slope still pairs when one side was written with seven digits (%i cells against 3)', (cells) => {
    const scene = new Scene();
    const slope = (s, t) => [500 + s / 7, 300 + t / 3, s / 11 + t / 13];
    const rounded = (s, t) => slope(s, t).map((x) => Number(x.toPrecision(7)));
    const first = scene.sheet(TRI3, [3, 3], slope);
    const coupling = scene.couple(first, scene.sheet(TRI3, [cells, 3], rounded, { flip }));
    expect(coupling.matching).toBe(cells === 3);
    expect(sum(coupling.areas) / sum(scene.consistentForces(first))).toBeCloseTo(1, 2);
  });

  test('faces that look the same way do not pair', () => {
    const scene = new Scene();
    expect(scene.couple(scene.sheet(TRI3, [2, 2], flat), scene.sheet(TRI3, [2, 2], flat))).toBeUndefined();
  });

  test.each([4, 6])('the root of a groove has a point for each flank (%i cells against 4)', (cells) => {
    const scene = new Scene();
    const groove = (s) => [2 * s - 1, Math.abs(2 * s - 1)];
    const coupling = scene.couple(scene.sheet(LINE2, [cells], groove), scene.sheet(LINE2, [4], groove, { flip }));
    expect(coupling.count).toBe(cells + 2);
    expectClose(column(coupling.normals, 1), new Array(cells + 2).fill(-Math.SQRT1_2), 1e-14);
  });

  test.each([3, 5])('a turn pairs the two sides of a sector (%i cells against 3)', (cells) => {
    const scene = new Scene();
    const [c, s] = [Math.cos(0.4), Math.sin(0.4)];
    const first = scene.sheet(QUAD4, [3, 3], (r, z) => [1 + r, 0, z]);
    const second = scene.sheet(QUAD4, [cells, 3], (r, z) => [(1 + r) * c, (1 + r) * s, z], { flip });
    expect(scene.couple(first, second)).toBeUndefined();
    const coupling = scene.couple(first, second, { turn: Float64Array.of(c, s, 0, 0, -s, c, 0, 0, 0, 0, 1, 0) });
    expect(coupling.matching).toBe(cells === 3);
    const field = (x, y, z) => Math.hypot(x, y) + 2 * z;
    const expected = column(coupling.positions, 0).map((x, j) => x + 2 * coupling.positions[3 * j + 2]);
    for (const side of coupling.sides) expectClose(scene.trace(side, field), expected, 1e-13);
    expectClose(column(coupling.normals, 1), new Array(coupling.count).fill(-1), 1e-14);
  });
});
