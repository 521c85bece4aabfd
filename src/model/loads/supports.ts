import { InputError } from '../../../base/errors.js';
import { nodesOf, typeOf } from '../../../mesh/elements/cells.js';
import { facesAsCells, MAX_FACES } from '../../../mesh/topology.js';
import { createSupports, type Restraint, type Supports } from '../../../substructures/supports.js';
import { constant } from '../../study/expression/tree.js';
import type { Formula } from '../../study/names.js';
import type { GroupSpec, Path, Value } from '../../study/schema/values.js';
import { pointOf } from '../geometry/groups.js';
import type { Region, Selection } from '../geometry/selection.js';
import type { Spring } from '../terms.js';
import { buildDirection, cellDirection, faceDirections, restraintsAlong } from './directions.js';
import { buildSprings, restraintsOfSpring } from './springs.js';

/** A set of nodes stands for a solid when the cells that it spans have this share of its nodes. */
const MOSTLY = 0.75;

export interface BuiltSupports {
  readonly supports: Supports;
  readonly springs: Spring[];
  /** The supports as if the springs were rigid: what rules out rigid motions. */
  readonly restraining: Supports;
  readonly prescribed: Formula[];
  /** The groups that each source of restraints names. */
  readonly sourceGroups: string[][];
}

/** The cells that a support holds throughout: those of a group of solids, or those that a set of nodes is made of. */
function cellsHeld(selection: Selection, group: GroupSpec, path: Path, { cells, nodes }: Region): Int32Array {
  const { solid } = selection;
  const named = selection.groups.named(group, path, [solid.dimension - 1, 1, 0, solid.dimension]);
  if (named.some(({ dimension }) => dimension > 0)) return cells;
  const inSet = new Set(nodes);
  const spanned = selection
    .cellsAround(nodes)
    .filter((cell) => nodesOf(solid.cells, cell).every((node) => inSet.has(node)));
  // The nodes of a surface span a cell here and there, in its corners.
  const covered = new Set(Array.from(spanned, (cell) => [...nodesOf(solid.cells, cell)]).flat());
  return covered.size > MOSTLY * nodes.length ? spanned : new Int32Array(0);
}

/** The same supports, with further nodes held at rest. */
type Pinned = (pins: Omit<Restraint, 'source'>[]) => BuiltSupports;

export function buildSupports(selection: Selection): BuiltSupports & { pinned: Pinned } {
  const { solid, groups } = selection;
  const { study, names } = groups;
  const restraints: Restraint[][] = [];
  const prescribed: Formula[] = [];
  const sourceGroups: string[][] = [];
  const heldFaces = new Map<number, number[][]>();
  const heldCells = new Map<number, number[][]>();
  const hold = (face: number, direction: number[]): unknown =>
    heldFaces.set(face, [...(heldFaces.get(face) ?? []), direction]);

  study.spec.supports.forEach(({ group, fix, displacement, spring = {}, frame, during, hold: holds }, i) => {
    const path = ['supports', i, 'group'];
    const where = study.where('supports', i);
    // These are constraints, which the iteration imposes.
    if (during || pointOf(study, group) >= 0) return;
    if (holds)
      throw new InputError(`${where}: "hold" needs "during", which says from when. From the start, use "fix".`);
    const held = [
      ...[fix ?? []].flat().map((axis): [string, Value] => [axis, 0]),
      ...Object.entries(displacement ?? {}),
    ];
    if (held.length + Object.keys(spring).length === 0)
      throw new InputError(`${where}: a support needs "fix", "displacement" or "spring".`);
    const twice = held.find(([axis]) => axis in spring);
    if (twice)
      throw new InputError(
        `${where}: it holds ${twice[0]} rigidly, so a spring along ${twice[0]} would carry nothing. Keep one.`,
      );
    const region = selection.region(group, path);
    const cells = cellsHeld(selection, group, path, region);
    for (const [axis, value] of held) {
      const direction = buildDirection(selection, axis, where, frame);
      const source =
        prescribed.push(names.formula(value, 'supports', i, ...(displacement ? ['displacement', axis] : ['fix']))) - 1;
      sourceGroups.push(groups.namesIn(group));
      const faces = axis === 'normal' ? selection.faces(group, path) : region.faces;
      restraints.push(restraintsAlong(solid, direction, { nodes: region.nodes, faces }, source));
      faceDirections(solid, direction, region.faces).forEach((vector, at) => hold(region.faces[at], vector));
      for (const cell of axis === 'normal' ? [] : cells) {
        const vector = cellDirection(solid, direction, cell);
        heldCells.set(cell, [...(heldCells.get(cell) ?? []), vector]);
        typeOf(solid.cells, cell).faces.forEach((_, side) => hold(MAX_FACES * cell + side, vector));
      }
    }
  });

  if (solid.kinematics === 'axisymmetric') {
    const radius = solid.points.reduce((most, x, at) => (at % 3 === 0 ? Math.max(most, x) : most), 0);
    const source = prescribed.push({ expression: constant(0), where: 'the axis of symmetry' }) - 1;
    const onAxis = facesAsCells(solid.cells, selection.boundary).nodes.filter(
      (node) => solid.points[3 * node] <= 1e-9 * radius,
    );
    sourceGroups.push([]);
    restraints.push([...new Set(onAxis)].map((node) => ({ node, source, direction: [1, 0, 0] })));
  }
  const springs = buildSprings(selection);
  const elastic = springs.flatMap((spring) => restraintsOfSpring(solid, spring));
  const withRestraints = (all: Restraint[]): Pick<BuiltSupports, 'supports' | 'restraining'> => {
    const supports = createSupports(solid, all, heldFaces, heldCells);
    return {
      supports,
      restraining: elastic.length > 0 ? createSupports(solid, [...all, ...elastic], heldFaces, heldCells) : supports,
    };
  };
  const built = { ...withRestraints(restraints.flat()), springs, prescribed, sourceGroups };
  const pinned: Pinned = (pins) => {
    if (pins.length === 0) return built;
    return {
      ...built,
      ...withRestraints([...restraints.flat(), ...pins.map((pin) => ({ ...pin, source: prescribed.length }))]),
      prescribed: [...prescribed, { expression: constant(0), where: 'a free motion' }],
      sourceGroups: [...sourceGroups, []],
    };
  };
  return { ...built, pinned };
}
