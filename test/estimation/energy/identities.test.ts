import { describe, expect, test } from 'vitest';
import { equilibratedResiduals } from '../../../src/estimation/energy/cre.js';
import { estimateErrors } from '../../../src/estimation/energy/index.js';
import { MOMENT_LAYOUTS } from '../../../src/estimation/energy/moment-layout.js';
import { computeResiduals } from '../../../src/estimation/energy/residuals.js';
import { bend, grid, solidOf } from './meshes.js';
import { cubic, facesWhere, manufacture, pointOf, supportsOf, trueError } from './support.js';

const solidNamed = (names) => grid(names, /tet|hex|wedge/.test(names) ? '3d' : 'plane-stress', 2, { move: bend });
const squared = (vector) => vector.reduce((sum, value) => sum + value * value, 0);

/** The estimated stress error of all cells as one vector, whose length is the energy norm. */
function stressError(estimator, { problem, state }) {
  const cells = [];
  estimateErrors(estimator, problem, [state], (cell, [gap], length) => (cells[cell] = [...gap.subarray(0, length)]));
  return cells.flat();
}

/** The cells taken apart, each under the exact tractions. A linear stress is then recovered exactly. */
function apart({ problem: { solid, materialOf }, state }) {
  const { nodes } = solid.cells;
  const d = solid.dimension;
  const points = Float64Array.from([...nodes].flatMap((node) => pointOf(solid, node)));
  const loose = solidOf(solid.kinematics, points, { ...solid.cells, nodes: nodes.map((_, at) => at) });
  const [body, traction] = state.loads;
  const displacement = Float64Array.from(
    [...nodes].flatMap((node) => [...state.deformation.displacement.subarray(d * node, d * node + d)]),
  );
  return {
    problem: { solid: loose, supports: supportsOf(loose, []), materialOf },
    state: { deformation: { displacement }, loads: [body, { ...traction, items: facesWhere(loose, () => true) }] },
  };
}

describe.each(['tri3', 'tet4'])('Prager and Synge’s identity on %s', (names) => {
  const quadratic = ([x, y, z]) => [y * (1 + x - y + z), y * (2 * x + 0.5 * y - z), y * (z - x)];

  test.each(['cre', 'cre-sharp'])('‖σ̂ − σₕ‖² = ‖σ − σₕ‖² + ‖σ̂ − σ‖² for %s', (estimator) => {
    const solved = manufacture(solidNamed(names), quadratic);
    const [estimated, exact] = [stressError(estimator, solved), stressError('cre', apart(solved))];
    expect(squared(exact) / trueError(solved) ** 2).toBeCloseTo(1, 9);
    const excess = squared(estimated.map((value, i) => value - exact[i]));
    expect((squared(exact) + excess) / squared(estimated)).toBeCloseTo(1, 8);
  });
});

describe.each(['tri3', 'tri6', 'quad4', 'tri6+quad8', 'tet4', 'tet10', 'hex8+wedge6', 'hex8+pyramid5'])(
  'the equilibrated tractions of %s',
  (names) => {
    const solid = solidNamed(names);
    const d = solid.dimension;
    const { problem, state } = manufacture(solid, cubic);
    const before = computeResiduals(problem, [state]).moments;
    const [{ moments, starts, twins }] = equilibratedResiduals(problem, [state]).equilibrated;
    const rounding = 1e-10 * Math.sqrt(squared(before));

    test('leave no force and no couple on any cell', () => {
      const { types, offsets, nodes } = solid.cells;
      types.forEach((type, cell) => {
        const resultant = new Float64Array(6);
        MOMENT_LAYOUTS[type].node.forEach((a, slot) => {
          const x = pointOf(solid, nodes[offsets[cell] + a]);
          const force = [0, 1, 2].map((k) => (k < d ? moments[d * (starts[cell] + slot) + k] : 0));
          for (let k = 0; k < 3; k++) {
            resultant[k] += force[k];
            resultant[3 + k] += x[(k + 1) % 3] * force[(k + 2) % 3] - x[(k + 2) % 3] * force[(k + 1) % 3];
          }
        });
        expect(Math.hypot(...resultant)).toBeLessThan(rounding);
      });
    });

    test('are equal and opposite across each face', () => {
      // The moments are those of t̂ − σₕ n, so the two sides must still add up to the jump of σₕ n.
      const change = moments.map((value, at) => value - before[at]);
      const lost = change.map((value, at) => {
        const twin = twins[Math.floor(at / d)];
        return twin < 0 ? 0 : value + change[d * twin + (at % d)];
      });
      expect(Math.sqrt(squared(lost))).toBeLessThan(rounding);
    });
  },
);
