import { dofCount } from '../../substructures/solid.js';
import { hasMemory, refactorsAt } from '../model/instance/variation.js';
import type { Model } from '../model/model.js';
import { advanceStep } from './advance-step.js';
import { type Engine, startEngine } from './engine.js';
import type { Settings } from './iterate.js';
import type { StageBuffers } from './linear-stage.js';
import type { Operators } from './operators.js';
import { PointHistory } from './point-history.js';
import type { Keep, Request, Snapshot, Unsolved } from './point.js';
import type { StepOutcome } from './step.js';

/** Solves up to `operators.width` points in a workspace, or on shared buffers. Where each needs factors of its own, it takes one point. */
export function solvePoints(
  model: Model,
  operators: Operators,
  settings: Settings,
  place: number | StageBuffers,
  requests: readonly Request[],
  keep: Keep,
): (Snapshot | Unsolved)[] {
  const engineAt = (step: number): Engine => startEngine(model, operators, settings, place, requests[0].point, step);
  let engine = engineAt(0);
  const points = requests.map((request) => new PointHistory(model, request, keep));
  // A displacement that is neither kept nor remembered by a material needs no array of its own.
  const room = keep === 'fields' || hasMemory(model) ? undefined : new Float64Array(dofCount(model.solid));
  const { times, cycles } = model;
  const first = cycles?.first ?? times.length;
  let factorised = 0;
  const advance = (
    some: PointHistory[],
    step: number,
    take: (point: PointHistory, outcome: StepOutcome) => void,
  ): void => {
    const going = some.filter((point) => point.goesOn(step));
    if (going.length === 0) return;
    const inputs = going.map(({ instance, before, request, jumps }) => ({
      instance,
      before,
      start: step < first ? request.start?.[step] : jumps!.start(step - first, before?.fields),
      basis: step < first ? request.basis : undefined,
      repeats: jumps?.repeats,
    }));
    if (refactorsAt(model, Math.max(step, factorised))) engine = engineAt(step);
    factorised = step;
    advanceStep(engine, inputs, step).forEach((outcome, i) => take(going[i], outcome));
  };
  const keepSteps = (from: number, to: number): void => {
    for (let step = from; step < to; step++) advance(points, step, (point, outcome) => point.take(step, outcome, room));
  };
  keepSteps(0, first);
  for (
    let going = points;
    (going = going.filter(({ failure, jumps }) => !failure && jumps && jumps.left > 1)).length > 0;
  ) {
    for (const point of going) point.takenBack = false;
    for (let step = first; step < times.length; step++)
      advance(
        going.filter(({ takenBack }) => !takenBack),
        step,
        (point, outcome) => point.passThrough(step, outcome),
      );
  }
  keepSteps(first, times.length);
  return points.map((point) => point.outcome());
}
