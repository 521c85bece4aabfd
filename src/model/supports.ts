import { InputError } from '../../base/errors.js';
import { tabulate } from '../../mesh/elements/tabulate.js';
import { Mapping } from '../../mesh/elements/mapping.js';
import { cellOfFace, facesAsCells, sideOfFace } from '../../mesh/topology.js';
import { createSupports, normalRestraints, type Restraint, type Supports } from '../../substructures/supports.js';
import { constant } from '../expression/tree.js';
import type { Formula } from '../study/names.js';
import type { Value } from '../study/schema-values.js';
import type { Selection } from './selection.js';

const AXES: Record<string, number[]> = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] };

export interface BuiltSupports {
  readonly supports: Supports;
  readonly prescribed: Formula[];
  readonly pointSources: number[];
  /** The groups that each source of restraints names. */
  readonly sourceGroups: string[][];
}

export function buildSupports(selection: Selection): BuiltSupports {
  const { solid, groups } = selection;
  const { study, names } = groups;
  const restraints: Restraint[][] = [];
  const prescribed: Formula[] = [];
  const sourceGroups: string[][] = [];
  const pointSources: number[] = [];
  const heldFaces = new Map<number, number[][]>();
  const map = new Mapping(solid.points);
  const normalOf = (face: number): number[] => {
    map.stretch(tabulate(map.bindFace(solid.cells, cellOfFace(face), sideOfFace(face)), 0).dN[0]);
    return Array.from(map.normal);
  };
  const hold = (face: number, direction: number[]): unknown =>
    heldFaces.set(face, [...(heldFaces.get(face) ?? []), direction]);

  study.spec.supports.forEach(({ group, fix, displacement }, i) => {
    const path = ['supports', i, 'group'];
    const where = study.where('supports', i);
    const held = [
      ...[fix ?? []].flat().map((axis): [string, Value] => [axis, 0]),
      ...Object.entries(displacement ?? {}),
    ];
    if (held.length === 0) throw new InputError(`${where}: a support needs "fix" or "displacement".`);
    const region = selection.region(group, path);
    for (const [axis, value] of held) {
      if (axis === 'z' && solid.dimension === 2)
        throw new InputError(`${where}: a ${solid.kinematics} model has no z displacement. Remove z.`);
      const source =
        prescribed.push(names.formula(value, 'supports', i, ...(displacement ? ['displacement', axis] : ['fix']))) - 1;
      sourceGroups.push(groups.namesIn(group));
      if (region.faces.length === 0) pointSources.push(source);
      if (axis === 'normal') restraints.push(normalRestraints(solid, selection.faces(group, path), source));
      else restraints.push(Array.from(region.nodes, (node) => ({ node, source, direction: AXES[axis] })));
      for (const face of region.faces) hold(face, AXES[axis] ?? normalOf(face));
    }
  });

  if (solid.kinematics === 'axisymmetric') {
    const radius = solid.points.reduce((most, x, at) => (at % 3 === 0 ? Math.max(most, x) : most), 0);
    const source = prescribed.push({ expression: constant(0), where: 'the axis of symmetry' }) - 1;
    const onAxis = facesAsCells(solid.cells, selection.boundary).nodes.filter(
      (node) => solid.points[3 * node] <= 1e-9 * radius,
    );
    sourceGroups.push([]);
    restraints.push([...new Set(onAxis)].map((node) => ({ node, source, direction: AXES.x })));
  }
  return { supports: createSupports(solid, restraints.flat(), heldFaces), prescribed, pointSources, sourceGroups };
}
