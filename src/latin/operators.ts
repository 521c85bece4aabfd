import { totalmem } from 'node:os';
import { InputError } from '../../base/errors.js';
import type { Pool } from '../../base/workers/pool.js';
import { ARENA_LIMIT, ARENA_START, createArena } from '../../numerics/arena.js';
import { storedAs, type Symbolic } from '../../numerics/cholesky/analyse.js';
import { paddedWidth, workspaceBytes } from '../../numerics/cholesky/factor.js';
import { createOverflow } from '../../numerics/cholesky/segment.js';
import type { Precision } from '../../numerics/kernels.js';
import type { Graph } from '../../numerics/graph.js';
import type { Model } from '../model/model.js';
import { yields } from '../model/plasticity.js';
import type { Layout } from './layout.js';

/** A piece's stiffness K at the reference point, and the plan of its factor. */
export interface PieceMatrix {
  readonly graph: Graph;
  readonly symbolic: Symbolic;
  readonly stiffness: Float64Array;
}

/** Up to `concurrency` batches of `width` points are solved at once, each in a workspace of its own. */
export interface BatchSize {
  readonly concurrency: number;
  readonly width: number;
}

/** The factors of K + search · Bᵀ k A B of all the pieces, in shared memory. */
export interface Operators extends BatchSize {
  readonly layout: Layout;
  readonly search: number;
  /** The relative error that a solve leaves in the worst piece, where factors are in single precision. Otherwise 0. */
  readonly roundoff: number;
  readonly arenas: readonly WebAssembly.Memory[];
  /** Addresses, by workspace. Workspaces share the first factor unless the piece is factorised again at each point. */
  readonly pieces: readonly (PieceMatrix & {
    arena: number;
    roundoff: number;
    factors: readonly number[];
    overflows: readonly WebAssembly.Memory[][];
    workspaces: readonly number[];
  })[];
}

/** The pieces, largest first, which is the order that balances the workers best. */
export const largestFirst = ({ pieces }: Layout): number[] =>
  [...pieces.keys()].sort((a, b) => pieces[b].nodes.length - pieces[a].nodes.length);

