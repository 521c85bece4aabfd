import type { Case, Problem } from '../../substructures/estimators/estimator.js';
import type { StepFields } from '../latin/solve-step.js';
import { interfaceForces } from '../model/face-forces.js';
import type { Instance } from '../model/instance.js';

export const problemOf = ({ model: { solid, supports }, materialOf }: Instance): Problem => ({
  solid,
  supports,
  materialOf,
});

/** Each step of a solved point, as the estimators take it. */
export const casesOf = (instance: Instance, steps: readonly StepFields[]): Case[] =>
  instance.history(steps).map((deformation, step) => ({
    deformation,
    loads: instance.loads(step),
    faceForces: interfaceForces(instance.model, steps[step].traction),
  }));
