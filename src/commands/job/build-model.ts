import { shareAll } from '../../../base/shared.js';
import type { Mesh } from '../../../mesh/mesh.js';
import { freeRigidModes } from '../../../substructures/rigid.js';
import { buildConstraints } from '../../model/constraints/constraints.js';
import { loadsOnPoints } from '../../model/constraints/points.js';
import { buildCycles } from '../../model/cycles.js';
import { Groups } from '../../model/geometry/groups.js';
import { buildParts } from '../../model/geometry/parts.js';
import { Selection } from '../../model/geometry/selection.js';
import { buildSolid } from '../../model/geometry/solid.js';
import { withAdjoints } from '../../model/instance/adjoint-limits.js';
import { findFreeMotions } from '../../model/instance/free-motion.js';
import { checkPoint } from '../../model/instance/ranges.js';
import { checkHeld } from '../../model/instance/rigid-motion.js';
import { buildInterfaces, traceOfInterfaces } from '../../model/interfaces/build.js';
import { withConstraints } from '../../model/interfaces/constraint-law.js';
import { listedPairs } from '../../model/interfaces/listed.js';
import { bondsOfSections, buildPreloads, cutSections } from '../../model/interfaces/preloads.js';
import { buildRandomField } from '../../model/interfaces/random-fields.js';
import { importFields, warnOutsideData } from '../../model/loads/imported.js';
import { buildLoads } from '../../model/loads/loads.js';
import { statedLoads } from '../../model/loads/stated.js';
import { buildSupports } from '../../model/loads/supports.js';
import { withSprings } from '../../model/materials.js';
import type { Model } from '../../model/model.js';
import { warnOfLocking, yields } from '../../model/plasticity.js';
import { Scope } from '../../model/scope.js';
import { stepTimes, warnOfMissedPeaks } from '../../model/times.js';
import { buildQuantities } from '../../quantities/build.js';
import { withCrackTips } from '../../quantities/crack.js';
import type { Study } from '../../study/study.js';
import type { Variables } from '../../study/variables.js';

/** Joins a study to its mesh, and checks all that can be checked without a solve. */
export function buildModel(study: Study, variables: Variables, mesh: Mesh, warn: (text: string) => void): Model {
  const { names, varying, reference } = variables;
  const imported = importFields(study, names, mesh.dimension, warn);
  const groups = new Groups(study, names, withCrackTips(new Groups(study, names, mesh, imported)), imported);
  const { solid: whole, tags, bonds: sharing } = buildSolid(groups, listedPairs(study), warn);
  const { selection, sections } = cutSections(new Selection(groups, whole, warn));
  const { solid } = selection;
  const given = buildSupports(selection);
  const fromZero = stepTimes(study, names);
  // Random fields live on the interfaces, so what comes before those cannot depend on them.
  const early = { varying, imported, fields: [] };
  const scopes = fromZero.map((time) => new Scope(early, reference, time));
  const {
    interfaces: paired,
    boundary,
    bonds: touching,
  } = buildInterfaces(selection, given.supports, bondsOfSections(selection, sections), scopes);
  const { interfaces: joints, preloads } = buildPreloads(selection, sections, paired);
  const constraints = buildConstraints(selection);
  const interfaces = withConstraints(selection, joints, constraints.binding);
  const fields = variables.fields.map((field) => buildRandomField(field, selection, interfaces));
  const { parts, materials: formulas } = buildParts(selection, new Scope({ ...early, fields }, reference));
  const materials = withSprings(formulas, given.springs, (cell) => parts[solid.part[cell]].material);
  const trace = traceOfInterfaces(interfaces);
  const freeMotions = findFreeMotions(solid, given.restraining, interfaces, trace, boundary.maps?.[0]);
  const supports = given.pinned(freeMotions.map(({ pin }) => pin));
  const creeps = materials.some(({ relaxationTime }) => relaxationTime);
  const times = fromZero.slice(creeps ? 0 : 1);
  const cycles = buildCycles(study, names, times);
  const bonds = new Map(
    [...sharing, ...touching].map(([a, b]) => [`${a} ${b}`, [parts[a].name, parts[b].name] as const]),
  );
  const { loads, temperatures } = buildLoads(selection, { parts, materials });
  const built: Model = shareAll({
    ...{ file: study.file, solid, tags, parts, materials, interfaces, times, creeps, varying, reference },
    cycles,
    boundary,
    bonds: [...bonds.values()],
    pointCount: interfaces.reduce((sum, { coupling }) => sum + coupling.count, 0),
    trace,
    freeMotions,
    supports: supports.supports,
    prescribed: supports.prescribed,
    springs: supports.springs,
    preloads,
    ...(yields({ materials }) && { statedLoads: statedLoads(study, names) }),
    rigidModes: freeRigidModes(solid, supports.restraining),
    loads: [...loads, ...loadsOnPoints(constraints.builder)],
    temperatures,
    quantities: buildQuantities(study, variables, { selection, interfaces, supports, constraints, times, cycles }),
    fields,
    imported,
    solver: study.spec.solver,
  });
  const model = withAdjoints(built, study.spec.adapt?.quantity);
  warnOutsideData(study, model, warn);
  warnOfMissedPeaks(study, names, fromZero, warn);
  checkPoint(model, reference);
  checkHeld(model, warn, typeof study.spec.mesh === 'object' && study.spec.mesh.imported);
  warnOfLocking(model, warn);
  return model;
}
