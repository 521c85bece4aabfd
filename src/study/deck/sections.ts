// Which elements make each substructure, and the kind of model that their types ask for.
import { type Card, refuseAt } from '../../../mesh/formats/abaqus/card.js';
import type { PartInstance } from '../../../mesh/formats/abaqus/instance.js';
import { required, unquoted } from '../../../mesh/formats/abaqus/keyword.js';
import { abaqusType, modelOfType, unsupportedElement } from '../../../mesh/formats/abaqus/types.js';
import { DisjointSets } from '../../../base/disjoint-sets.js';
import { nodesOf, typeOf } from '../../../mesh/elements/cells.js';
import type { StudyInput } from '../schema/study.js';
import { groupedBy, type StudyDraft } from './draft.js';
import type { DeckSource, Target } from './source.js';
import { keyOfName } from './steps.js';

/** The elements of one *SOLID SECTION in one instance, or those of a *RIGID BODY that have none. */
export interface DeckPart {
  readonly card: Card;
  readonly owner: PartInstance;
  readonly elements: Target;
  readonly name: string;
  readonly group: string;
}

export function readModel(draft: StudyDraft): void {
  const { source, study } = draft;
  const { dimension } = source.mesh;
  for (const { card } of source.placed('ELEMENT')) {
    const name = keyOfName(required(card, 'TYPE'));
    const known = abaqusType(name);
    if (!known || name.startsWith('D'))
      refuseAt(
        card,
        unsupportedElement(0, name).replace('element 0 is', 'these elements are').replace('Remove it', 'Remove them'),
      );
    if (known.type.dimension < dimension) continue;
    if (source.abaqus && /^(C3D8|CPE4|CAX4)$/.test(name))
      draft.warn(
        card,
        `Abaqus averages the change of volume over a ${name}. Here it is integrated in full, which is stiffer`,
      );
    if (/^(C3D6|CAX3)$/.test(name))
      draft.warn(card, `${name} elements are integrated in full, where the deck's own program uses fewer points`);
    if (!source.abaqus && known.type.order === 1 && source.all('PLASTIC').length > 0)
      draft.warn(
        card,
        'where linear elements yield, their change of volume is averaged, so they lock less than in CalculiX',
      );
    const model = (dimension === 2 ? modelOfType(name) : undefined) as StudyInput['model'];
    if (dimension === 2 && (!model || (study.model ?? model) !== model))
      refuseAt(card, `${name} elements make another kind of model than the others, and a study has one. Use one kind`);
    study.model = model;
  }
}

function readThickness(draft: StudyDraft, parts: readonly DeckPart[]): void {
  const { source, study } = draft;
  if (!study.model?.startsWith('plane')) return;
  for (const { card } of parts.filter((part) => part.card.name === 'SOLIDSECTION')) {
    const [line] = source.lines(card);
    const thickness = (line && source.number(line, 0)) || 1;
    if ((study.thickness ??= thickness) !== thickness)
      refuseAt(
        card,
        `this section is ${thickness} thick and another ${study.thickness}, but a plane model has one thickness`,
      );
    if (study.model === 'plane-stress' && !source.abaqus)
      draft.warn(
        card,
        'CalculiX solves plane stress as one layer of solids, which is stiffer where the thickness is not small. Here the stress across the plane is exactly zero',
      );
  }
}

function solidsOf(source: DeckSource, card: Card, owner: PartInstance): Target {
  const target = source.target('element', required(card, 'ELSET'), card, owner);
  if (target.members.some((cell) => typeOf(source.cells, cell).dimension < source.mesh.dimension))
    refuseAt(card, `${card.title} is on trusses or plane elements among solids, which is not supported. Remove them`);
  return target;
}

/** The connected bodies among some elements. */
function bodiesOf({ cells, meshed }: DeckSource, elements: Target): Target[] {
  const joined = new DisjointSets(meshed.length);
  for (const cell of elements.members)
    for (const node of nodesOf(cells, cell)) joined.join(node, nodesOf(cells, cell)[0]);
  const bodies = groupedBy(elements.members, (cell) => String(joined.find(nodesOf(cells, cell)[0])));
  return bodies.length > 1 ? bodies.map((members) => ({ kind: 'element', members })) : [elements];
}

/** A temperature may jump from one body to the next, so a section that is not `evenlyHeated` gives a part for each. */
export function readParts(draft: StudyDraft, evenlyHeated: (nodes: number[]) => boolean): DeckPart[] {
  const { source } = draft;
  const given = [
    ...source.placed('RIGIDBODY').filter(({ card }) => card.parameters.has('ELSET')),
    ...source.placed('SOLIDSECTION'),
  ].map((one) => ({ ...one, elements: solidsOf(source, one.card, one.owner) }));
  // A later section takes an element from an earlier one.
  const last = new Int32Array(source.cells.types.length).fill(-1);
  given.forEach(({ elements }, i) => elements.members.forEach((cell) => (last[cell] = i)));
  const bare = source.solids.find((cell) => last[cell] < 0);
  if (bare !== undefined)
    refuseAt(
      { place: source.file },
      `element ${source.labelOf('element', bare)[1]} has no *SOLID SECTION, so its material is not known. Give it one`,
    );
  const kept = given
    .map((one, i) => {
      const members = one.elements.members.filter((cell) => last[cell] === i);
      const elements: Target =
        members.length < one.elements.members.length ? { kind: 'element', members } : one.elements;
      return { ...one, elements };
    })
    .filter(({ elements }) => elements.members.length > 0)
    .flatMap((one) => {
      const bodies = evenlyHeated([...source.nodesIn(one.elements)]) ? [one.elements] : bodiesOf(source, one.elements);
      return bodies.map((elements) => ({ ...one, elements }));
    });
  const parts = kept.map((one): DeckPart => {
    const group = draft.group(one.elements, `${unquoted(required(one.card, 'ELSET'))}_part`);
    const alone = one.owner.name && kept.filter(({ owner }) => owner === one.owner).length === 1;
    const name = alone ? one.owner.name : (one.elements.name ?? group);
    return { ...one, group, name: draft.add('substructures', name, {}, one.card) };
  });
  readThickness(draft, parts);
  return parts;
}
