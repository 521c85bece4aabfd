import { type PointSideModes, pointSideModes } from '../model/instance/rigid-motion.js';
import type { Model } from '../model/model.js';
import { AssembledMatrix } from './assembled.js';
import { Balance } from './balance.js';
import { CoarseProblem } from './coarse.js';
import type { Settings } from './iterate.js';
import { createBuffers, LinearStage, type StageBuffers } from './linear-stage.js';
import type { Operators } from './operators.js';
import { assemblePiece, finishPiece, openPiece } from './piece-matrix.js';
import { BasisSearch } from './reduced-basis.js';

/** All that a worker needs to iterate, whatever the loads. */
export interface Engine {
  readonly stage: LinearStage;
  readonly settings: Settings;
  readonly modes: PointSideModes;
  /** K of each piece, as it was factorised. */
  readonly stiffness: readonly Float64Array[];
  readonly coarse?: CoarseProblem;
  readonly balance: Balance;
  readonly basisSearch: BasisSearch;
  /** Made on first use. */
  readonly assembled: () => AssembledMatrix | undefined;
}

const prepared = new WeakMap<
  Operators,
  Pick<Engine, 'modes' | 'stiffness' | 'balance' | 'basisSearch' | 'assembled'> & {
    buffers?: StageBuffers;
    coarse?: CoarseProblem;
  }
>();

/** The engine of a workspace, or of shared buffers. Pieces whose stiffness does not just scale are factorised again, at `point` in `step`. */
export function startEngine(
  model: Model,
  operators: Operators,
  settings: Settings,
  place: number | StageBuffers,
  point: readonly number[],
  step: number,
): Engine {
  const { layout, pieces } = operators;
  if (!prepared.has(operators)) {
    const stiffness = pieces.map(({ stiffness }, p) =>
      layout.pieces[p].refactors ? new Float64Array(stiffness.length) : stiffness,
    );
    let made: [AssembledMatrix | undefined] | undefined;
    prepared.set(operators, {
      modes: pointSideModes(model, layout.cutNodes),
      stiffness,
      balance: new Balance(model, layout),
      basisSearch: new BasisSearch(layout, model.solid.dimension),
      assembled: () => (made ??= [AssembledMatrix.create(model, operators)])[0],
    });
  }
  const kept = prepared.get(operators)!;
  const buffers =
    typeof place === 'number'
      ? { ...(kept.buffers ??= createBuffers(model.solid.dimension, operators, place, false)), workspace: place }
      : place;
  const stage = new LinearStage(model, operators, buffers);
  layout.pieces.forEach(({ refactors }, p) => {
    if (!refactors) return;
    openPiece(
      model,
      operators,
      p,
      buffers.workspace,
      assemblePiece(model, layout, p, pieces[p].graph, point, step, kept.stiffness[p]),
    );
    finishPiece(model, operators, p, buffers.workspace);
    kept.coarse = undefined;
  });
  if (layout.multiscale) kept.coarse ??= new CoarseProblem(stage);
  return { ...kept, stage, settings };
}
