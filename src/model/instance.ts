import { InputError } from '../../base/errors.js';
import type { InterfaceLaw } from '../../interfaces/law.js';
import { nodesOf } from '../../mesh/cells.js';
import type { Load } from '../../substructures/loads.js';
import type { Material, MaterialOf } from '../../substructures/material.js';
import { type CreepState, relax, type Relaxation, relaxation } from '../../substructures/relaxation.js';
import { dofCount } from '../../substructures/solid.js';
import { StressReader } from '../../substructures/stress.js';
import { evaluateLaw } from './interface-law.js';
import { evaluateLoad, shapeForces } from './loads.js';
import { evaluateMaterial } from './materials.js';
import type { Model } from './model.js';
import { Scope } from './scope.js';

/** A model at one point of its variables: its materials, and its loads and interface laws at each step. */
export class Instance {
  private readonly uniform: (Material | undefined)[] = [];
  private readonly byCell: Material[] = [];

  constructor(
    readonly model: Model,
    readonly point: readonly number[],
  ) {}

  /** A material that varies in space is taken at the centre of each cell. */
  readonly materialOf: MaterialOf = (cell) => {
    const { solid, parts, materials } = this.model;
    const { material } = parts[solid.part[cell]];
    const known = this.uniform[material] ?? this.byCell[cell];
    if (known) return known;
    const scope = this.scope(0);
    const nodes = nodesOf(solid.cells, cell);
    for (const node of nodes) for (let k = 0; k < 3; k++) scope.slots[k] += solid.points[3 * node + k] / nodes.length;
    const value = evaluateMaterial(materials[material], scope, solid.kinematics);
    return materials[material].variesInSpace ? (this.byCell[cell] = value) : (this.uniform[material] = value);
  };

  scope(step: number): Scope {
    return new Scope(this.model, this.point, this.model.times[step]);
  }

  relaxationTime(material: number): number {
    const { relaxationTime } = this.model.materials[material];
    return relaxationTime ? this.scope(0).value(relaxationTime, 'positive') : Infinity;
  }

  relaxation(step: number, material: number): Relaxation {
    const { times } = this.model;
    return relaxation(times[step] - (times[step - 1] ?? 0), this.relaxationTime(material));
  }

  /** The stiffness of a material that only scales, over its stiffness at the reference point. */
  stiffnessRatio(material: number): number {
    const { change, scale, young } = this.model.materials[material];
    if (change !== 'scale') return 1;
    const scope = this.scope(0);
    const ratio =
      scope.compiled(scale)(scope.slots) / scope.compiled(scale)(new Scope(this.model, this.model.reference).slots);
    if (ratio > 0 && ratio < Infinity) return ratio;
    throw new InputError(
      `${young[0].where}: this must be above 0, and is not${scope.describe({ ...young[0], expression: scale })}.`,
    );
  }

  loads(step: number): Load[] {
    const scope = this.scope(step);
    return this.model.loads.map((term) => evaluateLoad(term, scope, scope.value(term.factor)));
  }

  /** The nodal forces of the loads. */
  forces(step: number): Float64Array {
    const { solid, loads } = this.model;
    const scope = this.scope(step);
    const forces = new Float64Array(dofCount(solid));
    for (const term of loads) {
      const factor = scope.value(term.factor);
      const shape = shapeForces(solid, term, scope);
      for (let i = 0; i < forces.length; i++) forces[i] += factor * shape[i];
    }
    return forces;
  }

  /** The displacement that is prescribed along the held directions, and zero elsewhere; undefined when all is zero. */
  prescribed(step: number): Float64Array | undefined {
    const { solid, supports, prescribed } = this.model;
    if (prescribed.every(({ expression }) => expression.kind === 'number' && expression.value === 0)) return undefined;
    const d = solid.dimension;
    const scope = this.scope(step);
    const u = new Float64Array(dofCount(solid));
    const values = new Float64Array(supports.sources.length);
    const forEachRestraint = (visit: (node: number, at: number, h: number) => void): void =>
      supports.nodes.forEach((node, h) => {
        for (let at = supports.offsets[h]; at < supports.offsets[h + 1]; at++) visit(node, at, h);
      });
    forEachRestraint((node, at) => {
      values[at] = scope.moveTo(solid.points, 3 * node).value(prescribed[supports.sources[at]]);
      for (let k = 0; k < d; k++) u[d * node + k] += values[at] * supports.duals[3 * at + k];
    });
    const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    forEachRestraint((node, at, h) => {
      let miss = values[at];
      for (let k = 0; k < d; k++) miss -= u[d * node + k] * supports.directions[3 * at + k];
      if (Math.abs(miss) <= 1e-3 * largest) return;
      const sources = Array.from(
        supports.sources.subarray(supports.offsets[h], supports.offsets[h + 1]),
        (source) => prescribed[source].where,
      );
      const position = solid.points.subarray(3 * node, 3 * node + d).join(', ');
      throw new InputError(
        `${[...new Set(sources)].join(' and ')}: these ask for different displacements of the node at (${position}). Keep their groups apart.`,
      );
    });
    return u;
  }

  law(step: number, count = this.model.pointCount): InterfaceLaw {
    return evaluateLaw(this.model, this.scope(step), count);
  }

  /** The state that a displacement makes at the end of a step, after the state `before`. */
  deform(step: number, before: CreepState | undefined, displacement: Float64Array): CreepState {
    const { solid, parts, creeps } = this.model;
    const temperature = this.temperature(step);
    if (!creeps) return { displacement, temperature };
    return relax(
      solid,
      parts.map(({ material }) => this.relaxation(step, material)),
      before,
      displacement,
      temperature,
    );
  }

  /** The state at the end of each step, from the displacements. */
  history(steps: readonly { readonly displacement: Float64Array }[]): CreepState[] {
    let state: CreepState | undefined;
    return steps.map(({ displacement }, step) => (state = this.deform(step, state, displacement)));
  }

  reader(state: CreepState): StressReader {
    return new StressReader(this.model.solid, this.materialOf, state);
  }

  /** The right-hand side of a step: the loads, less the internal forces that heat and creep leave at zero displacement. */
  drivingForces(step: number, before: CreepState | undefined): Float64Array {
    const forces = this.forces(step);
    if (this.model.creeps || this.model.temperatures.length > 0)
      this.reader(this.deform(step, before, new Float64Array(forces.length))).addInternalForces(forces, -1);
    return forces;
  }

  temperature(step: number): Float64Array | undefined {
    const { solid, temperatures } = this.model;
    if (temperatures.length === 0) return undefined;
    const { nodes, offsets } = solid.cells;
    const scope = this.scope(step);
    const values = new Float64Array(nodes.length);
    for (const { cells, change } of temperatures)
      for (const cell of cells)
        for (let at = offsets[cell]; at < offsets[cell + 1]; at++)
          values[at] += scope.moveTo(solid.points, 3 * nodes[at]).value(change);
    return values;
  }
}
