import { describe, expect, test } from 'vitest';
import { Mapping } from '../../mesh/elements/mapping.js';
import { tabulate, tabulateAt } from '../../mesh/elements/tabulate.js';
import { ELEMENT_TYPES } from '../../mesh/elements/types.js';
import { quadrature } from '../../numerics/quadrature.js';

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

test.each([0, 1, 2, 3, 6, 9])('simplex rules of degree %i integrate every monomial of that degree', (degree) => {
  for (const [family, dimension] of [
    ['triangle', 2],
    ['tetrahedron', 3],
  ]) {
    const { points, weights } = quadrature(family, degree);
    for (let i = 0; i <= degree; i++) {
      const sum = points.reduce((s, x, q) => s + weights[q] * x[0] ** i * x[dimension - 1] ** (degree - i), 0);
      expect(sum).toBeCloseTo((factorial(i) * factorial(degree - i)) / factorial(degree + dimension), 14);
    }
  }
});

describe.each(ELEMENT_TYPES.filter((type) => type.dimension > 1))('$name', (type) => {
  const cellOf = (nodes) => ({
    types: Uint8Array.of(type.id),
    offsets: Int32Array.of(0, nodes.length),
    nodes: Int32Array.from(nodes),
  });
  const map = new Mapping(Float64Array.from(type.nodes.flat()));

  test('each shape function is one at its node and zero at the others', () => {
    tabulateAt(type, type.nodes).N.forEach((N, a) =>
      N.forEach((value, b) => expect(value).toBeCloseTo(+(a === b), 13)),
    );
  });

  test('the faces point outwards: the flux of x is the dimension times the measure', () => {
    let flux = 0;
    type.faces.forEach((_, side) => {
      const table = tabulate(map.bindFace(cellOf(type.nodes.map((_, a) => a)), 0, side), 2);
      for (let q = 0; q < table.count; q++) {
        const area = table.weights[q] * map.stretch(table.dN[q]);
        map.locate(table.N[q]).forEach((x, k) => (flux += area * (x + 1) * map.normal[k]));
      }
    });
    expect(flux).toBeCloseTo(type.dimension * quadrature(type.family, 0).weights.reduce((a, b) => a + b), 13);
  });

  test('the mirror turns it inside out', () => {
    map.bind(cellOf(type.mirror), 0);
    for (const dN of tabulate(type, 3).dN) expect(map.differentiate(dN)).toBeCloseTo(-1, 13);
  });
});
