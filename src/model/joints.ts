import { InputError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { couple } from '../../interfaces/couple.js';
import type { Coupling, CouplingOptions } from '../../interfaces/coupling.js';
import { hasFacets } from '../../interfaces/facets.js';
import { cellOfFace, facesAsCells } from '../../mesh/topology.js';
import type { Solid } from '../../substructures/solid.js';
import type { Supports } from '../../substructures/supports.js';
import type { Study } from '../study/study.js';
import { withoutCrosspoints } from './crosspoints.js';
import type { Joint } from './model.js';
import type { Selection } from './selection.js';
import { type Trace, TraceBuilder } from './trace.js';

type Unplaced = Omit<Joint, 'first'>;
type Sides = [Int32Array, Int32Array];

/** Whether the study lists an interface between two substructures, given by their order in it. */
export function listedPairs(study: Study): (a: number, b: number) => boolean {
  const parts = Object.keys(study.spec.substructures);
  const listed = new Set<number>();
  for (const [name, { between }] of Object.entries(study.spec.interfaces)) {
    const unknown = between.find((part) => !parts.includes(part));
    if (unknown)
      throw new InputError(
        `${study.where('interfaces', name, 'between')}: "${unknown}" is no substructure. ${suggest(unknown, parts)}`,
      );
    const [a, b] = between.map((part) => parts.indexOf(part));
    listed.add(a * parts.length + b).add(b * parts.length + a);
  }
  return (a, b) => listed.has(a * parts.length + b);
}

const splitsOf = ({ spec: { mesh } }: Study): number => (typeof mesh === 'object' ? (mesh.refine ?? 0) : 0);

export function coupleFaces(
  solid: Solid,
  faces: Sides,
  options: Pick<CouplingOptions, 'mode' | 'nodalNormals' | 'origin' | 'splits' | 'turn'>,
): ReturnType<typeof couple> {
  const [first, second] = faces.map((side) => facesAsCells(solid.cells, side));
  return couple(solid.points, first, second, {
    thickness: solid.thickness,
    axisymmetric: solid.kinematics === 'axisymmetric',
    ...options,
  });
}

function listedJoint(
  selection: Selection,
  name: string,
  boundaries: Int32Array[],
  warn: (text: string) => void,
): Unplaced {
  const { solid, groups } = selection;
  const { study, names } = groups;
  const { between, surfaces, law, friction, gap } = study.spec.interfaces[name];
  const where = study.where('interfaces', name);
  const parts = between.map((part) => Object.keys(study.spec.substructures).indexOf(part));
  if (parts[0] === parts[1] && !surfaces)
    throw new InputError(`${where}: an interface within one substructure needs its two "surfaces".`);
  let faces = parts.map((part) => boundaries[part]) as Sides;
  if (surfaces) {
    const named = surfaces.map((group, side) => selection.faces(group, ['interfaces', name, 'surfaces', side]));
    const within = (order: Int32Array[]): Sides =>
      order.map((side, s) =>
        side.filter((face) => solid.opposite[face] < 0 && solid.part[cellOfFace(face)] === parts[s]),
      ) as Sides;
    const fitting = [within(named), within(named.toReversed())].find((sides) => sides.every((side) => side.length > 0));
    if (!fitting)
      throw new InputError(
        `${where}: its surfaces must lie on the boundaries of "${between[0]}" and "${between[1]}", one on each.`,
      );
    faces = fitting;
  }
  const coefficient = law === 'contact' ? names.formula(friction ?? 0, 'interfaces', name, 'friction') : undefined;
  const frictionless = !coefficient || (coefficient.expression.kind === 'number' && coefficient.expression.value === 0);
  const coupling = coupleFaces(solid, faces, {
    mode: surfaces ? 'facing' : 'coincident',
    splits: splitsOf(study),
    nodalNormals: !frictionless,
    origin: solid.origin,
  });
  if (!coupling) {
    const cause = surfaces
      ? 'its two surfaces do not face one another. Check the groups'
      : `"${between[0]}" and "${between[1]}" do not touch. If there is a gap between them, name its "surfaces"`;
    throw new InputError(`${where}: ${cause}.`);
  }
  const faceted = (side: Int32Array): boolean =>
    hasFacets({ points: solid.points, cells: facesAsCells(solid.cells, side) });
  if (surfaces && splitsOf(study) > 0 && !coupling.matching && faces.some(faceted))
    warn(
      `${where}: mesh.refine keeps the facets of its curved surfaces, so the pressure will peak at their corners. Use a quadratic mesh file, or dovetail adapt.`,
    );
  const joint = { name, law, parts: between, faces, coupling };
  if (law === 'contact')
    return {
      ...joint,
      friction: coefficient,
      gap: names.formula(gap ?? 0, 'interfaces', name, 'gap'),
    };
  if (friction !== undefined || gap !== undefined) warn(`${where}: a perfect interface ignores friction and gap.`);
  return joint;
}

/** The rigid map (3 × 4) of a turn about a line, by Rodrigues' formula. */
function turnAbout(origin: number[], axis: number[], angle: number): Float64Array {
  const [x, y, z] = axis.map((value) => value / Math.hypot(...axis));
  const cross = [
    [0, -z, y],
    [z, 0, -x],
    [-y, x, 0],
  ];
  const rows = [x, y, z].map((a, i) =>
    [x, y, z].map(
      (b, j) => (i === j ? Math.cos(angle) : 0) + Math.sin(angle) * cross[i][j] + (1 - Math.cos(angle)) * a * b,
    ),
  );
  return Float64Array.from(
    rows.flatMap((row, i) => [...row, origin[i] - row.reduce((sum, r, j) => sum + r * origin[j], 0)]),
  );
}

function cyclicJoint(selection: Selection): Unplaced[] {
  const { solid, groups } = selection;
  const { study, names } = groups;
  const { cyclic } = study.spec;
  if (!cyclic) return [];
  const where = study.where('cyclic');
  const [origin, axis] = (['origin', 'axis'] as const).map((key) => {
    const given = cyclic[key] ?? [0, 0, key === 'axis' ? 1 : 0];
    return [0, 1, 2].map((k) => names.constant(given[k] ?? 0, 'cyclic', key, k));
  });
  if (solid.kinematics === 'axisymmetric')
    throw new InputError(`${where}: an axisymmetric model has no sectors. Remove this key.`);
  if (!axis.some(Boolean) || (solid.dimension === 2 && (axis[0] || axis[1])))
    throw new InputError(`${where}: the axis must not be zero, and in a plane model it is along z.`);
  const faces = cyclic.sides.map((group, side) => selection.faces(group, ['cyclic', 'sides', side])) as Sides;
  for (const sign of [1, -1]) {
    const map = turnAbout(origin, axis, (sign * 2 * Math.PI) / cyclic.sectors);
    const coupling = coupleFaces(solid, faces, { mode: 'coincident', turn: map, splits: splitsOf(study) });
    if (!coupling) continue;
    const [first, second] = cyclic.sides.map((side) => groups.namesIn(side).join(' + ') || 'side');
    return [
      {
        name: 'cyclic symmetry',
        law: 'cyclic',
        parts: [first, second],
        faces,
        coupling,
        turn: map.filter((_, at) => at % 4 < 3),
      },
    ];
  }
  throw new InputError(
    `${where}: a turn of 360 / ${cyclic.sectors} degrees does not bring one side onto the other. Check sectors, origin and axis.`,
  );
}

/** The listed interfaces, then the bonds between parts that touch without sharing nodes, then the cyclic symmetry. */
export function buildJoints(
  selection: Selection,
  supports: Supports,
  warn: (text: string) => void,
): { joints: Joint[]; bonds: [number, number][] } {
  const { solid, groups } = selection;
  const parts = Object.keys(groups.study.spec.substructures);
  const boundaries = parts.map((_, part) => selection.boundary.filter((face) => solid.part[cellOfFace(face)] === part));
  const joints = Object.keys(groups.study.spec.interfaces).map((name) =>
    listedJoint(selection, name, boundaries, warn),
  );
  const listed = listedPairs(groups.study);
  const bonds: [number, number][] = [];
  for (let b = 0; b < parts.length; b++)
    for (let a = 0; a < b; a++) {
      const faces: Sides = [boundaries[a], boundaries[b]];
      const coupling =
        !listed(a, b) && coupleFaces(solid, faces, { mode: 'coincident', splits: splitsOf(groups.study) });
      if (!coupling) continue;
      joints.push({ name: `${parts[a]} to ${parts[b]}`, law: 'perfect', parts: [parts[a], parts[b]], faces, coupling });
      bonds.push([a, b]);
    }
  joints.push(...cyclicJoint(selection));
  const couplings = withoutCrosspoints(solid, supports, joints);
  let next = 0;
  const place = (coupling: Coupling, i: number): Joint => ({
    ...joints[i],
    coupling,
    first: (next += coupling.count) - coupling.count,
  });
  return { joints: couplings.map(place), bonds };
}

export function traceOfJoints(joints: readonly Joint[]): Trace {
  const builder = new TraceBuilder();
  for (const { coupling, first } of joints)
    for (let j = 0; j < coupling.count; j++)
      coupling.sides.forEach(({ offsets, nodes, weights }, side) =>
        builder.add(
          2 * (first + j) + side,
          nodes.subarray(offsets[j], offsets[j + 1]),
          weights.subarray(offsets[j], offsets[j + 1]),
        ),
      );
  const cyclic = joints.find(({ turn }) => turn);
  return builder.build({
    turn: cyclic?.turn,
    turnedFrom: 2 * (cyclic?.first ?? 0),
    turnedTo: cyclic ? 2 * (cyclic.first + cyclic.coupling.count) : 0,
  });
}
