// A deck that has been read: its cards, and what their numbers and names stand for in its mesh.
import { InputError } from '../../../base/errors.js';
import { type Cells, nodesOf, selectCells, typeOf } from '../../../mesh/elements/cells.js';
import { type Card, type DataLine, refuseAt } from '../../../mesh/formats/abaqus/card.js';
import { chosenEntry } from '../../../mesh/formats/abaqus/chosen.js';
import type { PartInstance } from '../../../mesh/formats/abaqus/instance.js';
import { canonical, unquoted } from '../../../mesh/formats/abaqus/keyword.js';
import { Members } from '../../../mesh/formats/abaqus/members.js';
import { substituted } from '../../../mesh/formats/abaqus/parameters.js';
import type { DeckContents } from '../../../mesh/formats/abaqus/read.js';
import { keyOf, type NamedSet, type SetKind } from '../../../mesh/formats/abaqus/scope.js';
import { sideOfLabel } from '../../../mesh/formats/abaqus/types.js';
import { quoted } from '../../../mesh/formats/common/scanner.js';
import { readMesh } from '../../../mesh/formats/read.js';
import type { Mesh } from '../../../mesh/mesh.js';
import { boundaryFaces, cellOfFace, MAX_FACES, oppositeFaces, sideOfFace } from '../../../mesh/topology.js';
import { parseNumber } from '../expression/parse.js';
import { VOCABULARY } from './vocabulary.js';

/** A number of the deck, with the name of the *PARAMETER that it is, if it is one. */
export interface Magnitude {
  readonly value: number;
  readonly name?: string;
}

export interface Located {
  readonly place: string;
}

/** Nodes, elements, or faces as in mesh/topology.ts. `name` is that of the mesh's group that has just these. */
export interface Target {
  readonly kind: 'node' | 'element' | 'face';
  readonly members: readonly number[];
  readonly name?: string;
}

export class DeckSource {
  readonly mesh: Mesh;
  readonly cards: readonly Card[];
  readonly cells: Cells;
  readonly instances: readonly PartInstance[];
  readonly solids: readonly number[];
  /** Whether each node belongs to a solid element. */
  readonly meshed: Uint8Array;
  /** Where the two programs differ, the deck is taken for CalculiX's unless it has what only Abaqus reads. */
  readonly abaqus: boolean;
  private readonly deck: DeckContents['deck'];
  private readonly members: Members;
  private readonly groupNames: Set<string>;
  private readonly targets = new Map<NamedSet, Target>();
  private outer?: Int32Array;

  constructor(readonly file: string) {
    const { mesh, contents } = readMesh(file, { vocabulary: VOCABULARY });
    if (!contents)
      throw new InputError(`${file}: this is no Abaqus or CalculiX deck. Name it as the "mesh" of a study.`);
    ({ cards: this.cards, cells: this.cells, instances: this.instances, deck: this.deck } = contents);
    this.mesh = mesh;
    this.members = new Members(contents.instances, this.cells);
    this.groupNames = new Set(mesh.groups.map(({ name, dimension }) => `${dimension} ${name}`));
    const count = this.instances.reduce((sum, { labels }) => sum + labels.element.length, 0);
    this.solids = Array.from({ length: count }, (_, cell) => cell).filter(
      (cell) => typeOf(this.cells, cell).dimension === mesh.dimension,
    );
    this.meshed = new Uint8Array(mesh.points.length / 3);
    for (const cell of this.solids) for (const node of nodesOf(this.cells, cell)) this.meshed[node] = 1;
    this.abaqus =
      this.deck.parameters.size > 0 ||
      this.all('PART', 'ASSEMBLY', 'PREPRINT').length > 0 ||
      this.all('OUTPUT').some(({ parameters }) => parameters.has('FIELD') || parameters.has('HISTORY'));
  }

  all(...names: string[]): Card[] {
    return this.cards.filter(({ name }) => names.includes(name));
  }

  /** The cards of some keyword, once for each instance of the part that they stand in. */
  placed(name: string): { card: Card; owner: PartInstance }[] {
    return this.all(name).flatMap((card) =>
      this.instances.filter(({ scopes }) => scopes.includes(card.scope)).map((owner) => ({ card, owner })),
    );
  }

  /** A field, with its parameters replaced. */
  text(line: DataLine, index: number): string {
    const field = line.fields[index] ?? '';
    return field.includes('<') ? substituted(field, this.deck.parameters, (cause) => refuseAt(line, cause)) : field;
  }

