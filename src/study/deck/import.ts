// A whole static deck, as a study.
import { dirname, relative } from 'node:path';
import { refuseAt } from '../../../mesh/formats/abaqus/card.js';
import type { StudyInput } from '../schema/study.js';
import { parseStudy, type Study } from '../study.js';
import { readBolts } from './bolts.js';
import { readDistributed } from './distributed.js';
import { StudyDraft } from './draft.js';
import { readForces } from './forces.js';
import { readInterfaces } from './interfaces.js';
import { readMaterials } from './materials.js';
import { readNodal } from './nodal.js';
import { readOutputs } from './outputs.js';
import { DeckPoints } from './points.js';
import { readModel, readParts } from './sections.js';
import { DeckSource } from './source.js';
import { keyOfName, Timeline } from './steps.js';
import { readSupports } from './supports.js';
import { NodalTemperatures, temperatureReader } from './temperatures.js';
import { checkVocabulary } from './vocabulary.js';

export interface ImportedDeck {
  readonly study: StudyInput;
  /** What is solved otherwise than the deck's own program would. */
  readonly warnings: readonly string[];
  /** The output requests that no quantity stands for. */
  readonly skipped: readonly string[];
  /** The place in the deck that each entry came from, by its dotted key. */
  readonly origins: ReadonlyMap<string, string>;
}

/** The order of the keys. The mesh comes last, since its sets may be long. */
const KEYS = `title model thickness variables time tables fields definitions materials substructures bonds frames points
  interfaces ties cyclic couplings supports loads quantities equations mesh`.split(/\s+/) as (keyof StudyInput)[];

function warnOfProcedures(draft: StudyDraft, { steps, points, split, followsPath }: Timeline): void {
  const { source } = draft;
  const large = source
    .all('STEP')
    .find(({ parameters }) => parameters.has('NLGEOM') && keyOfName(parameters.get('NLGEOM')!) !== 'NO');
  if (large)
    draft.warn(
      large,
      'NLGEOM is not followed: strains and rotations are taken as small, so tension does not stiffen a part, and loads keep their directions',
    );
  const coarser = steps.find(
    ({ start, end, increments }) => increments > split * points.filter((time) => time > start && time <= end).length,
  );
  if (coarser && followsPath)
    draft.warn(
      coarser.card,
      'this step is solved in fewer increments than its first one asks for. Raise time.steps to see whether that matters',
    );
  const damped = source.all('STATIC', 'CONTACTCONTROLS').find(({ parameters }) => parameters.has('STABILIZE'));
  if (damped) draft.warn(damped, 'STABILIZE is not followed: the step is solved with no damping');
  // With no data, the keyword only ends an earlier one.
  for (const card of source.all('CONTACTINTERFERENCE').filter((one) => source.lines(one).length > 0)) {
    if (!card.parameters.has('SHRINK') || !steps[0].cards.includes(card))
      refuseAt(
        card,
        `${card.title} is supported only with SHRINK, in the first step. Remove it, and give the study a "gap"`,
      );
    if (followsPath) draft.warn(card, 'the interference comes on at once, where the deck brings it on over the step');
  }
}

/** Reads a deck into a study whose file would lie in `folder`. */
export function importDeck(file: string, folder = dirname(file)): ImportedDeck {
  const source = new DeckSource(file);
  checkVocabulary(source.cards);
  const draft = new StudyDraft(source);
  const { study } = draft;
  const path = relative(folder, file).replaceAll('\\', '/');
  const rubs = source.all('FRICTION').some((card) => source.number(source.lines(card, 1)[0], 0) > 0);
  const timeline = new Timeline(
    source,
    source.all('PLASTIC').length > 0 || (rubs && source.all('CONTACTPAIR').length > 0),
  );
  warnOfProcedures(draft, timeline);
  readModel(draft);
  const temperatures = new NodalTemperatures(source, timeline);
  const parts = readParts(draft, (nodes) => temperatures.areAlike(nodes));
  const densities = readMaterials(draft, parts, temperatureReader(draft, timeline, temperatures, path));
  readInterfaces(draft, parts);
  const points = new DeckPoints(draft);
  const [held, loaded] = (['BOUNDARY', 'CLOAD'] as const).map((keyword) => readNodal(source, timeline, keyword));
  for (const nodal of [held, loaded]) points.warnOfRotations(nodal);
  readBolts(draft, timeline, held, loaded);
  const supported = readSupports(draft, timeline, points, held);
  readForces(draft, timeline, points, loaded);
  readDistributed(draft, timeline, held, parts, densities);
  const skipped = readOutputs(draft, parts, points, supported);

  const [heading] = source.all('HEADING').flatMap((card) => source.lines(card));
  study.title = heading?.fields.join(', ');
  const [end, later] = timeline.points;
  const time = {
    ...(later ? { points: timeline.points } : end !== 1 && { end }),
    ...(timeline.split > 1 && { steps: timeline.split }),
  };
  if (Object.keys(time).length > 0) study.time = time;
  study.bonds = 'shared-nodes';
  study.mesh = { file: path, imported: true, sets: Object.keys(draft.sets).length > 0 ? draft.sets : undefined };
  // A round trip drops the keys that have no value.
  const ordered = JSON.parse(JSON.stringify(Object.fromEntries(KEYS.map((key) => [key, study[key]]))));
  return { study: ordered, warnings: [...draft.warnings.values()], skipped, origins: draft.origins };
}

/** The study of a deck. Its messages give the deck's lines. */
export function openDeck(file: string, options: Iterable<[string, unknown]>, warn: (text: string) => void): Study {
  const { study: data, warnings, origins } = importDeck(file);
  warnings.forEach((text) => warn(text));
  const study = parseStudy(data, file, options);
  const where: Study['where'] = (...path) => {
    const place = origins.get(path.slice(0, 2).join('.')) ?? origins.get(String(path[0])) ?? file;
    return place + study.where(...path).slice(file.length);
  };
  return { ...study, where };
}
