import { addScaled } from '../../numerics/small.js';
import type { MaterialState } from '../../substructures/materials/law.js';
import { dofCount } from '../../substructures/solid.js';
import { balancedForces } from '../model/instance/free-motion.js';
import type { Instance } from '../model/instance/instance.js';
import { bodiesVary, hasMemory } from '../model/instance/variation.js';
import { yields } from '../model/plasticity.js';
import { gather, nodal } from '../model/trace.js';
import type { Engine } from './engine.js';
import type { Operators } from './operators.js';
import { addPieces, addStiffnessProduct, restrict, spreadForces } from './piece-vectors.js';

/** The linear stage's answer to a step's loads and prescribed displacements. */
export interface LoadResponse {
  readonly displacement: Float64Array;
  readonly W: Float64Array;
  /** Where materials yield: the displacement over the pieces, which differ along their cuts. */
  readonly ofPieces?: Float64Array;
  /** The state z that it answers too, if that is not zero. */
  readonly anchor?: Float64Array;
}

interface Loading {
  readonly instance: Instance;
  readonly before?: { readonly state: MaterialState };
  readonly scales: Float64Array;
  readonly k: Float64Array;
  /** A state z to answer as well, if that takes no further solve. */
  readonly anchor?: Float64Array;
}

/** Sets a column of the buffers, whose unknown is u less the prescribed displacement. Returns that displacement's share of the answer. */
function writeColumn(
  { stage, stiffness }: Engine,
  { instance, before, scales, k, anchor }: Loading,
  step: number,
  column: number,
): LoadResponse {
  const { model, operators, buffers } = stage;
  const { layout } = operators;
  const d = model.solid.dimension;
  const prescribed = instance.prescribed(step);
  const W = new Float64Array(d * k.length);
  buffers.scales[column].set(scales);
  spreadForces(layout, d, balancedForces(model, instance.drivingForces(step, before?.state)), buffers.U[column]);
  const ofPieces = yields(model) ? new Float64Array(layout.dofs) : undefined;
  if (prescribed)
    layout.pieces.forEach((piece, p) => {
      const local = restrict(piece, d, prescribed);
      ofPieces?.set(local, piece.firstDof);
      addStiffnessProduct(
        piece,
        { graph: operators.pieces[p].graph, stiffness: stiffness[p] },
        d,
        -scales[p],
        local,
        buffers.U[column],
      );
      gather(piece.trace, d, nodal(piece.trace, d, local), 0, W);
    });
  for (let at = 0; at < W.length; at++) buffers.Z[column][at] = (anchor ? anchor[at] : 0) - k[(at / d) | 0] * W[at];
  return { displacement: prescribed?.slice() ?? new Float64Array(dofCount(model.solid)), W, ofPieces, anchor };
}

function solveLoadings(engine: Engine, loadings: readonly Loading[], step: number): LoadResponse[] {
  const { model, operators, buffers } = engine.stage;
  const responses = loadings.map((loading, column) => writeColumn(engine, loading, step, column));
  engine.stage.run(loadings.length, 'loaded');
  responses.forEach(({ displacement, W, ofPieces }, column) => {
    if (ofPieces) addScaled(ofPieces, 1, buffers.U[column]);
    addPieces(operators.layout, model.solid.dimension, buffers.U[column], displacement);
    addScaled(W, 1, buffers.W[column]);
  });
  return responses;
}

const KEPT_STEPS = 32;
const kept = new WeakMap<Operators, LoadResponse[]>();

/** Where the variables touch only friction and gaps, one answer serves every point. The answers must not be changed. */
export function respondToLoads(engine: Engine, loadings: readonly Loading[], step: number): LoadResponse[] {
  const { model, operators } = engine.stage;
  if (loadings.length === 0) return [];
  if (
    step >= KEPT_STEPS ||
    hasMemory(model) ||
    yields(model) ||
    loadings[0].instance.model !== model ||
    bodiesVary(model)
  )
    return solveLoadings(engine, loadings, step);
  const bySteps = kept.get(operators) ?? kept.set(operators, []).get(operators)!;
  bySteps[step] ??= solveLoadings(engine, [{ ...loadings[0], anchor: undefined }], step)[0];
  return loadings.map(() => bySteps[step]);
}
