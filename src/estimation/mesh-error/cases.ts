import type { Deformation } from '../../../substructures/stress.js';
import type { FaceForces } from '../../../substructures/tractions.js';
import type { StepFields } from '../../latin/step.js';
import type { Instance } from '../../model/instance/instance.js';
import { interfaceForces } from '../../model/interfaces/face-forces.js';
import { shapeForces } from '../../model/loads/loads.js';
import type { Case, EstimationProblem } from '../energy/estimator.js';
import { joinedSolid } from './joined-solid.js';

/** With the materials of one step. */
export const problemOf = (instance: Instance, step = instance.model.times.length - 1): EstimationProblem => ({
  solid: instance.model.solid,
  supports: instance.model.supports,
  materialOf: instance.materialsAt(step),
  joined: joinedSolid(instance.model),
});

/** A load on nodes that are tied is passed on by the ties. Only the sum of the two forces is a traction on their faces. */
function withTiedLoads(instance: Instance, step: number, traction: Float64Array): Float64Array {
  const { solid, interfaces, loads } = instance.model;
  const tied = interfaces.find(({ constraints }) => constraints);
  if (!tied) return traction;
  const { nodes, areas } = tied.coupling;
  const [d, scope, total] = [solid.dimension, instance.scope(step), traction.slice()];
  for (const term of loads.filter(({ on }) => on === 'nodes')) {
    const [factor, forces] = [scope.value(term.factor), shapeForces(solid, term, scope)];
    nodes.forEach((node, j) => {
      for (let k = 0; k < d; k++) total[d * (tied.first + j) + k] += (factor * forces[d * node + k]) / areas[j];
    });
  }
  return total;
}

/** A solved step, as the estimators take it. Its interfaces' forces are worked out when first read. */
export function caseOf(instance: Instance, step: number, deformation: Deformation, traction: Float64Array): Case {
  let faceForces: FaceForces | undefined;
  return {
    deformation,
    loads: [...instance.loads(step), ...instance.springLoads(step, deformation.displacement)],
    get faceForces() {
      return (faceForces ??= interfaceForces(instance.model, withTiedLoads(instance, step, traction)));
    },
  };
}

export const casesOf = (instance: Instance, steps: readonly StepFields[]): Case[] =>
  instance.history(steps).map((deformation, step) => caseOf(instance, step, deformation, steps[step].traction));
