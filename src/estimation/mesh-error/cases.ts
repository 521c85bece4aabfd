import type { Deformation } from '../../../substructures/stress.js';
import type { FaceForces } from '../../../substructures/tractions.js';
import type { StepFields } from '../../latin/step.js';
import type { Instance } from '../../model/instance/instance.js';
import { interfaceForces } from '../../model/interfaces/face-forces.js';
import type { Case, EstimationProblem } from '../energy/estimator.js';
import { joinedSolid } from './joined-solid.js';

/** With the materials of one step. */
export const problemOf = (instance: Instance, step = instance.model.times.length - 1): EstimationProblem => ({
  solid: instance.model.solid,
  supports: instance.model.supports,
  materialOf: instance.materialsAt(step),
  joined: joinedSolid(instance.model),
});

/** A solved step, as the estimators take it. Its interfaces' forces are worked out when first read. */
export function caseOf(instance: Instance, step: number, deformation: Deformation, traction: Float64Array): Case {
  let faceForces: FaceForces | undefined;
  return {
    deformation,
    loads: [...instance.loads(step), ...instance.springLoads(step, deformation.displacement)],
    get faceForces() {
      return (faceForces ??= interfaceForces(instance.model, traction));
    },
  };
}

export const casesOf = (instance: Instance, steps: readonly StepFields[]): Case[] =>
  instance.history(steps).map((deformation, step) => caseOf(instance, step, deformation, steps[step].traction));
