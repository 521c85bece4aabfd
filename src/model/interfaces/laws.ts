import { ArchardLaw } from '../../../interfaces/laws/archard.js';
import { BoltLaw } from '../../../interfaces/laws/bolt.js';
import { CoulombLaw } from '../../../interfaces/laws/coulomb.js';
import type { InterfaceLaw, LawPoints } from '../../../interfaces/laws/law.js';
import { InterfaceLaws } from '../../../interfaces/laws/local-stage.js';
import { PerfectLaw } from '../../../interfaces/laws/perfect.js';
import { heldOnBothSides } from '../../../interfaces/mortar/supported.js';
import { dotAt } from '../../../interfaces/surfaces/surface.js';
import { nearest } from '../../../stochastic/arrays.js';
import { FIRST_VARIABLE, TIME_SLOT } from '../../study/expression/tree.js';
import { FormulaOnPoints } from '../formula-on-points.js';
import type { Model, ModelInterface } from '../model.js';
import { Scope } from '../scope.js';
import { prepareConstraints } from './constraint-law.js';
import { freedomOf } from './crosspoints.js';
import { distancesTo } from './obstacles.js';

/** What the interface points of a model have that no variable changes. */
interface InterfacePoints {
  readonly areas: Float64Array;
  readonly normals: Float64Array;
  readonly positions: Float64Array;
}

const known = new WeakMap<readonly ModelInterface[], InterfacePoints>();

export function interfacePoints({ interfaces, pointCount }: Pick<Model, 'interfaces' | 'pointCount'>): InterfacePoints {
  if (!known.has(interfaces)) {
    const joined = (key: keyof InterfacePoints, size: number): Float64Array => {
      const all = new Float64Array(size * pointCount);
      for (const { coupling, first } of interfaces) all.set(coupling[key], size * first);
      return all;
    };
    known.set(interfaces, {
      areas: joined('areas', 1),
      normals: joined('normals', 3),
      positions: joined('positions', 3),
    });
  }
  return known.get(interfaces)!;
}

/** The gap that each point was drawn with, and how far an obstacle has moved since. */
function drawnGaps(
  model: Model,
  { coupling, obstacle }: ModelInterface,
): (scope: Scope) => [drawn: Float64Array, moved?: Float64Array] {
  if (!obstacle) return () => [coupling.gaps];
  return (scope) => {
    const start = new Scope(model, scope.slots.subarray(FIRST_VARIABLE));
    const [before, now] = [start, scope].map((when) => distancesTo(model.solid, obstacle, when, coupling));
    return [before.map((gap, j) => gap + coupling.gaps[j]), now.map((gap, j) => gap - before[j])];
  };
}

