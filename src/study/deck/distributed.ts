// *DLOAD and *DSLOAD: pressures, tractions, gravity and rotation.
import { type Card, type DataLine, refuseAt } from '../../../mesh/formats/abaqus/card.js';
import { norm, unit } from '../../../mesh/vector.js';
import type { Value } from '../schema/values.js';
import { groupedBy, product, type StudyDraft, tidy } from './draft.js';
import { cover, type NodalCourses } from './nodal.js';
import type { DeckPart } from './sections.js';
import type { DeckSource, Located, Target } from './source.js';
import { type Course, Courses, keyOfName, type Setting, signatureOf, type Timeline } from './steps.js';

/** What a later line must have in common with an earlier one to replace it. It acts on one face, or on some elements. */
interface Distributed {
  readonly keyword: string;
  readonly label: 'P' | 'TRVEC' | 'GRAV' | 'CENTRIF' | 'B';
  /** A unit direction, after the origin of a rotation. */
  readonly geometry: readonly number[];
  readonly face?: number;
  readonly elements?: Target;
}

/** Each different pressure is a load of its own, with a vector over the whole model. */
const MAX_PRESSURES = 500;
const BODY_AXES: Record<string, number | undefined> = { BX: 0, BR: 0, BY: 1, BZ: 2 };

function direction(source: DeckSource, line: DataLine, from: number): number[] {
  const given = source.numbers(line, from, 3);
  return norm(given) > 0 ? unit(given).map(tidy) : refuseAt(line, 'this load has no direction. Give one');
}

class DistributedLoads {
  readonly courses: Courses<string>;
  readonly loads = new Map<string, Distributed>();
  readonly surfaces: Target[] = [];

  constructor(
    private readonly draft: StudyDraft,
    timeline: Timeline,
    private readonly held: NodalCourses,
  ) {
    const { abaqus } = draft.source;
    this.courses = new Courses(timeline.steps.length, abaqus);
    timeline.steps.forEach(({ cards }, step) => {
      // To CalculiX the two keywords are one.
      const [elements, surfaces] = ['DLOAD', 'DSLOAD'].map((name) =>
        timeline.renews(step, ...(abaqus ? [name] : ['DLOAD', 'DSLOAD'])),
      );
      this.courses.begin(step, (key) => (this.loads.get(key)!.keyword === 'DLOAD' ? elements : surfaces));
      for (const card of cards.filter(({ name }) => /^DS?LOAD$/.test(name))) {
        const timing = timeline.timingOf(card);
        for (const line of draft.source.lines(card))
          this.readLine(card, line, { ...draft.source.magnitude(line, 2), ...timing, step, place: line.place });
      }
    });
  }

  private set(key: string, load: Distributed, setting: Setting): void {
    this.loads.set(key, load);
    this.courses.set(key, setting, true);
  }

  private readLine({ name: keyword, title }: Card, line: DataLine, setting: Setting): void {
    const { source, study } = this.draft;
    const [written, label] = [source.text(line, 0), keyOfName(source.text(line, 1))];
    const [, kind, side, ofNode] = /^(P|TRVEC)([1-6]?)(NP)?$/.exec(label) ?? [];
    const elements = (): Target =>
      written ? source.target('element', written, line) : { kind: 'element', members: source.solids };
    if (kind && (side ? keyword === 'DLOAD' || !source.abaqus : keyword === 'DSLOAD' || !source.abaqus)) {
      const surface = side ? undefined : source.surface(written, line);
      if (surface?.kind === 'node') refuseAt(line, 'a surface of nodes takes no distributed load. List element faces');
      if (surface?.name && !this.surfaces.some(({ name }) => name === surface.name)) this.surfaces.push(surface);
      const geometry = kind === 'P' ? [] : direction(source, line, 3);
      const own = ofNode ? this.networkPressure(line, setting) : setting;
      const prefix = [kind, geometry, source.abaqus ? (surface?.name ?? keyword) : ''].join(' ');
      for (const face of surface?.members ?? elements().members.map((cell) => source.faceOf(cell, `S${side}`, line)))
        this.set(`${prefix} ${face}`, { keyword, label: kind as 'P', geometry, face }, own);
      return;
    }
    // In an axisymmetric model of Abaqus, z is the axis.
    const axis = label === 'BZ' && study.model === 'axisymmetric' ? 1 : BODY_AXES[label];
    if (keyword !== 'DLOAD' || (axis === undefined && label !== 'GRAV' && label !== 'CENTRIF'))
      refuseAt(line, `the load ${label} of ${title} is not supported, and it could change the answer. Remove it`);
    const geometry =
      axis !== undefined
        ? [0, 1, 2].map((k) => +(k === axis))
        : [
            ...(label === 'GRAV' ? [] : source.numbers(line, 3, 3)),
            ...direction(source, line, label === 'GRAV' ? 3 : 6),
          ];
    const load: Distributed = {
      keyword,
      label: axis === undefined ? (label as 'GRAV') : 'B',
      geometry,
      elements: elements(),
    };
    const key = [load.label, geometry, keyOfName(written)].join(' ');
    if (setting.step > 0 && !this.courses.all.get(key)?.[setting.step]) this.checkAlone(load, setting);
    this.set(key, load, setting);
  }

  /** The programs differ on whether a body load with another set or direction replaces an earlier one. */
  private checkAlone({ label, geometry, elements }: Distributed, setting: Setting): void {
    const inSet = new Set(elements!.members);
    for (const [key, other] of this.loads)
      if (
        other.label === label &&
        (label !== 'B' || String(other.geometry) === String(geometry)) &&
        this.courses.all.get(key)![setting.step]?.some(({ step }) => step < setting.step) &&
        other.elements!.members.some((cell) => inSet.has(cell))
      )
        this.draft.warn(
          setting,
          `this ${label === 'B' ? 'body force' : label} adds to that of an earlier step, whose set or direction differs. To replace that, use OP=NEW`,
        );
  }

