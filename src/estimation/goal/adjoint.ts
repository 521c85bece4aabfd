import { InterfaceLaws } from '../../../interfaces/laws/local-stage.js';
import { MAX_NODES } from '../../../mesh/elements/types.js';
import { dot } from '../../../numerics/small.js';
import { Element } from '../../../substructures/element.js';
import type { MaterialOf } from '../../../substructures/material.js';
import type { MaterialState } from '../../../substructures/materials/law.js';
import { dofCount } from '../../../substructures/solid.js';
import type { Engine } from '../../latin/engine.js';
import { solveStep } from '../../latin/solve-step.js';
import type { StepFields } from '../../latin/step.js';
import { bodyForce } from '../../model/instance/free-motion.js';
import { Instance } from '../../model/instance/instance.js';
import { interfaceForces, joinForces } from '../../model/interfaces/face-forces.js';
import type { Spring } from '../../model/terms.js';
import type { Case } from '../energy/estimator.js';
import type { Extractor } from './extractor.js';

/**
 * The adjoint problem of a quantity, with the contact state frozen. Its time runs backwards from the quantity's. Read
 * that way it is the same creep problem, under the extractor applied at once and then held; so it has the model's own
 * factors, and one solution serves every time of the history.
 */
export class Adjoint extends Instance {
  constructor(
    private readonly primal: Instance,
    /** The solution's step, whose stiffness the adjoint has throughout. */
    private readonly at: number,
    private readonly extractor: Extractor,
    private readonly contact: Uint8Array,
    times: readonly number[],
  ) {
    super({ ...primal.model, times, loads: [], temperatures: [] }, primal.point);
  }

  /** Writes the extractor's stress in a cell at a step, as far as it has relaxed or crept. False where there is none. */
  prestress(step: number, cell: number, out: Float64Array): boolean {
    const { stresses, crept } = this.extractor;
    const stress = stresses?.get(cell);
    if (!stress) return false;
    const { parts, solid, times } = this.model;
    const remaining = Math.exp(-times[step] / this.relaxationTime(parts[solid.part[cell]].material));
    for (let m = 0; m < 6; m++) out[m] = -(crept ? 1 - remaining : remaining) * stress[m];
    return true;
  }

  override forces(step: number): Float64Array {
    const forces = this.extractor.forces?.slice() ?? new Float64Array(dofCount(this.model.solid));
    const element = new Element(this.model.solid);
    const [stress, local] = [new Float64Array(6), new Float64Array(3 * MAX_NODES)];
    for (const cell of this.extractor.stresses?.keys() ?? []) {
      const table = element.bind(cell);
      this.prestress(step, cell, stress);
      local.fill(0);
      for (let q = 0; q < table.count; q++) element.addForces(stress, -element.moveTo(table, q), local);
      element.scatter(local, forces);
    }
    return forces;
  }

  override materialsAt(): MaterialOf {
    return this.primal.materialsAt(this.at);
  }

  override stiffnessRatio(material: number): number {
    return this.primal.stiffnessRatio(material, this.at);
  }

  override springStiffness(spring: Spring): number {
    return this.primal.springStiffness(spring, this.at);
  }

  override prescribed(): Float64Array | undefined {
    return this.extractor.prescribed;
  }

  override interfaceLaws(_step: number, count = this.model.pointCount): InterfaceLaws {
    const { dimension, normals, laws } = this.primal.interfaceLaws(0, count);
    const { opening } = this.extractor;
    const gaps = new Float64Array(count);
    opening?.sample.points.forEach((j, i) => {
      gaps[this.model.interfaces[opening.iface].first + j] += opening.gap * opening.sample.shares[i];
    });
    return new InterfaceLaws(
      dimension,
      normals,
      count,
      laws.map((law) => law.frozen(this.contact, gaps)),
    );
  }

  /** Each step as the estimators take it; undefined if one has no solution. */
  solve(engine: Engine): Case[] | undefined {
    const cases: Case[] = [];
    // A displacement is read with the free motions taken out, so a body force balances its extractor.
    const { forces, loads: own = [] } = this.extractor;
    const loads = [
      ...own,
      ...(forces ? this.model.freeMotions.map((free) => bodyForce(free, -dot(forces, free.shape))) : []),
    ];
    let before: { fields: StepFields; state: MaterialState } | undefined;
    for (const step of this.model.times.keys()) {
      const fields = solveStep(engine, [{ instance: this, before }], step)[0].fields?.();
      if (!fields) return undefined;
      before = { fields, state: this.deform(step, before?.state, fields.displacement) };
      cases.push({
        deformation: before.state,
        loads: [...loads, ...this.springLoads(step, fields.displacement)],
        faceForces: joinForces([interfaceForces(this.model, fields.traction), this.extractor.faceForces ?? []].flat()),
        prestress: this.extractor.stresses && ((cell, _x, out) => this.prestress(step, cell, out)),
      });
    }
    return cases;
  }
}
