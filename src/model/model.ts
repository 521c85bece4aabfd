import type { Coupling } from '../../interfaces/mortar/coupling.js';
import type { Proximity } from '../../interfaces/surfaces/proximity.js';
import type { Cells } from '../../mesh/elements/cells.js';
import type { Limits } from '../../stochastic/port.js';
import type { RigidMode } from '../../substructures/rigid.js';
import type { Solid } from '../../substructures/solid.js';
import type { Restraint, Supports } from '../../substructures/supports.js';
import type { ImportedField } from '../study/fields/lookup.js';
import type { Formula } from '../study/names.js';
import type { Cycles } from './cycles.js';
import type { LifeSensor } from './life.js';
import type { StatedLoad } from './loads/stated.js';
import type { MaterialFormulas } from './materials.js';
import type { RandomField } from './random-fields.js';
import type { Probe } from './sensor.js';
import type { LinearConstraints, LoadTerm, Spring } from './terms.js';
import type { Trace } from './trace.js';

/** An interface. Its points are those from `first` on in the model's list of interface points. */
export interface ModelInterface {
  readonly name: string;
  readonly law: 'contact' | 'perfect' | 'cyclic' | 'constraint';
  readonly parts: readonly [string, string];
  /** The faces of the solid that each side was paired from. */
  readonly faces: readonly [Int32Array, Int32Array];
  readonly coupling: Coupling;
  readonly first: number;
  /** How many of its points are the interface proper. The others lie across clearances beside it, and may close. */
  readonly proper: number;
  readonly friction?: Formula;
  readonly gap?: Formula;
  /** Archard's coefficient. */
  readonly wear?: Formula;
  /** Drawn gaps below this count as none. */
  readonly adjust?: Formula;
  /** Whether drawn overlaps count as none, however deep. */
  readonly overlap?: 'removed';
  /** The surface of the obstacle that is the side opposite the slave. */
  readonly obstacle?: Formula;
  /** With cyclic symmetry: the 3 × 3 rotation by one sector, which the coupling's `turns` count. */
  readonly turn?: Float64Array;
  /** What ties its points together, if it stands for the model's equations, couplings and timed supports. */
  readonly constraints?: LinearConstraints;
}

/** The perfect interface `iface` carries the tension `force` up to the time `until`, and keeps its overlap after. */
export interface Preload {
  readonly iface: number;
  readonly force: Formula;
  /** Whether `force` is the overlap itself. */
  readonly shortens?: true;
  readonly until: number;
}

/** The boundary of the solid, and what each node of it is near. */
export interface Boundary {
  readonly faces: Int32Array;
  readonly cells: Cells;
  /** With cyclic symmetry: the rigid maps, 3 × 4, onto the sectors on either hand. */
  readonly maps?: readonly Float64Array[];
  readonly splits?: number;
  readonly proximity: Proximity;
}

/** Rigid motions of an assembly that nothing holds. They are orthonormal over its volume, and each is zero at the pins of those before it. */
export interface FreeMotion {
  /** Its `body` is the one that has the pin. */
  readonly mode: RigidMode;
  readonly cells: Int32Array;
  /** The motion v at the nodes, and the nodal forces of a body force v. */
  readonly shape: Float64Array;
  readonly weights: Float64Array;
  readonly pin: Omit<Restraint, 'source'>;
}

export interface Quantity {
  readonly name: string;
  readonly where: string;
  readonly failure?: Limits;
  readonly error?: 'estimate' | 'bounds';
  /** What is read from the fields, or else a formula, whose scope has the quantities after the variables. */
  readonly probe?: Probe;
  readonly formula?: Formula;
  /** A life has neither, since it reads both the fields and the variables. */
  readonly life?: LifeSensor;
}

/** A study and its mesh, checked and ready to solve at any point. It is plain data, which workers share. */
export interface Model {
  readonly file: string;
  readonly solid: Solid;
  /** The number in the mesh file of each cell of the solid. */
  readonly tags: Float64Array;
  readonly parts: readonly { readonly name: string; readonly material: number }[];
  /** Substructures that touch and were not listed, by name. */
  readonly bonds: readonly (readonly [string, string])[];
  readonly materials: readonly MaterialFormulas[];
  readonly interfaces: readonly ModelInterface[];
  readonly boundary: Boundary;
  /** The number of interface points, and their two sides' displacements in terms of the nodes'. */
  readonly pointCount: number;
  readonly trace: Trace;
  readonly supports: Supports;
  /** The value that each source of restraints prescribes. */
  readonly prescribed: readonly Formula[];
  readonly springs: readonly Spring[];
  readonly rigidModes: readonly RigidMode[];
  readonly freeMotions: readonly FreeMotion[];
  readonly loads: readonly LoadTerm[];
  /** Only where materials yield. */
  readonly statedLoads?: readonly StatedLoad[];
  readonly preloads: readonly Preload[];
  readonly temperatures: readonly { readonly cells: Int32Array; readonly change: Formula }[];
  /** The time at the end of each step. A model that creeps begins with an elastic step at time zero. */
  readonly times: readonly number[];
  readonly cycles?: Cycles;
  readonly creeps: boolean;
  readonly quantities: readonly Quantity[];
  /** The variables that a point sets, and the point at which the operators are prepared. */
  readonly varying: readonly string[];
  readonly reference: readonly number[];
  readonly fields: readonly RandomField[];
  readonly imported?: readonly ImportedField[];
  readonly solver: { readonly tolerance: number; readonly maxIterations: number; readonly pieces?: number };
}

/** The substructures of a body, for messages. */
export function bodyName({ solid, parts }: Pick<Model, 'solid' | 'parts'>, body: number): string {
  const inside = new Set<number>();
  const outside = new Set<number>();
  let node = -1;
  solid.part.forEach((part, cell) => {
    const first = solid.cells.nodes[solid.cells.offsets[cell]];
    (solid.body[first] === body ? inside : outside).add(part);
    if (solid.body[first] === body) node = first;
  });
  const names = [...inside].map((part) => `"${parts[part].name}"`).join(' + ');
  const near = Array.from(solid.points.subarray(3 * node, 3 * node + solid.dimension), (x) => +x.toPrecision(4));
  return [...inside].some((part) => outside.has(part)) ? `the piece of ${names} at (${near.join(', ')})` : names;
}
