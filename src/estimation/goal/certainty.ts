// When the theory makes bounds certain.
import { nodesOf, typeOf } from '../../../mesh/elements/cells.js';
import { facesAsCells } from '../../../mesh/topology.js';
import { dot } from '../../../numerics/small.js';
import type { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import { Scope } from '../../model/scope.js';
import { call, degreeInSpace, slotsOf, TIME_SLOT } from '../../study/expression/tree.js';
import type { Case } from '../energy/estimator.js';
import { guaranteed } from '../energy/index.js';
import type { EstimatorName } from '../energy/names.js';
import { pointReaction } from '../mesh-error/point-reactions.js';

/** Whether each load is a straight line over each time step, as seen at a few nodes. */
function linearInTime({ model, point }: Instance): boolean {
  const { solid, times } = model;
  const expressions = [
    ...model.loads.map(({ factor, shape }) => call('*', factor.expression, shape.expression)),
    ...[...model.prescribed, ...model.temperatures.map(({ change }) => change)].map(({ expression }) => expression),
  ].filter((expression) => slotsOf(expression).includes(TIME_SLOT));
  return expressions.every((expression) =>
    [0, 0.37, 0.71].every((place) => {
      const at = (time: number): number => {
        const scope = new Scope(model, point, time).moveTo(solid.points, 3 * Math.floor(place * solid.origin.length));
        return scope.compiled(expression)(scope.slots);
      };
      const size = times.reduce((most, time) => Math.max(most, Math.abs(at(time))), 0);
      return times
        .slice(1)
        .every((to, n) =>
          [0.3, 0.8].every(
            (x) => Math.abs(at((1 - x) * times[n] + x * to) - (1 - x) * at(times[n]) - x * at(to)) <= 1e-9 * size,
          ),
        );
    }),
  );
}

/** Whether a spring is radial or hoop, or a face is held along a direction that one of its nodes is free in. */
function turnsWithinFaces({ solid, supports, springs }: Model): boolean {
  const { faces, faceHeld, free, index } = supports;
  const held = facesAsCells(solid.cells, faces);
  const slips = (node: number, i: number): boolean =>
    index[node] >= 0 && dot(free.subarray(9 * index[node]), faceHeld.subarray(9 * i), 9) > 1e-9;
  return (
    springs.some(({ direction }) => typeof direction === 'object' && 'axis' in direction) ||
    faces.some((_, i) => nodesOf(held, i).some((node) => slips(node, i)))
  );
}

/** Why the solution's own fields are not strictly admissible, if they are not. */
export function whyNotGuaranteed(instance: Instance, estimator: EstimatorName): string | undefined {
  const { solid, interfaces, materials, loads, prescribed, temperatures, creeps, springs } = instance.model;
  const { order } = typeOf(solid.cells, 0);
  if (interfaces.some(({ law }) => law === 'contact')) return 'the contact state is frozen';
  if (interfaces.some(({ constraints }) => constraints)) return 'equations or couplings tie single nodes';
  if (interfaces.some(({ coupling }) => !coupling.matching)) return 'the meshes of an interface do not match';
  if (!guaranteed(estimator, solid))
    return 'only straight triangles and tetrahedra, in plane and 3D models, are equilibrated exactly';
  const degrees = [
    ...loads.map(({ shape, direction }) => degreeInSpace(shape.expression) + (typeof direction === 'object' ? 1 : 0)),
    ...[...prescribed, ...temperatures.map(({ change }) => change)].map(({ expression }) => degreeInSpace(expression)),
  ];
  if (materials.some(({ variesInSpace }) => variesInSpace) || degrees.some((degree) => degree > order))
    return 'the data vary within an element more than the element can';
  if (loads.some(({ on }) => on === 'nodes') || springs.some(({ spread }) => spread.on === 'nodes'))
    return 'a load or a spring acts on points or edges';
  if (turnsWithinFaces(instance.model)) return 'the direction of a support turns within a face';
  return creeps && !linearInTime(instance) ? 'the loads are not linear between the time steps' : undefined;
}

/** Whether a support at a point, or along an edge in 3D, carries a force. The exact solution then has no finite energy. */
export const hasPointReaction = (instance: Instance, cases: readonly Case[]): boolean =>
  cases.some((state, step) => pointReaction(instance, step, state) > 1e-7);
