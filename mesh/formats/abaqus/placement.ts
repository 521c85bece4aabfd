import { dot } from '../../../numerics/small.js';
import { across, cross, minus, norm, plus, times, unit, type Vector } from '../../vector.js';
import type { Deck, Fail } from './deck.js';

export type Placement = (point: Vector) => Vector;

function direction(along: Vector, fail: Fail): Vector {
  return norm(along) > 0 ? unit(along) : fail('these points do not define an axis. Give distinct points');
}

const readVector = (deck: Deck): Vector => [deck.real(), deck.real(), deck.real()];

/** The data of *INSTANCE: a translation, and after it a rotation in degrees about the axis from a to b. */
export function readPosition(deck: Deck): Placement | undefined {
  if (!deck.nextLine()) return undefined;
  const shift = readVector(deck);
  const moved: Placement = (point) => plus(point, shift);
  deck.scanner.skipLine();
  if (!deck.nextLine()) return moved;
  const [a, b, degrees] = [readVector(deck), readVector(deck), deck.real()];
  if (degrees === 0) return moved;
  const axis = direction(minus(b, a), deck.here());
  // Quarter turns are exact, so that a plane part stays in its plane.
  const exact = (value: number): number => (degrees % 90 === 0 ? Math.round(value) : value);
  const [cos, sin] = [Math.cos, Math.sin].map((f) => exact(f((degrees * Math.PI) / 180)));
  return (point) => {
    const arm = minus(moved(point), a);
    return plus(plus(plus(a, axis, dot(arm, axis) * (1 - cos)), arm, cos), cross(axis, arm), sin);
  };
}

/** The data of *SYSTEM: the origin, a point on the local x axis, and a point in the local xy plane. */
export function readSystem(deck: Deck): Placement | undefined {
  if (!deck.nextLine()) return undefined;
  const fail = deck.here();
  const origin = readVector(deck);
  if (!deck.hasField()) return (point) => plus(point, origin);
  const along = minus(readVector(deck), origin);
  deck.scanner.skipLine();
  const third = deck.nextLine() ? minus(readVector(deck), origin) : undefined;
  const x = direction(third ? along : across(along, [0, 0, 1]), fail);
  const y = direction(third ? across(third, x) : cross([0, 0, 1], x), fail);
  const z = cross(x, y);
  return (point) => plus(origin, plus(plus(times(x, point[0]), y, point[1]), z, point[2]));
}

export function fromCylindrical([r, degrees, z]: Vector): Vector {
  const angle = (degrees * Math.PI) / 180;
  return [r * Math.cos(angle), r * Math.sin(angle), z];
}
