import Papa from 'papaparse';
import { InputError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { parseNumber } from '../expression/parse.js';

/** The columns of a CSV file that were asked for and found. */
export interface Table {
  readonly names: string[];
  readonly rows: number[][];
  /** Headers that match no wanted name. */
  readonly ignored: string[];
}

const DELIMITERS = [';', '\t', ','];
const tidy = (cell: string): string => cell.replace(/[\u200b\ufeff]/g, '').trim();

/** The wanted name that a header stands for: as written, or in another letter case, or with a unit in brackets. */
function match(header: string, wanted: readonly string[]): string | undefined {
  const bare = header.replace(/^#\s*/, '').replace(/\s*[([].*[)\]]$/, '');
  const alike = wanted.filter((name) => [header, bare].some((text) => name.toLowerCase() === text.toLowerCase()));
  return alike.find((name) => name === header || name === bare) ?? (alike.length === 1 ? alike[0] : undefined);
}

/** Splits the text with the delimiter, and finds the header row, that show the most wanted names. */
function findHeader(
  text: string,
  wanted: readonly string[] | undefined,
): { rows: string[][]; header: number; delimiter: string } | undefined {
  let best;
  for (const delimiter of DELIMITERS) {
    const rows = Papa.parse<string[]>(text, { delimiter, preview: 200 }).data.map((row) => row.map(tidy));
    const firstNumbers = rows.findIndex((row) =>
      row.some((cell) => !Number.isNaN(parseNumber(cell.replace(',', '.')))),
    );
    const scores = rows.map((row, i) =>
      wanted
        ? row.filter((cell) => match(cell, wanted)).length
        : i < firstNumbers && row.some(Boolean)
          ? row.length
          : 0,
    );
    const score = Math.max(0, ...scores);
    if (score > (best?.score ?? 0))
      best = { score, delimiter, header: wanted ? scores.indexOf(score) : scores.lastIndexOf(score) };
  }
  return (
    best && {
      ...best,
      rows: Papa.parse<string[]>(text, { delimiter: best.delimiter }).data.map((row) => row.map(tidy)),
    }
  );
}

/** Not a spreadsheet's #N/A or #DIV/0!, which must be reported. */
const COMMENT = /^#(\s|$)/;

/** 1,234 may be a thousand and more, or one and a bit. */
const GROUPED = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/**
 * Reads the wanted columns of a table as spreadsheets save it: commas, semicolons or tabs, decimal commas, lines above
 * the header, empty rows and other columns. Without `wanted`, the table must have one column.
 */
export function parseTable(text: string, file: string, wanted?: readonly string[]): Table {
  const found = findHeader(text.replace(/\r\n?/g, '\n'), wanted);
  if (!found)
    throw new InputError(
      `${file}: no header row ${wanted ? `names any of: ${wanted.join(', ')}` : 'stands above numbers'}.`,
    );
  const headers = found.rows[found.header];
  const titled = headers.filter(Boolean);
  if (!wanted && titled.length > 1)
    throw new InputError(`${file}: it has several columns; say which with "column". ${suggest('', titled)}`);
  const matches = headers.map((header) => match(header, wanted ?? titled));
  const names = matches.filter((name) => name !== undefined);
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated) throw new InputError(`${file}:${found.header + 1}: two columns are headed "${repeated}". Keep one.`);

  const body = found.rows
    .map((cells, i) => ({ cells, line: i + 1 }))
    .filter(({ cells, line }) => line > found.header + 1 && cells.some(Boolean) && !COMMENT.test(cells[0]));
  if (body.length === 0) throw new InputError(`${file}: there are no rows below the header.`);
  const columns = names.map((name) => matches.indexOf(name));
  const decimalComma = body.some(({ cells }) =>
    columns.some((c) => cells[c]?.includes(',') && !GROUPED.test(cells[c])),
  );
  const rows = body.map(({ cells, line }) => {
    if (cells.slice(headers.length).some(Boolean))
      throw new InputError(
        `${file}:${line}: this row has more cells than the header. With decimal commas, separate the cells by semicolons.`,
      );
    return columns.map((c) => {
      const cell = (cells[c] ?? '').replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, '');
      const where = `${file}:${line}: column "${headers[c]}"`;
      if (!decimalComma && GROUPED.test(cell))
        throw new InputError(
          `${where}: "${cell}" could be read two ways. Write ${cell.replace(',', '')} or ${cell.replace(',', '.')}.`,
        );
      if (decimalComma && GROUPED.test(cell.replace('.', ',')) && cell.includes('.'))
        throw new InputError(
          `${where}: "${cell}" could be read two ways in a table with decimal commas. Write it with no thousands separator.`,
        );
      const value = parseNumber(cell.replace(',', '.'));
      if (!Number.isFinite(value))
        throw new InputError(`${where}: ${cell ? `"${cell}" is not a number` : 'the cell is empty'}.`);
      return value;
    });
  });
  return { names, rows, ignored: headers.filter((header, c) => header && !matches[c]) };
}
