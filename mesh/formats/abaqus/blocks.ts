// The data lines of the keywords that define a mesh.
import { LIMITS } from '../../../base/limits.js';
import { CUT_OFF } from '../scanner.js';
import { type Deck, type Keyword, required } from './deck.js';
import { fromCylindrical, type Placement } from './placement.js';
import type { Scope } from './scope.js';
import { abaqusType, unsupportedElement } from './types.js';

export function readNodes(deck: Deck, keyword: Keyword, scope: Scope, system?: Placement): void {
  const { parameters, fail } = keyword;
  const coordinates = parameters.get('SYSTEM')?.toUpperCase() ?? 'R';
  if (coordinates !== 'R' && coordinates !== 'C') fail('only SYSTEM=R and SYSTEM=C are supported. Export x, y, z');
  if (parameters.has('INPUT')) deck.include(keyword);
  const first = scope.nodeLabels.length;
  while (deck.nextLine()) {
    if (scope.nodeLabels.push(deck.label()) > LIMITS.nodes) fail(`nodes pass the limit of ${LIMITS.nodes}`);
    if (deck.scanner.atLineEnd()) deck.scanner.fail(`node ${scope.nodeLabels.at(-1)} has no coordinates. ${CUT_OFF}`);
    const read = [deck.real(), deck.real(), deck.real()];
    const local = coordinates === 'C' ? fromCylindrical(read) : read;
    const point = system?.(local) ?? local;
    scope.points.add(point[0], point[1], point[2]);
    // The direction of a normal may follow.
    deck.scanner.skipLine();
  }
  const set = parameters.get('NSET');
  if (set) scope.define('node', set).push({ of: 'node', members: scope.nodeLabels.slice(first), fail });
}

export function readElements(deck: Deck, keyword: Keyword, scope: Scope, notes: Set<string>): void {
  const { parameters, fail } = keyword;
  const name = required(keyword, 'TYPE').toUpperCase();
  const known = abaqusType(name);
  if (parameters.has('INPUT')) deck.include(keyword);
  if (!deck.nextLine()) return;
  const { type, order, note } = known ?? deck.here()(unsupportedElement(deck.label(), name.slice(0, 40)));
  if (note) notes.add(note);
  const { cells } = scope;
  const members: number[] = [];
  while (deck.nextLine()) {
    const { scanner } = deck;
    const start = scanner.at;
    const label = deck.label();
    if (cells.count >= LIMITS.elements) fail(`elements pass the limit of ${LIMITS.elements}`);
    const first = cells.open(type, label);
    let a = 0;
    while (a < order.length && (deck.hasField() || deck.nextLine())) cells.nodes[first + order[a++]] = deck.label();
    if (a < order.length || deck.hasField()) {
      const mend = deck.scanner.peek() < 0 ? CUT_OFF : 'Mend the line or the TYPE';
      scanner.fail(`element ${label} does not have the ${order.length} nodes of a ${name}. ${mend}`, start);
    }
    members.push(label);
    scope.files.push(scanner);
    scope.starts.push(start);
  }
  const set = parameters.get('ELSET');
  if (set) scope.define('element', set).push({ of: 'element', members, fail });
}

export function readSet(deck: Deck, keyword: Keyword, scope: Scope): void {
  const { name, parameters } = keyword;
  const of = name === 'NSET' ? 'node' : 'element';
  const instance = parameters.get('INSTANCE');
  const entries = scope.define(of, required(keyword, name), parameters.has('INTERNAL'));
  const elements = of === 'node' && parameters.get('ELSET');
  if (elements) entries.push({ of: 'element', instance, members: elements, fail: keyword.fail });
  while (deck.nextLine()) {
    const fail = deck.here();
    if (parameters.has('GENERATE')) {
      const [first, last, step] = [deck.real(), deck.real(), deck.real() || 1];
      if (![first, last, step].every((n) => n >= 0 && n === (n | 0)) || last < first || deck.hasField())
        fail('a line of GENERATE holds the first number, the last and the step. Mend it');
      entries.push({ of, instance, members: { first, last, step }, fail });
      continue;
    }
    const members: number[] = [];
    entries.push({ of, instance, members, fail });
    while (deck.hasField()) {
      const field = deck.field();
      if (typeof field === 'number') members.push(field);
      else entries.push({ of, instance, members: field, fail });
    }
  }
}

export function readSurface(deck: Deck, keyword: Keyword, scope: Scope, notes: Set<string>): void {
  const { parameters } = keyword;
  const name = required(keyword, 'NAME');
  const type = parameters.get('TYPE')?.toUpperCase() ?? 'ELEMENT';
  if ((type !== 'ELEMENT' && type !== 'NODE') || parameters.has('COMBINE') || parameters.has('CROP')) {
    notes.add(`The surface ${name} is left out: only those that list element faces or nodes are read.`);
    return;
  }
  const entries = scope.define('surface', name);
  while (deck.nextLine()) {
    const fail = deck.here();
    if (!deck.hasField()) continue;
    const field = deck.field();
    const members = typeof field === 'number' ? [field] : field;
    if (type === 'NODE') entries.push({ of: 'node', members, fail });
    else entries.push({ of: 'element', members, face: deck.hasField() ? `${deck.field()}`.toUpperCase() : '', fail });
    deck.scanner.skipLine();
  }
}