function prepareContact(model: Model, iface: ModelInterface, first: Scope): LawMaker {
  const { solid, supports } = model;
  const { coupling, proper, adjust } = iface;
  const { count, normals, openings } = coupling;
  const { offsets, nodes, weights } = coupling.sides[coupling.slave];
  const distinct = new Map(Array.from(new Set(nodes), (node, i) => [node, i]));
  const places = nodes.map((node) => distinct.get(node)!);
  const positions = Float64Array.from(
    [...distinct.keys()].flatMap((node) => [...solid.points.subarray(3 * node, 3 * node + 3)]),
  );
  const frictions = new FormulaOnPoints(first, iface.friction!, coupling.positions, 'nonNegative', proper);
  const wears = iface.wear && new FormulaOnPoints(first, iface.wear, coupling.positions, 'nonNegative', proper);
  const defects = new FormulaOnPoints(
    first,
    iface.gap!,
    positions,
    'finite',
    new Set(nodes.subarray(0, offsets[proper])).size,
  );
  const freedom = freedomOf(supports);
  // Where the supports hold both sides along the normal, the pressure is undetermined.
  const held = coupling.gaps.map((_, j) =>
    Number(heldOnBothSides(coupling, j, freedom, normals.subarray(3 * j, 3 * j + 3))),
  );
  const geometry = drawnGaps(model, iface);
  // For each point beside the interface proper, the nearest that is in it.
  const beside = coupling.positions.subarray(3 * proper);
  const nearestProper = nearest(beside, count - proper, coupling.positions.subarray(0, 3 * proper), 3);
  return (scope, points) => {
    const [friction, gap] = [frictions.values(scope), new Float64Array(count)];
    const wear = wears?.values(scope);
    // The form defect is a displacement of the slave side, so it goes through that side's trace.
    const defect = defects.values(scope);
    for (let j = 0; j < count; j++)
      for (let at = offsets[j]; at < offsets[j + 1]; at++) gap[j] += weights[at] * defect[places[at]];
    // The formulas may have been written for the faces that touch alone. Beyond those they close no gap further.
    for (let j = proper; j < count; j++) {
      const k = nearestProper[j - proper];
      const carried = gap[k] > 0 ? gap[k] : gap[k] * Math.max(0, dotAt(normals, j, normals, k));
      if (!(gap[j] > carried)) gap[j] = carried;
      if (Number.isNaN(friction[j])) friction[j] = friction[k];
      if (wear && Number.isNaN(wear[j])) wear[j] = wear[k];
    }
    const [drawn, moved] = geometry(scope);
    const closed = adjust ? scope.value(adjust, 'nonNegative') : 0;
    for (let j = 0; j < count; j++) {
      const kept = Math.abs(drawn[j]) <= closed * openings[j] || (iface.overlap && drawn[j] < 0) ? 0 : drawn[j];
      gap[j] = held[j] ? Infinity : kept + (moved?.[j] ?? 0) + openings[j] * gap[j];
    }
    if (!wear) return new CoulombLaw(points, friction, gap);
    const mu = { values: friction, at: frictions.ofDepth(scope, friction) };
    return new ArchardLaw(points, mu, gap, { values: wear, at: wears!.ofDepth(scope, wear) }, openings);
  };
}

type LawMaker = (scope: Scope, points: LawPoints) => InterfaceLaw;

/** For each law of the study file, what prepares it on an interface. */
const LAWS: Record<ModelInterface['law'], (model: Model, iface: ModelInterface, scope: Scope) => LawMaker> = {
  contact: prepareContact,
  constraint: prepareConstraints,
  cyclic: () => (_, points) => new PerfectLaw(points),
  perfect: ({ preloads, interfaces }, iface) => {
    const preload = preloads.find((one) => interfaces[one.iface] === iface);
    if (!preload) return (_, points) => new PerfectLaw(points);
    const tension = (scope: Scope) =>
      scope.slots[TIME_SLOT] <= preload.until ? scope.value(preload.force) : undefined;
    return (scope, points) =>
      preload.shortens && tension(scope) !== undefined
        ? new PerfectLaw(points, new Float64Array(points.end).fill(tension(scope)!))
        : new BoltLaw(points, iface.coupling.areas, tension(scope));
  },
};

const makers = new WeakMap<readonly ModelInterface[], LawMaker[]>();

/** The laws of `count` points: those of the model's interfaces in turn, then a perfect one for the cuts between pieces. */
export function evaluateLaws(model: Model, scope: Scope, count: number): InterfaceLaws {
  const { interfaces, pointCount, solid } = model;
  const { dimension } = solid;
  const { normals } = interfacePoints(model);
  if (!makers.has(interfaces))
    makers.set(
      interfaces,
      interfaces.map((iface) => LAWS[iface.law](model, iface, scope)),
    );
  const laws = interfaces.map(({ first, coupling }, i) =>
    makers.get(interfaces)![i](scope, { dimension, normals, first, end: first + coupling.count }),
  );
  if (count > pointCount) laws.push(new PerfectLaw({ dimension, normals, first: pointCount, end: count }));
  return new InterfaceLaws(dimension, normals, count, laws);
}