  /** CalculiX may take a pressure from the second degree of freedom of a node. */
  private networkPressure(line: DataLine, setting: Setting): Setting {
    const { source } = this.draft;
    const [node] = source.target('node', source.text(line, 2), line).members;
    const course = this.held.courses.all.get(6 * node + 1) ?? [];
    const own = course[setting.step]?.[0];
    if (own?.step === setting.step && course.slice(setting.step).every((later) => later?.[0] === own)) return own;
    return refuseAt(
      line,
      "a pressure from a node is supported only if this step's *BOUNDARY gives it, once. Give a number",
    );
  }
}

function addFaceLoads(draft: StudyDraft, timeline: Timeline, { courses, loads, surfaces }: DistributedLoads): void {
  const onFaces = [...courses.all].filter(([key]) => loads.get(key)!.face !== undefined);
  const alike = groupedBy(onFaces, ([key, course]) => `${key.replace(/\d+$/, '')} ${signatureOf(course)}`);
  if (alike.length > MAX_PRESSURES)
    refuseAt(
      alike[MAX_PRESSURES][0][1].flat().find(Boolean)!,
      `more than ${MAX_PRESSURES} different pressures are not supported. Remove them, import the deck, and give the pressure as a field`,
    );
  for (const own of alike) {
    const [[key, course]] = own;
    const at = course.flat().find((one) => one?.value);
    const { label, geometry } = loads.get(key)!;
    for (const target of at
      ? cover(
          'face',
          own.map(([other]) => loads.get(other)!.face!),
          surfaces,
        )
      : []) {
      const group = draft.group(target, 'pressed');
      const size = timeline.expression(draft, course, `p_${group}`);
      draft.push(
        'loads',
        label === 'P' ? { group, pressure: size } : { group, traction: along(draft, geometry, size, at!) },
        at!,
      );
    }
  }
}

function along(draft: StudyDraft, direction: readonly number[], size: Value, at: Located): Value[] {
  const { dimension } = draft.source.mesh;
  if (direction[dimension]) refuseAt(at, 'this load leaves the plane of the model. Mend its direction');
  return direction.slice(0, dimension).map((share) => product(share, size));
}

function addRotation(draft: StudyDraft, timeline: Timeline, alike: readonly Distributed[], course: Course): void {
  const { peak, level } = timeline.factored(draft, course);
  if (timeline.rowsOf(course).some(([, value]) => value < 0))
    refuseAt(peak, 'the square of a speed cannot be negative. Mend it');
  const [{ geometry }] = alike;
  const speed = peak.name
    ? `30 / pi * sqrt(${draft.constant('', peak)})`
    : draft.constant('rpm', { value: +((30 / Math.PI) * Math.sqrt(peak.value)).toPrecision(10) });
  const axisymmetric = draft.study.model === 'axisymmetric' && !geometry[0] && !geometry[2];
  const rotation = {
    rpm: product(speed, `sqrt(${level})`),
    origin: axisymmetric ? [0, 0, 0] : geometry.slice(0, 3),
    axis: geometry.slice(3),
  };
  const cells = alike.flatMap(({ elements }) => elements!.members);
  if (cells.length === draft.source.solids.length && new Set(cells).size === cells.length)
    draft.push('loads', { rotation }, peak);
  else
    for (const { elements } of alike) draft.push('loads', { group: draft.group(elements!, 'turning'), rotation }, peak);
}

/** `densities` are those of the parts. */
export function readDistributed(
  draft: StudyDraft,
  timeline: Timeline,
  held: NodalCourses,
  parts: readonly DeckPart[],
  densities: readonly (Value | undefined)[],
): void {
  const all = new DistributedLoads(draft, timeline, held);
  addFaceLoads(draft, timeline, all);
  const inBodies = [...all.courses.all]
    .map(([key, course]) => ({ ...all.loads.get(key)!, course, at: course.flat().find((one) => one?.value)! }))
    .filter(({ elements, at }) => at && elements?.members.length);
  for (const alike of groupedBy(inBodies, ({ label, geometry, course }) =>
    [label, geometry, signatureOf(course)].join(' '),
  )) {
    const [{ label, geometry, course, at }] = alike;
    if (label === 'CENTRIF') {
      addRotation(draft, timeline, alike, course);
      continue;
    }
    const size = timeline.expression(draft, course, label === 'GRAV' ? 'gravity' : 'body_force');
    for (const { elements } of alike) {
      const inSet = new Set(elements!.members);
      if (label === 'B')
        draft.push(
          'loads',
          { group: draft.group(elements!, 'heavy'), bodyForce: along(draft, geometry, size, at) },
          at,
        );
      for (const [i, part] of label === 'B' ? [] : parts.entries()) {
        const members = part.elements.members.filter((cell) => inSet.has(cell));
        if (members.length === 0) continue;
        const density =
          densities[i] ?? refuseAt(at, `gravity needs a *DENSITY for the material of ${part.name}. Add it`);
        const whole = members.length === part.elements.members.length;
        const group = whole
          ? part.group
          : draft.group(members.length === inSet.size ? elements! : { kind: 'element', members }, 'heavy');
        draft.push('loads', { group, bodyForce: along(draft, geometry, product(density, size), at) }, at);
      }
    }
  }
}
