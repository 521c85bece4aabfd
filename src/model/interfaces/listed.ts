// The interfaces that a study lists.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../base/errors.js';
import { suggest } from '../../../base/suggest.js';
import type { Coupling, CouplingOptions } from '../../../interfaces/mortar/coupling.js';
import { onlyPoints } from '../../../interfaces/mortar/merge.js';
import {
  pairBoundaries,
  type Pairing,
  pairSurfaces,
  pairTouching,
  type Placing,
} from '../../../interfaces/pairing/contact.js';
import { coupleFacing, wholeSmoothSurfaces } from '../../../interfaces/pairing/couple.js';
import { facingOverlaps } from '../../../interfaces/pairing/facing.js';
import { twoSides } from '../../../interfaces/pairing/self-contact.js';
import { hasFacets } from '../../../interfaces/surfaces/facets.js';
import { moved, type Side } from '../../../interfaces/surfaces/surface.js';
import { selectCells } from '../../../mesh/elements/cells.js';
import { cellOfFace } from '../../../mesh/topology.js';
import { describePlace } from '../../../mesh/vector.js';
import { hasRandomField, slotsOf, TIME_SLOT, WORN_SLOT, variesInSpace } from '../../study/expression/tree.js';
import type { Study } from '../../study/study.js';
import type { Selection } from '../geometry/selection.js';
import { couplingOptions, type Faces, reachBetween, sidesOf } from '../geometry/sides.js';
import type { ModelInterface } from '../model.js';
import type { Scope } from '../scope.js';
import type { Sector } from './cyclic.js';
import { pairObstacle } from './obstacles.js';

/** An interface whose couplings are still to be fitted to the supports and to one another. */
export type PairedInterface = Omit<ModelInterface, 'first' | 'proper' | 'coupling'> & { readonly pairing: Pairing };

/** Rounding is worth a warning where it is this share of the distance between nodes: about the strain of a metal. */
const ROUNDING_STRAIN = 2e-5;

/** Whether the study lists an interface between two substructures, given by their order in it. */
export function listedPairs(study: Study): (a: number, b: number) => boolean {
  const parts = Object.keys(study.spec.substructures);
  const obstacles = Object.keys(study.spec.obstacles ?? {});
  for (const name of obstacles) {
    const where = study.where('obstacles', name);
    if (parts.includes(name)) throw new InputError(`${where}: a substructure has this name too. Rename one.`);
    if (!Object.values(study.spec.interfaces).some(({ between }) => between.includes(name)))
      throw new InputError(
        `${where}: no interface has this obstacle, so nothing would meet it. List it in a "between".`,
      );
  }
  const listed = new Set<number>();
  for (const [name, { between }] of Object.entries(study.spec.interfaces)) {
    const unknown = between.find((part) => !parts.includes(part) && !obstacles.includes(part));
    if (unknown)
      throw new InputError(
        `${study.where('interfaces', name, 'between')}: "${unknown}" is no substructure. ${suggest(unknown, [...parts, ...obstacles])}`,
      );
    const [a, b] = between.map((part) => parts.indexOf(part));
    if (a >= 0 && b >= 0) listed.add(a * parts.length + b).add(b * parts.length + a);
  }
  return (a, b) => listed.has(a * parts.length + b);
}

/** The faces of an interface's `surfaces`, in the order of its parts. Groups that share faces are one surface. */
function namedFaces(selection: Selection, name: string, parts: readonly number[]): Faces {
  const { solid, groups } = selection;
  const { between, surfaces } = groups.study.spec.interfaces[name];
  if (surfaces!.length < 2)
    throw new InputError(
      `${groups.study.where('interfaces', name, 'surfaces')}: give two groups, one on each substructure.`,
    );
  const named = surfaces!.map((group, side) => selection.faces(group, ['interfaces', name, 'surfaces', side]));
  // Where the substructures decide nothing of what is joined, a surface may run over several.
  const whole = groups.study.spec.bonds === 'shared-nodes' && !isDeepStrictEqual(surfaces![0], surfaces![1]);
  const within = (order: Int32Array[]): Int32Array[] =>
    order.map((side, s) => {
      const outer = side.filter((face) => solid.opposite[face] < 0);
      const own = outer.filter((face) => solid.part[cellOfFace(face)] === parts[s]);
      return whole && own.length > 0 ? outer : own;
    });
  const fitting = [within(named), within(named.toReversed())].find((sides) => sides.every((side) => side.length > 0));
  if (!fitting)
    throw new InputError(
      `${groups.study.where('interfaces', name)}: its surfaces must lie on the boundaries of "${between[0]}" and "${between[1]}", one on each.`,
    );
  const all = Int32Array.from(new Set([...fitting[0], ...fitting[1]])).sort();
  return all.length < fitting[0].length + fitting[1].length ? [all, all] : [fitting[0], fitting[1]];
}

