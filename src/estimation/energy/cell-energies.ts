import { gram } from '../../../numerics/dense.js';
import { padded } from '../../../numerics/scratch.js';
import { dot } from '../../../numerics/small.js';
import type { ElementType } from '../../../mesh/elements/types.js';
import type { Case, EstimationProblem } from './estimator.js';
import type { CellGroup } from './cell-groups.js';
import { MOMENT_LAYOUTS } from './moment-layout.js';
import { momentsByCell, type Residuals } from './residuals.js';
import type { RingArena } from './ring-arena.js';
import { SimplexMap, solveSimplices } from './simplex-solver.js';
import { splitOperator } from './split-stress.js';

/** Where the energies go: half of each cell's squared error, as a quadratic function of the moments on its faces. */
interface CellEnergies {
  readonly arena: RingArena;
  /** By cell. */
  readonly addresses: Int32Array;
}

/** Cells in one matrix product. */
const BATCH = 16;

/** The number of pairs of stress components, and so of independent entries of a cell's compliance. */
const PAIRS = 21;

/** The most numbers that `setEnergies` borrows from the arena. A quadratic tetrahedron has 540 blocks. */
export const borrowedRoom = (columns: number): number => (2 * PAIRS + BATCH + 1) * 9 * 544 + 102 * columns;

/**
 * The moment rows that enter a tetrahedron's energy. A linear one has no residual in its volume but the loads, and the
 * body force that balances its faces stands for those well enough to choose the tractions.
 */
const countedRows = ({ id, order }: ElementType): number => MOMENT_LAYOUTS[id][order === 1 ? 'volumeStart' : 'count'];

const tables: Float64Array[] = [];

/**
 * For each pair of components of the reference stress, its part of the energy between two moment rows, 3 × 3 numbers.
 * The first row runs over those that count, and the second over those of the faces, up to the first.
 */
function referenceEnergies(type: ElementType): Float64Array {
  const { functions, matrix } = splitOperator(type);
  const { volumeStart } = MOMENT_LAYOUTS[type.id];
  const count = countedRows(type);
  const size = 18 * count;
  const byComponent = new Float64Array(size * functions);
  for (let at = 0; at < byComponent.length; at++) {
    const input = Math.floor(at / (6 * functions));
    byComponent[(6 * input + (at % 6)) * functions + (Math.floor(at / 6) % functions)] = matrix[at];
  }
  const products = new Float64Array(size * size);
  gram(byComponent, products, size, functions);
  const table = new Float64Array(PAIRS * 9 * volumeStart * (count - (volumeStart - 1) / 2));
  for (let m = 0, to = 0; m < 6; m++)
    for (let r = 0; r <= m; r++)
      for (let a = 0; a < count; a++)
        for (let b = 0; b <= a && b < volumeStart; b++)
          for (let entry = 0; entry < 9; entry++) {
            const at = 6 * (size * (3 * a + Math.floor(entry / 3)) + 3 * b + (entry % 3));
            table[to++] = products[at + size * m + r] + (r < m ? products[at + size * r + m] : 0);
          }
  return table;
}

/** A tetrahedron's energy is linear in its compliance, pulled back to the reference cell, so no problem is solved. */
function setTetrahedra(
  problem: EstimationProblem,
  { type, cells }: CellGroup,
  residuals: Residuals,
  out: CellEnergies,
): void {
  const { arena, addresses } = out;
  const { numbers, kernels, top } = arena;
  const { columns } = residuals;
  const { volumeStart } = MOMENT_LAYOUTS[type.id];
  const rows = countedRows(type);
  const table = (tables[type.id] ??= referenceEnergies(type));
  const length = table.length / PAIRS;
  const [plain, strips, compliances, inverses, blocks, moments] = [
    table.length,
    PAIRS * padded(length),
    BATCH * PAIRS,
    BATCH * 9,
    BATCH * length + 3,
    3 * MOMENT_LAYOUTS[type.id].count * columns,
  ].map((count) => arena.take(count));
  numbers.set(table, plain / 8);
  kernels.packStrips(plain, 8, 8 * length, length, PAIRS, strips);
  const simplex = new SimplexMap(problem);
  const momentsOf = momentsByCell(problem.solid, residuals);
  const metric = new Float64Array(36);
  for (let first = 0; first < cells.length; first += BATCH) {
    const count = Math.min(BATCH, cells.length - first);
    for (let i = 0, to = compliances / 8; i < count; i++) {
      numbers.set(simplex.bind(cells[first + i], metric, 0), inverses / 8 + 9 * i);
      for (let m = 0; m < 6; m++)
        for (let r = 0; r <= m; r++) {
          let sum = 0;
          for (let k = 0; k < 36; k += 6) sum += metric[k + m] * metric[k + r];
          numbers[to++] = sum;
        }
    }
    kernels.multiplyRows(compliances, strips, blocks, count, PAIRS, length, false);
    for (let i = 0; i < count; i++) {
      const cell = cells[first + i];
      numbers.set(momentsOf(cell), moments / 8);
      kernels.setCell(addresses[cell], inverses + 72 * i, blocks + 8 * i * length, volumeStart, rows, moments, columns);
    }
  }
  arena.top = top;
}

/** Sets the energies of a group of cells, from their Neumann problems for the cases and for each unit moment. */
export function setEnergies(
  problem: EstimationProblem,
  cases: readonly Case[],
  group: CellGroup,
  residuals: Residuals,
  out: CellEnergies,
): void {
  const { type, cells, solve } = group;
  const d = type.dimension;
  if (d === 3 && solve === solveSimplices) return setTetrahedra(problem, group, residuals, out);
  const { columns } = residuals;
  const n = d * MOMENT_LAYOUTS[type.id].volumeStart;
  const all = columns + n;
  const ownMoments = momentsByCell(problem.solid, residuals);
  const loads = new Float64Array(d * MOMENT_LAYOUTS[type.id].count * all);
  for (let i = 0; i < n; i++) loads[all * i + columns + i] = 1;
  const momentsOf = (cell: number): Float64Array => {
    const own = ownMoments(cell);
    for (let i = 0; i < own.length / columns; i++)
      for (let c = 0; c < columns; c++) loads[all * i + c] = own[columns * i + c];
    return loads;
  };
  let units: Float64Array | undefined;
  solve(problem, { type, cells, columns: all, cases, momentsOf }, (cell, gaps, length) => {
    units ??= new Float64Array(n * length);
    const values = out.arena.numbers.subarray(out.addresses[cell] / 8).fill(0, n * n, n * (n + 2 * columns));
    for (let i = 0; i < n; i++) {
      units.set(gaps[columns + i], i * length);
      for (let c = 0; c < columns; c++) values[n * (n + 2 * c) + i] = dot(gaps[columns + i], gaps[c]);
    }
    gram(units, values, n, length);
  });
}