  /** An empty field is `otherwise`. */
  magnitude(line: DataLine, index: number, otherwise = 0): Magnitude {
    const text = this.text(line, index);
    const value = text ? this.parse(text, line) : otherwise;
    return { value, name: /^<(\w+)>$/.exec(line.fields[index] ?? '')?.[1] };
  }

  number(line: DataLine, index: number, otherwise = 0): number {
    return this.magnitude(line, index, otherwise).value;
  }

  numbers(line: DataLine, from = 0, count = line.fields.length - from): number[] {
    return Array.from({ length: count }, (_, i) => this.number(line, from + i));
  }

  parameter(card: Card, name: string): number | undefined {
    const text = unquoted(card.parameters.get(name) ?? '');
    return text ? this.parse(text, card) : undefined;
  }

  /** The data lines that are not empty. There must be so many at least. */
  lines(card: Card, least = 0): DataLine[] {
    const lines = card.lines.filter(({ fields }) => fields.length > 0);
    return lines.length >= least ? lines : refuseAt(card, `${card.title} has too few data lines. Add them`);
  }

  hasSet(kind: 'node' | 'element', written: string): boolean {
    return !!this.findSet(kind, written, this.instances[0]);
  }

  /** The nodes or the elements that a number or a set's name stands for. */
  target(kind: 'node' | 'element', written: string, at: Located, owner = this.instances[0]): Target {
    const fail = (cause: string): never => refuseAt(at, cause);
    const found = this.findSet(kind, written, owner);
    if (found) {
      const { set, home } = found;
      const dimension = kind === 'node' ? 0 : this.mesh.dimension;
      if (!this.targets.has(set))
        this.targets.set(set, {
          kind,
          members: [...this.members.ofSet(set, home)],
          name: this.groupOf(found, dimension),
        });
      return this.targets.get(set)!;
    }
    const [, instance, label] = /^(?:(.+)\.)?\+?(\d+)$/.exec(this.deck.name(written)) ?? [];
    const home = instance ? this.instanceNamed(instance) : owner;
    if (!label || !home) fail(`there is no ${kind} set ${quoted(written)}. Define it, or mend the name`);
    const member = home!.index[kind].get(Number(label));
    return member >= 0 ? { kind, members: [member] } : fail(`${kind} ${written} is not defined. Mend the number`);
  }

  /** The elements of one of a study's own sets. */
  chosen(name: string, elements: readonly string[]): number[] {
    const entries = elements.map((one) =>
      chosenEntry('element', one, (cause) => refuseAt({ place: this.file }, cause)),
    );
    return [...this.members.ofSet({ kind: 'element', name, internal: false, entries }, this.instances[0])];
  }

  /** The nodes of a set, in the order of their numbers unless the set is UNSORTED. */
  inOrder(written: string, at: Located, owner: PartInstance): readonly number[] {
    const { members } = this.target('node', written, at, owner);
    const found = this.findSet('node', written, owner);
    if (!found) return members;
    const { set, home } = found;
    const unsorted = this.all('NSET').some(
      ({ parameters }) =>
        parameters.has('UNSORTED') && canonical(unquoted(parameters.get('NSET')!)) === canonical(set.name),
    );
    if (unsorted) return set.entries.flatMap((entry) => [...this.members.ofEntry(entry, set, home)]);
    const rank = (node: number): number => {
      const [instance, label] = this.labelOf('node', node);
      return this.instances.indexOf(instance) * 2 ** 31 + label;
    };
    return members.toSorted((a, b) => rank(a) - rank(b));
  }

  surface(written: string, at: Located, owner = this.instances[0]): Target {
    const found =
      this.findSet('surface', written, owner) ??
      refuseAt(
        at,
        `there is no surface ${quoted(written)} of element faces or of nodes. Analytical, combined and cropped ones are not supported`,
      );
    const { set, home } = found;
    // CalculiX lets a surface of nodes share its name with one of faces.
    const ofFaces = set.entries.filter(({ of }) => of === 'element');
    const kind = ofFaces.length > 0 ? 'face' : 'node';
    const members = (kind === 'face' ? ofFaces : set.entries).flatMap((entry) => {
      const own = [...this.members.ofEntry(entry, set, home)];
      if (kind === 'node') return own;
      if (own.some((cell) => typeOf(this.cells, cell).dimension < this.mesh.dimension))
        refuseAt(at, `the surface ${quoted(written)} lists elements that are no solids. List the faces of solids`);
      if (entry.face) return own.map((cell) => this.faceOf(cell, entry.face!, at));
      const inSet = new Set(own);
      return [...this.boundary].filter((face) => inSet.has(cellOfFace(face)));
    });
    if (members.length === 0) refuseAt(at, `the surface ${quoted(written)} is empty. List its faces`);
    const dimension = kind === 'node' ? 0 : this.mesh.dimension - 1;
    const name = this.groupOf(found, dimension, '.surface') ?? this.groupOf(found, dimension);
    return { kind, members: [...new Set(members)], name };
  }

