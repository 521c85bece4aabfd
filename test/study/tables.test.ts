import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvText } from '../../src/output/csv.js';
import { parseTable } from '../../src/study/table.js';

const read = (text) => parseTable(text, 'points.csv', ['mu', 'E', 'é']);

const forms = {
  plain: 'mu,E\n0.25,2.1e5\n0.5,240000\n',
  'semicolons and decimal commas': 'mu;E\r\n0,25;2,1E+05\r\n0,5;240 000\r\n',
  'tabs and Fortran exponents': 'mu\tE\n2.5D-1\t2.1d5\n.5\t240000.\n',
  'a title, a separator line and empty rows':
    'sep=;\nTests of May, rig 2;;\n\nmu;E\n;\n0.25;210000\n\n0.5;240000\n;;\n',
  'other cases, units and columns': 'Run, MU , e [MPa],note\n1,0.25,210000,"new, dry"\n2,0.5,240000,\n',
  'quoted decimal commas': '"mu","E"\r"0,25","210000"\r"0,5","240000"\r',
};

test.each(Object.keys(forms))('a table with %s', (form) => {
  expect(read(forms[form])).toMatchObject({
    names: ['mu', 'E'],
    rows: [
      [0.25, 210000],
      [0.5, 240000],
    ],
  });
});

test.each([
  ['mu;E\n0.2;210,000', /points.csv:2: column "E": "210,000" could be read two ways/],
  ['mu;E\n0,2;210.000', /"210.000" could be read two ways/],
  ['mu,E\n0,2,210000', /points.csv:2: this row has more cells/],
  ['mu,E\n0.2,1\n\n0.3,', /points.csv:4: column "E": the cell is empty/],
  ['mu,E\n0.2,n/a', /"n\/a" is not a number/],
  ['mu,E\n#N/A,1\n0.2,1', /"#N\/A" is not a number/],
  ['mu,MU\n1,2', /two columns/],
  ['0.2,0.3', /no header row names any of: mu, E/],
  ['mu,E\n', /no rows/],
])('%j is refused with its cause', (text, message) => expect(() => read(text)).toThrow(message));

test('a single column needs no name', () =>
  expect(parseTable('Measured\n\nfriction\n0,31\n0,4\n', 'data.csv').rows).toEqual([[0.31], [0.4]]));

test('what is written is read back exactly', () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const property = fc.property(fc.array(fc.tuple(number, number), { minLength: 1 }), (rows) => {
    expect(read(csvText(['é', 'mu'], rows)).rows).toEqual(rows);
  });
  fc.assert(property, { seed: 1 });
});

test('text stays text in a spreadsheet', () =>
  expect(csvText(['=1+1', 'a,"b"'], [[-1, '@x']])).toBe(`'=1+1,"a,""b"""\n-1,'@x\n`));