async function forEachPiece<T>(layout: Layout, work: (index: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  await Promise.all(largestFirst(layout).map(async (index) => (results[index] = await work(index))));
  return results;
}

/** Orders and assembles each piece. `expectedSolves` decides whether a piece is worth condensing on its interfaces. */
export function prepareMatrices(
  pool: Pool,
  model: Model,
  layout: Layout,
  expectedSolves: number,
): Promise<PieceMatrix[]> {
  return forEachPiece(layout, async (index) => {
    const graph = await pool.run('pieceGraph', model, layout, index);
    const [symbolic, stiffness] = await Promise.all([
      pool.run('analysePiece', model, layout, index, graph, expectedSolves),
      pool.run('assemblePiece', model, layout, index, graph),
    ]);
    return { graph, symbolic, stiffness };
  });
}

const gigabytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GB`;

/** The bytes that each piece needs in an arena. */
export function arenaBytes(
  layout: Layout,
  matrices: readonly PieceMatrix[],
  { concurrency, width }: BatchSize,
): number[] {
  return matrices.map(
    ({ symbolic }, index) =>
      (layout.pieces[index].refactors ? concurrency : 1) * symbolic.factorBytes +
      concurrency * workspaceBytes(symbolic, paddedWidth(width)),
  );
}

export const fitsArena = (bytes: number): boolean => ARENA_START + bytes <= ARENA_LIMIT;

/** Refuses, before any is made, factors that one arena or this machine cannot hold. `overflow` is in arenas of its own. */
export function checkMemory(
  file: string,
  bytes: readonly number[],
  available = Math.min(totalmem(), process.constrainedMemory() || Infinity),
  overflow = 0,
): void {
  const largest = Math.max(...bytes);
  const total = bytes.reduce((sum, size) => sum + size, overflow);
  if (total > available)
    throw new InputError(
      `${file}: the factors of this model need ${gigabytes(total)}, and this machine has ${gigabytes(available)}. Use a coarser mesh or a larger machine.`,
    );
  if (!fitsArena(largest))
    throw new InputError(
      `${file}: the factor of one piece needs ${gigabytes(largest)}, and a worker can address ${gigabytes(ARENA_LIMIT)}. Raise solver.pieces, or use a coarser mesh.`,
    );
}

/** Operations of a factorisation, from which on single precision repays its corrections. */
const SINGLE_FROM = 1e10;
/** With more error than this, the corrections would cost more than single precision saves. */
const MAX_ROUNDOFF = 1e-2;

/**
 * The precision that factors of so many operations are first tried in. Single needs an iteration on the interfaces alone,
 * on factors that last. The variable DOVETAIL_PRECISION may be `double`, or `single` for any size.
 */
export function precisionOfFactors(model: Model, { multiscale, pieces }: Layout, flops: number): Precision {
  const asked = process.env.DOVETAIL_PRECISION;
  const suits = !multiscale && !yields(model) && !pieces.some(({ refactors }) => refactors);
  return suits && asked !== 'double' && (asked === 'single' || flops >= SINGLE_FROM) ? 'single' : 'double';
}

/** Gives some matrices their places in new arenas, which are added to `arenas`. */
function placeFactors(
  model: Model,
  layout: Layout,
  matrices: readonly PieceMatrix[],
  room: BatchSize,
  arenas: WebAssembly.Memory[],
  indices: readonly number[],
): Operators['pieces'] {
  const bytes = arenaBytes(layout, matrices, room);
  const copies = layout.pieces.map(({ refactors }) => (refactors ? room.concurrency : 1));
  const overflow = matrices.reduce((sum, { symbolic }, index) => sum + copies[index] * symbolic.overflowBytes, 0);
  checkMemory(model.file, bytes, undefined, overflow);
  const ends = [ARENA_START];
  const pieces = indices.map((index) => {
    const { symbolic } = matrices[index];
    if (ends.at(-1)! + bytes[index] > ARENA_LIMIT) ends.push(ARENA_START);
    const last = ends.length - 1;
    const take = (count: number, size: number): number[] =>
      Array.from({ length: count }, () => (ends[last] += size) - size);
    return {
      ...matrices[index],
      arena: arenas.length + last,
      roundoff: 0,
      factors: take(copies[index], symbolic.factorBytes),
      overflows: Array.from({ length: copies[index] }, () => createOverflow(symbolic)),
      workspaces: take(room.concurrency, workspaceBytes(symbolic, paddedWidth(room.width))),
    };
  });
  arenas.push(...ends.map(createArena));
  return pieces;
}

/** Operations of a factorisation that are worth the call of one more worker. */
const HELPED_FROM = 2e8;

/** Helpers are called only once the factorisation is open: one that came sooner would find nothing to do, and leave. */
async function factorisePiece(pool: Pool, model: Model, operators: Operators, index: number): Promise<number> {
  await pool.run('openPiece', model, operators, index);
  const helpers = Math.min(pool.threads - 1, Math.floor(operators.pieces[index].symbolic.flops / HELPED_FROM));
  const [roundoff] = await Promise.all([
    pool.run('finishPiece', model, operators, index),
    ...Array.from({ length: helpers }, () => pool.run('helpFactorise', operators, index)),
  ]);
  return roundoff;
}

/** Factorises each piece, and again in double precision where single proves too coarse. */
export async function factorise(
  pool: Pool,
  model: Model,
  layout: Layout,
  matrices: readonly PieceMatrix[],
  search: number,
  room: BatchSize,
): Promise<Operators> {
  const { concurrency, width } = room;
  const pieces: Operators['pieces'][number][] = [];
  const arenas: WebAssembly.Memory[] = [];
  const stored = [...matrices];
  const flops = matrices.reduce((sum, { symbolic }) => sum + symbolic.flops, 0);
  let precision = precisionOfFactors(model, layout, flops);
  for (let order = largestFirst(layout); order.length > 0; precision = 'double') {
    for (const index of order)
      stored[index] = { ...stored[index], symbolic: storedAs(stored[index].symbolic, precision) };
    placeFactors(model, layout, stored, room, arenas, order).forEach((piece, i) => (pieces[order[i]] = piece));
    // Lent, since a worker would otherwise be sent all the pieces with each of them.
    const operators = pool.lend({ concurrency, width, layout, search, roundoff: 0, pieces: [...pieces], arenas });
    const errors = await Promise.all(order.map((index) => factorisePiece(pool, model, operators, index)));
    order.forEach((index, i) => (pieces[index].roundoff = errors[i]));
    order = order.filter((_, i) => !(errors[i] <= MAX_ROUNDOFF));
  }
  const roundoff = Math.max(...pieces.map((piece) => piece.roundoff));
  return pool.lend({ concurrency, width, layout, search, roundoff, pieces, arenas });
}

/** Shares `count` items among the workspaces, in even batches that fit the width. */
export async function runBatches(
  count: number,
  { concurrency, width }: BatchSize,
  work: (workspace: number, from: number, to: number) => Promise<void>,
): Promise<void> {
  const batches = Math.min(count, concurrency * Math.ceil(count / (concurrency * width)));
  let next = 0;
  const serve = async (workspace: number): Promise<void> => {
    for (let batch; (batch = next++) < batches;)
      await work(workspace, Math.floor((batch * count) / batches), Math.floor(((batch + 1) * count) / batches));
  };
  await Promise.all(Array.from({ length: concurrency }, (_, workspace) => serve(workspace)));
}
