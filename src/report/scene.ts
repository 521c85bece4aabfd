// What the viewer draws of a model and of one solved point.
import { ELEMENT_TYPES, isSimplex } from '../../mesh/elements/types.js';
import { componentCount, COMPONENTS } from '../../substructures/solid.js';
import type { StepFields } from '../latin/step.js';
import type { Model } from '../model/model.js';
import { type CellFields, contactValues } from '../output/fields.js';
import { INVARIANTS, invariantsOf } from '../output/nodal.js';
import { pack, thinned } from '../output/packed.js';
import type { Extras } from '../output/vtu.js';
import type { StudySpec } from '../study/schema/study.js';
import type { Frame, Modal, Scene } from './content/data.js';
import { lifeMapView } from './life.js';
import { marksOf } from './marks.js';
import { type Extract, pick } from './skin.js';

/** A history keeps this many of its steps at most, and about this many bytes. */
const FRAMES = { count: 24, bytes: 4e6 };

/** The model alone, with no result. */
export function drawingOf(model: Model, spec: StudySpec, extract: Extract): Scene {
  const { skin } = extract;
  const interfaces = model.interfaces.map(({ name, law, first, coupling }) => ({
    name,
    contact: law === 'contact',
    first,
    positions: new Float32Array(coupling.positions.map((x, at) => x - skin.origin[at % 3])),
    normals: new Float32Array(coupling.normals),
    areas: new Float32Array(coupling.areas),
  }));
  const needsRemeshing = model.solid.cells.types.some((id) => !isSimplex(ELEMENT_TYPES[id])) || undefined;
  const marks = marksOf(model, spec, extract);
  return { skin, interfaces, marks, frames: [], recovered: true, needsRemeshing, maps: [] };
}

export function framesOf(
  model: Model,
  { sites, nodes }: Extract,
  steps: readonly StepFields[],
  stresses: readonly CellFields[],
): Frame[] {
  const { solid, times } = model;
  const count = componentCount(solid);
  const fixed = (values: Float32Array | Float64Array): Modal => ({ centre: pack(values), modes: [] });
  const bytes = 2 * (count + 1 + solid.dimension) * nodes.length;
  const latestFirst = [...steps.keys()].reverse();
  return thinned(latestFirst, Math.max(1, Math.min(FRAMES.count, FRAMES.bytes / bytes)))
    .reverse()
    .map((step) => {
      const { pressure, slip } = contactValues(model, steps[step]);
      const { wear } = steps[step];
      const { plastic } = stresses[step];
      const stress = pick(stresses[step].nodal, sites, count);
      return {
        time: times[step],
        stress: fixed(stress),
        mises: pack(invariantsOf(INVARIANTS.nodal_von_mises, stress, count)),
        displacement: fixed(pick(steps[step].displacement, nodes, solid.dimension)),
        pressure: fixed(pressure),
        slip: fixed(slip),
        ...(wear && { wear: fixed(wear.depth.subarray(0, model.pointCount)) }),
        ...(plastic && { plastic: fixed(pick(plastic.sites, sites)) }),
        state: steps[step].state,
      };
    });
}

/** The principal value of greatest size, with its sign, and each normal component. */
function residualMaps({ sites, skin }: Extract, residual: Float32Array): Scene['maps'] {
  const count = 2 * skin.dimension;
  const stress = pick(residual, sites, count);
  const [most, least] = [INVARIANTS.max_principal, INVARIANTS.min_principal].map((of) =>
    invariantsOf(of, stress, count),
  );
  const maps = [
    ['Residual stress', most.map((value, i) => (value >= -least[i] ? value : least[i]))] as const,
    ...COMPONENTS.slice(0, 3).map(
      (label, m) => [`Residual stress ${label}`, stress.filter((_, at) => at % count === m)] as const,
    ),
  ];
  return maps.map(([name, values]) => ({ name, values: pack(values), byVertex: true }));
}

export function mapsOf(
  extract: Extract,
  { errors, dissipation, goalErrors = {}, lives = [], residual }: Extras,
): Scene['maps'] {
  const maps = [
    ['Element error', errors],
    ['Dissipation error', dissipation],
    ...Object.entries(goalErrors).map(([name, shares]) => [`Error in ${name}`, shares] as const),
  ] as const;
  return [
    ...(residual ? residualMaps(extract, residual) : []),
    ...lives.map((map) => lifeMapView(extract, map)),
    ...maps.flatMap(([name, values]) => (values ? { name, values: pack(pick(values, extract.cells)) } : [])),
  ];
}