/** A surface that meets itself, as two that meet one another. Their faces keep the numbers of the whole. */
function pairSelf(side: Side, pair: (sides: Side[]) => Pairing): Pairing {
  const [smoothSurface] = wholeSmoothSurfaces([side]);
  const halves = twoSides(smoothSurface, facingOverlaps(smoothSurface, smoothSurface));
  if (halves[0].length === 0) return { faces: [], tips: [], clearances: [] };
  const pairing = pair(halves.map((faces) => ({ ...side, cells: selectCells(side.cells, faces) })));
  for (const { sides } of [...pairing.faces, ...pairing.tips])
    sides.forEach(({ moments: { faces } }, s) => faces.set(faces.map((face) => halves[s][face])));
  return pairing;
}

function optionsOf(selection: Selection, name: string): CouplingOptions {
  const { interfaces, substructures } = selection.groups.study.spec;
  const [first, second] = interfaces[name].between.map((part) => Boolean(substructures[part].rigid));
  return { ...couplingOptions(selection), rigid: first === second ? undefined : Number(second) };
}

function pairContact(selection: Selection, name: string, faces: Faces, reach: number, sector?: Sector): Pairing {
  const [first, second] = sidesOf(selection, faces);
  const options = optionsOf(selection, name);
  const across = (sector?.maps ?? []).map((map, i): Placing => ({
    sides: [first, moved(second, map)],
    turn: i ? -1 : 1,
  }));
  const direct: Placing = { sides: [first, second], turn: 0 };
  if (!selection.groups.study.spec.interfaces[name].surfaces)
    return pairBoundaries([direct, ...across], reach, options);
  const unrefined = { ...options, splits: 0 };
  if (faces[0] !== faces[1]) return pairSurfaces([direct, ...across], reach, unrefined);
  // One surface meets its neighbour on one hand just as it is met on the other.
  const own = pairSelf(first, (sides) => pairSurfaces([{ sides, turn: 0 }], reach, unrefined));
  const next = pairSurfaces(across.slice(0, 1), reach, unrefined);
  return { faces: [...next.faces, ...own.faces], tips: [...next.tips, ...own.tips], clearances: [] };
}

function pairBond(selection: Selection, name: string, parts: number[], faces: Faces): Pairing {
  const { study } = selection.groups;
  const { between, surfaces } = study.spec.interfaces[name];
  const [sides, options] = [sidesOf(selection, faces), optionsOf(selection, name)];
  const facing = (sides: Side[]): Pairing => ({
    faces: [coupleFacing(sides, { ...options, splits: 0 }) ?? []].flat(),
    tips: [],
    clearances: [],
  });
  if (surfaces) return faces[0] === faces[1] ? pairSelf(sides[0], facing) : facing(sides);
  const { coupling, tangent } = pairTouching(sides, options, reachBetween(selection.solid, parts));
  if (tangent)
    throw new InputError(
      `${study.where('interfaces', name)}: "${between[0]}" and "${between[1]}" touch only at a tangent, at ${describePlace(tangent.positions, 0, selection.solid.dimension)}, so a bond there has no area. Make it a contact, or name the "surfaces" to bond.`,
    );
  return { faces: coupling ? [coupling] : [], tips: [], clearances: [] };
}

/** Places that `adjust` closes belong to the interface proper. A bond has no others. */
function adjusted({ faces, tips, clearances }: Pairing, adjust: number, bonded: boolean): Pairing {
  const sorted = (couplings: Coupling[], closed: boolean): Coupling[] =>
    couplings.flatMap(
      (one) => onlyPoints(one, (j) => Math.abs(one.gaps[j]) <= adjust * one.openings[j] === closed) ?? [],
    );
  if (bonded) return { faces: sorted([...faces, ...clearances], true), tips: [], clearances: [] };
  return { faces: [...faces, ...sorted(clearances, true)], tips, clearances: sorted(clearances, false) };
}

/** The contact of a substructure with an obstacle. */
function obstacleInterface(
  selection: Selection,
  name: string,
  boundaries: Int32Array[],
  scopes: readonly Scope[],
): PairedInterface {
  const { study, names } = selection.groups;
  const { between, surfaces, law } = study.spec.interfaces[name];
  const where = study.where('interfaces', name);
  const parts = between.map((part) => Object.keys(study.spec.substructures).indexOf(part));
  const side = parts[0] < 0 ? 1 : 0;
  const [part, other] = [between[side], between[1 - side]];
  if (parts[side] < 0)
    throw new InputError(`${where}: these are two obstacles. One of "between" must be a substructure.`);
  if (law !== 'contact')
    throw new InputError(`${where}: an obstacle takes contact only. To hold faces, use a support.`);
  if (surfaces && surfaces.length > 1)
    throw new InputError(`${where}: give one of "surfaces", which lies on "${part}".`);
  const named = surfaces && new Set(selection.faces(surfaces[0], ['interfaces', name, 'surfaces', 0]));
  const own = boundaries[parts[side]].filter((face) => named?.has(face) ?? true);
  if (own.length === 0) throw new InputError(`${where}: its surface must lie on the boundary of "${part}".`);
  const obstacle = names.formula(study.spec.obstacles![other].surface, 'obstacles', other, 'surface');
  if (hasRandomField(obstacle.expression))
    throw new InputError(`${obstacle.where}: this cannot hold a random field. Put that in the interface's "gap".`);
  const coupling = pairObstacle(selection, own, obstacle, scopes, side);
  if (!coupling)
    throw new InputError(
      `${where}: no face of "${part}" looks at "${other}". Its surface must be positive outside it.`,
    );
  const pairing = { faces: [coupling], tips: [], clearances: [] };
  return { name, law, parts: between, faces: [own, own], pairing, obstacle, ...contactFormulas(selection, name) };
}