  /** `label` is S1, S2 and so on. */
  faceOf(cell: number, label: string, at: Located): number {
    const type = typeOf(this.cells, cell);
    const side = type.dimension === this.mesh.dimension ? sideOfLabel(type, label) : undefined;
    return MAX_FACES * cell + (side ?? refuseAt(at, `a ${type.name} has no face ${label.slice(1)}. Mend the label`));
  }

  /** Whether the name of some elements also stands for a surface or a set on other nodes, which a study may take instead. */
  isAmbiguous(elements: Target): boolean {
    const { groups, cells, dimension } = this.mesh;
    const rivals = groups.filter((group) => group.name === elements.name && group.dimension < dimension);
    if (rivals.length === 0) return false;
    const own = this.nodesIn(elements);
    return rivals.some((group) => {
      const nodes = new Set(Array.from(group.cells).flatMap((cell) => [...nodesOf(cells, cell)]));
      return nodes.size !== own.size || [...nodes].some((node) => !own.has(node));
    });
  }

  nodesOfFace(face: number): number[] {
    const nodes = nodesOf(this.cells, cellOfFace(face));
    return typeOf(this.cells, cellOfFace(face)).faces[sideOfFace(face)].nodes.map((a) => nodes[a]);
  }

  nodesIn({ kind, members }: Target): Set<number> {
    if (kind === 'node') return new Set(members);
    return new Set(members.flatMap((one) => (kind === 'face' ? this.nodesOfFace(one) : [...nodesOf(this.cells, one)])));
  }

  get boundary(): Int32Array {
    const solids = this.outer ? undefined : selectCells(this.cells, this.solids);
    return (this.outer ??= boundaryFaces(solids!, oppositeFaces(solids!, this.meshed.length)).map(
      (face) => MAX_FACES * this.solids[cellOfFace(face)] + sideOfFace(face),
    ));
  }

  /** The instance that has a node or an element, and its number there. */
  labelOf(kind: 'node' | 'element', member: number): [PartInstance, number] {
    let left = member;
    for (const instance of this.instances) {
      if (left < instance.labels[kind].length) return [instance, instance.labels[kind][left]];
      left -= instance.labels[kind].length;
    }
    throw new Error(`no instance has ${kind} ${member}`);
  }

  private parse(text: string, at: Located): number {
    const bare = text.replace(/\s/g, '').replace(/([\d.])([+-]\d+)$/, '$1e$2');
    const value = /[\d.]\s+[\d.+-]/.test(text) ? NaN : parseNumber(bare);
    return Number.isFinite(value) ? value : refuseAt(at, `expected a number, and found ${quoted(text)}. Mend it`);
  }

  private instanceNamed(name: string): PartInstance | undefined {
    return this.instances.find((instance) => instance.name.toUpperCase() === name.toUpperCase());
  }

  private findSet(
    kind: SetKind,
    written: string,
    owner: PartInstance,
  ): { set: NamedSet; home: PartInstance } | undefined {
    if (kind !== 'surface' && /^\d+$/.test(written)) return undefined;
    const name = this.deck.name(written);
    const set = owner.sets.get(keyOf(kind, name));
    if (set) return { set, home: owner };
    for (let dot = name.indexOf('.', 1); dot > 0; dot = name.indexOf('.', dot + 1)) {
      const home = this.instanceNamed(name.slice(0, dot));
      const inner = home?.sets.get(keyOf(kind, name.slice(dot + 1)));
      if (inner) return { set: inner, home: home! };
    }
    return undefined;
  }

  private groupOf(
    { set, home }: { set: NamedSet; home: PartInstance },
    dimension: number,
    suffix = '',
  ): string | undefined {
    const name = `${home.name ? `${home.name}.` : ''}${set.name}${suffix}`;
    return this.groupNames.has(`${dimension} ${name}`) ? name : undefined;
  }
}
