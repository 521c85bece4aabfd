import { Team, type TeamMemory } from '../../../base/workers/team.js';
import { addScaled, dot } from '../../../numerics/small.js';
import type { MaterialState } from '../../../substructures/materials/law.js';
import type { Snapshot } from '../../latin/point.js';
import { historyBefore } from '../../latin/step.js';
import { Instance } from '../../model/instance/instance.js';
import { bodiesVary } from '../../model/instance/variation.js';
import type { Model } from '../../model/model.js';
import type { StudySpec } from '../../study/schema/study.js';
import type { Case } from '../energy/estimator.js';
import { squaredErrors } from '../energy/index.js';
import type { EstimatorName } from '../energy/names.js';
import { findSingularities } from '../energy/singularities.js';
import { caseOf, problemOf } from './cases.js';
import type { Pass, WeightedPoint } from './passes.js';
import { pointReaction } from './point-reactions.js';

export type EstimatorChoice = StudySpec['error']['estimator'];

/** Squares of energy norms, averaged over the time steps. */
export interface GeometricError {
  /** The error of each cell and of each interface. */
  readonly cells: Float64Array;
  readonly interfaces: Float64Array;
  /** The solution's own. */
  readonly norm: number;
  /** The largest share of a step's forces that a support carries at one point. */
  readonly pointReaction?: number;
}

export function addError(total: GeometricError | undefined, term: GeometricError): GeometricError {
  if (!total) return term;
  addScaled(total.cells, 1, term.cells);
  addScaled(total.interfaces, 1, term.interfaces);
  return {
    ...total,
    norm: total.norm + term.norm,
    pointReaction: Math.max(total.pointReaction ?? 0, term.pointReaction ?? 0),
  };
}

interface SolvedStep {
  readonly instance: Instance;
  readonly steps: Snapshot['steps'];
  readonly step: number;
  readonly weight: number;
  readonly deformation: MaterialState;
}

function squaredNorm({ solid }: Model, solved: readonly SolvedStep[], team: Team): number {
  const squares = team.floats(solid.part.length);
  team.ranges(squares.length, (from, to) => {
    const cells = new Int32Array(to - from).map((_, i) => from + i);
    for (const { instance, deformation, weight } of solved) {
      const reader = instance.reader(deformation);
      reader.forEach(cells, (volume, cell) => (squares[cell] += weight * volume * reader.work()));
    }
  });
  return squares.reduce((sum, square) => sum + square, 0);
}

function interfaceErrors({ interfaces }: Model, solved: readonly SolvedStep[], team: Team): Float64Array {
  const byCase = solved.map(() => team.floats(interfaces.length));
  team.each(solved.length, (c) => {
    const { instance, steps, step } = solved[c];
    const { laws } = instance.interfaceLaws(step).after(historyBefore(steps, step));
    interfaces.forEach(({ coupling: { sides, slave } }, iface) => {
      byCase[c][iface] = laws[iface].error(sides[slave].moments, steps[step].traction, steps[step].jump);
    });
  });
  const sums = new Float64Array(interfaces.length);
  solved.forEach(({ weight }, c) => addScaled(sums, weight, byCase[c]));
  return sums;
}

function largestPointReaction(solved: readonly SolvedStep[], team: Team): number {
  const shares = team.floats(solved.length);
  team.each(solved.length, (c) => {
    const { instance, steps, step, deformation } = solved[c];
    shares[c] = pointReaction(instance, step, caseOf(instance, step, deformation, steps[step].traction));
  });
  return shares.reduce((most, share) => Math.max(most, share));
}

function cellErrors(model: Model, estimator: EstimatorName, solved: readonly SolvedStep[], team: Team): Float64Array {
  const problem = problemOf(solved[0].instance, solved[0].step);
  const sameLoads = !bodiesVary(model) && model.springs.length === 0;
  const loadsAt: Case['loads'][] = [];
  const cases = solved.map(({ instance, steps, step, deformation }) => {
    const own = caseOf(instance, step, deformation, steps[step].traction);
    const loads = sameLoads ? (loadsAt[step] ??= own.loads) : own.loads;
    return Object.assign(own, { loads, materialOf: instance.materialsAt(step) });
  });
  const weights = solved.map(({ weight }) => weight);
  const measure = (cell: number, gaps: Float64Array[], length: number): number => {
    const { modulus } = problem.materialOf(cell);
    let sum = 0;
    for (let c = 0; c < gaps.length; c++)
      sum += weights[c] * (modulus / cases[c].materialOf(cell).modulus) * dot(gaps[c], gaps[c], length);
    return sum;
  };
  return squaredErrors(estimator, problem, cases, { weights, measure }, team);
}

/**
 * The mesh's error in some passes over solved points. With `memory`, this thread is one of a team that shares a single
 * pass. Then some members may return nothing, but at least one returns the result or throws.
 */
export function geometricError(
  model: Model,
  estimator: EstimatorChoice,
  points: readonly WeightedPoint[],
  passes: readonly Pass[],
  memory?: TeamMemory,
): GeometricError | undefined {
  const team = new Team(memory);
  const instances = points.map(({ point }) => new Instance(model, point));
  const histories: MaterialState[][] = [];
  const ofPass = (pass: Pass): GeometricError => {
    const solved = pass.map(([i, step]) => {
      const { steps, weight } = points[i];
      const deformation = (histories[i] ??= instances[i].history(steps))[step];
      return { instance: instances[i], steps, step, weight: weight / steps.length, deformation };
    });
    return {
      norm: squaredNorm(model, solved, team),
      pointReaction: estimator === 'none' ? 0 : largestPointReaction(solved, team),
      interfaces: estimator.startsWith('cre')
        ? interfaceErrors(model, solved, team)
        : new Float64Array(model.interfaces.length),
      cells:
        estimator === 'none' ? new Float64Array(model.solid.part.length) : cellErrors(model, estimator, solved, team),
    };
  };
  return team.run(() =>
    passes.reduce<GeometricError | undefined>((total, pass) => addError(total, ofPass(pass)), undefined),
  );
}

export type Singularity = ReturnType<typeof findSingularities>[number];

/** The singular nodes of the last step, strongest first, from the cells' squared errors. */
export function singularPoints(
  model: Model,
  { point, steps }: Pick<Snapshot, 'point' | 'steps'>,
  cellErrors: Float64Array,
): Singularity[] {
  const instance = new Instance(model, point);
  return findSingularities(problemOf(instance), instance.history(steps).at(-1)!, cellErrors);
}