function contactFormulas(
  { groups: { study, names } }: Selection,
  name: string,
): Pick<ModelInterface, 'friction' | 'gap' | 'adjust' | 'wear' | 'overlap'> {
  const spec = study.spec.interfaces[name];
  const [friction, gap, adjust] = (['friction', 'gap', 'adjust'] as const).map((key) =>
    names.formula(spec[key] ?? 0, 'interfaces', name, key),
  );
  if (variesInSpace(adjust.expression) || slotsOf(adjust.expression).includes(TIME_SLOT))
    throw new InputError(`${adjust.where}: this is one length, so it cannot depend on x, y, z, t or a field.`);
  const wear = spec.wear === undefined ? undefined : names.formula(spec.wear, 'interfaces', name, 'wear');
  if (wear && spec.law !== 'contact')
    throw new InputError(`${wear.where}: a perfect interface does not slip, so it cannot wear.`);
  if (!wear && slotsOf(friction.expression).includes(WORN_SLOT))
    throw new InputError(`${friction.where}: this reads "worn", so give the interface a "wear" coefficient.`);
  const { overlap } = spec;
  return { friction, gap, wear, adjust: spec.adjust === undefined ? undefined : adjust, ...(overlap && { overlap }) };
}

/** `boundaries` are the faces of each substructure that may meet another. */
export function listedInterface(
  selection: Selection,
  name: string,
  boundaries: Int32Array[],
  scopes: readonly Scope[],
  sector?: Sector,
): PairedInterface {
  const { groups, warn } = selection;
  const { study } = groups;
  const { between, surfaces, law, friction, gap } = study.spec.interfaces[name];
  const where = study.where('interfaces', name);
  const parts = between.map((part) => Object.keys(study.spec.substructures).indexOf(part));
  if (parts.includes(-1)) return obstacleInterface(selection, name, boundaries, scopes);
  if (parts[0] === parts[1] && !surfaces)
    throw new InputError(`${where}: an interface within one substructure needs its two "surfaces".`);
  const faces: Faces = surfaces ? namedFaces(selection, name, parts) : [boundaries[parts[0]], boundaries[parts[1]]];
  const formulas = contactFormulas(selection, name);
  const adjust = formulas.adjust ? scopes[0].value(formulas.adjust, 'nonNegative') : 0;
  const reach = Math.max(reachBetween(selection.solid, parts), 2 * adjust);
  const found =
    law === 'contact' || adjust > 0
      ? pairContact(selection, name, faces, reach, sector)
      : pairBond(selection, name, parts, faces);
  const pairing = adjust > 0 ? adjusted(found, adjust, law === 'perfect') : found;
  if (pairing.faces.length + pairing.tips.length === 0) {
    const cause = surfaces
      ? found.faces.length > 0
        ? `its two surfaces lie further apart than ${adjust} everywhere, so nothing is bonded. Check the groups, or raise the tolerance`
        : 'its two surfaces do not face one another. Check the groups'
      : `"${between[0]}" and "${between[1]}" do not touch. If there is a gap between them, name its "surfaces"`;
    throw new InputError(`${where}: ${cause}.`);
  }
  const iface = { name, law, parts: between, faces, pairing };
  if (law === 'perfect') {
    if (friction !== undefined || gap !== undefined) warn(`${where}: a perfect interface ignores friction and gap.`);
    return iface;
  }
  const drawn = pairing.faces.filter(({ matching, gaps }) => !matching && (surfaces || gaps.some(Boolean)));
  if (couplingOptions(selection).splits && drawn.length > 0 && sidesOf(selection, faces).some(hasFacets))
    warn(
      `${where}: mesh.refine keeps the facets of its curved surfaces, so the pressure will peak at their corners. Set mesh.smooth, or use a quadratic mesh file.`,
    );
  const rounded = pairing.faces.find(({ rounding = 0, spacing }) => rounding > ROUNDING_STRAIN * spacing);
  if (rounded)
    warn(
      `${where}: the mesh's coordinates are rounded, which leaves its gap uncertain by ${+rounded.rounding!.toPrecision(1)} and makes its pressure uneven. Write the mesh with more digits.`,
    );
  return { ...iface, ...formulas };
}
