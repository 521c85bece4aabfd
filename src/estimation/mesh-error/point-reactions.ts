// A force on a point, or on an edge in 3D, leaves the exact solution no finite energy. No stress can then balance it.
import { nodesOf, typeOf } from '../../../mesh/elements/cells.js';
import { cellOfFace, facesAsCells, sideOfFace } from '../../../mesh/topology.js';
import { dot } from '../../../numerics/small.js';
import type { Instance } from '../../model/instance/instance.js';
import type { Model } from '../../model/model.js';
import type { Case } from '../energy/estimator.js';
import { type Directions, longestDirections, removeAlong } from '../energy/jumps.js';

/** The nodes that are held in more directions than the held faces round them are, each with those faces' directions. */
function findLoneNodes({ solid, supports }: Model): [node: number, spread: Directions][] {
  const { points, dimension: d } = solid;
  const { nodes, index, free, faceHeld } = supports;
  const radius = points.reduce((most, x, at) => (at % 3 === 0 ? Math.max(most, x) : most), 0);
  const onAxis = (node: number): boolean => solid.kinematics === 'axisymmetric' && points[3 * node] <= 1e-9 * radius;
  const spread = Array.from(nodes, (node): Directions => (onAxis(node) ? [[1, 0]] : []));
  const freedoms = (h: number): number => Math.round(free[9 * h] + free[9 * h + 4] + (d === 3 ? free[9 * h + 8] : 0));
  const isLone = (h: number): boolean => spread[h].length + freedoms(h) < d;
  const faces = facesAsCells(solid.cells, supports.faces);
  supports.faces.forEach((_, f) => {
    const rows = [0, 3, 6].map((row) => Array.from(faceHeld.subarray(9 * f + row, 9 * f + row + d)));
    for (const node of nodesOf(faces, f)) {
      const h = index[node];
      if (h >= 0 && isLone(h)) spread[h] = longestDirections([...spread[h], ...rows], d);
    }
  });
  return spread.flatMap((directions, h) => (isLone(h) ? [[nodes[h], directions] as [number, Directions]] : []));
}

const known = new WeakMap<Model, ReturnType<typeof findLoneNodes>>();

/** The largest reaction at a node that no held face can spread, as a share of all the forces of a step. */
export function pointReaction(instance: Instance, step: number, state: Case): number {
  const { model } = instance;
  const lone = known.get(model) ?? known.set(model, findLoneNodes(model)).get(model)!;
  if (lone.length === 0) return 0;
  const { cells, dimension: d } = model.solid;
  const { free, index } = model.supports;
  const { deformation, faceForces } = state;
  const forces = instance.addSpringForces(step, deformation.displacement, instance.forces(step));
  faceForces?.faces.forEach((face, i) => {
    const cell = cellOfFace(face);
    const node = nodesOf(cells, cell)[typeOf(cells, cell).faces[sideOfFace(face)].nodes[faceForces.locals[i]]];
    for (let k = 0; k < d; k++) forces[d * node + k] += faceForces.forces[d * i + k];
  });
  let scale = forces.reduce((sum, force) => sum + Math.abs(force), 0);
  instance.reader(deformation).addInternalForces(forces, -1);
  scale = forces.reduce((sum, force) => sum + Math.abs(force), scale);
  let largest = 0;
  for (const [node, spread] of lone) {
    const force = forces.subarray(d * node, d * node + d);
    const reaction = force.map((value, k) => value - dot(force, free.subarray(9 * index[node] + 3 * k), d));
    removeAlong(spread, reaction, 0, 1);
    largest = Math.max(largest, Math.hypot(...reaction));
  }
  return largest && largest / scale;
}
