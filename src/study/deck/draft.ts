// The study that a deck becomes, while it is put together.
import { typeOf } from '../../../mesh/elements/cells.js';
import { sideOfLabel } from '../../../mesh/formats/abaqus/types.js';
import { cellOfFace, sideOfFace } from '../../../mesh/topology.js';
import { FUNCTIONS } from '../expression/functions.js';
import type { StudyInput } from '../schema/study.js';
import type { Value } from '../schema/values.js';
import type { DeckSource, Located, Magnitude, Target } from './source.js';

type Entry<Key extends keyof StudyInput> =
  NonNullable<StudyInput[Key]> extends readonly (infer Item)[]
    ? Item
    : NonNullable<StudyInput[Key]>[string & keyof NonNullable<StudyInput[Key]>];
type ListKey = 'supports' | 'loads' | 'couplings' | 'ties' | 'equations';
type RecordKey =
  | 'variables'
  | 'definitions'
  | 'tables'
  | 'fields'
  | 'materials'
  | 'substructures'
  | 'interfaces'
  | 'frames'
  | 'points'
  | 'quantities';

/** Past this many constants, further loads keep their numbers, which keeps the study readable. */
const MAX_CONSTANTS = 60;
const FACE_LABELS = ['S1', 'S2', 'S3', 'S4', 'S5', 'S6'];

/** Drops the digits that only the rounding of arithmetic put there. */
export const tidy = (value: number): number => +value.toPrecision(13) + 0;

/** The product of some factors, as an expression. */
export function product(...factors: Value[]): Value {
  const number = tidy(factors.reduce<number>((all, one) => (typeof one === 'number' ? all * one : all), 1));
  const names = factors.filter((one) => typeof one === 'string');
  if (number === 0 || names.length === 0) return number;
  return `${number === 1 ? '' : number === -1 ? '-' : `${number} * `}${names.join(' * ')}`;
}

export const sumOf = (terms: readonly Value[]): Value => {
  const kept = terms.filter((term) => term !== 0);
  return kept.length > 1 ? kept.join(' + ').replaceAll('+ -', '- ') : (kept[0] ?? 0);
};

export class StudyDraft {
  readonly study: StudyInput = {};
  readonly sets: Record<string, Record<string, unknown>> = {};
  readonly warnings = new Map<string, string>();
  /** The place in the deck that each entry came from, by its dotted key. */
  readonly origins = new Map<string, string>();
  /** In lower case: the names in expressions, and those of groups. */
  private readonly taken = new Set(['x', 'y', 'z', 't', 'pi', 'worn', ...FUNCTIONS.keys()]);
  private readonly groups: Set<string>;
  private readonly known = new Map<string, string>();

  constructor(readonly source: DeckSource) {
    const sets = source.instances.flatMap((instance) => [...instance.sets.values()]);
    this.groups = new Set([...source.mesh.groups, ...sets].map(({ name }) => name.toLowerCase()));
  }

  /** Warns at the first place that has this to say. */
  warn({ place }: Located, text: string): void {
    if (!this.warnings.has(text)) this.warnings.set(text, `${place}: ${text}.`);
  }

  push<Key extends ListKey>(key: Key, entry: Entry<Key>, { place }: Located): void {
    const list = ((this.study[key] as unknown[]) ??= []);
    this.origins.set(`${key}.${list.push(entry) - 1}`, place);
  }

  /** Returns the entry's name, which is `hint` unless that is taken. */
  add<Key extends RecordKey>(key: Key, hint: string, entry: Entry<Key>, at?: Located): string {
    const record = ((this.study[key] as Record<string, unknown>) ??= {});
    const inExpressions = ['variables', 'definitions', 'tables', 'fields', 'quantities'].includes(key);
    const name = inExpressions
      ? unique(
          hint
            .replace(/\W+/g, '_')
            .replace(/^_+|_+$/g, '')
            .replace(/^(?=\d|$)/, '_'),
          this.taken,
        )
      : unique(hint.replace(/^\d+$|^__proto__$/, '_$&'), new Set(Object.keys(record).map((one) => one.toLowerCase())));
    record[name] = entry;
    if (at) this.origins.set(`${key}.${name}`, at.place);
    return name;
  }

  /** As `add`, but an entry that is there already keeps its name. */
  share<Key extends RecordKey>(key: Key, hint: string, entry: Entry<Key>, at?: Located): string {
    return this.once([key, entry], () => this.add(key, hint, entry, at));
  }

  /** A named constant, ready to be given a law. A *PARAMETER keeps its own name wherever it is used. */
  constant(hint: string, { value, name }: Magnitude, optional = false): Value {
    if (name) return this.once(['parameter', name], () => this.add('variables', name, value));
    const full = optional && Object.keys(this.study.variables ?? {}).length >= MAX_CONSTANTS;
    return full ? tidy(value) : this.add('variables', hint, tidy(value));
  }

  /** A name for a point that no group of faces or elements has, since it would hide that group. */
  pointName(hint: string): string {
    const clashes = this.source.mesh.groups.some(({ name, dimension }) => dimension > 0 && name === hint);
    return clashes ? unique(hint, this.groups) : hint;
  }

  /** The deck's name for these members, or else that of a set which the study adds. */
  group(target: Target, hint: string): string {
    const { kind, members, name } = target;
    if (name && !(kind === 'element' && this.source.isAmbiguous(target))) return name;
    let set: Record<string, unknown>;
    if (name) [set, hint] = [{ elements: [name] }, `${name}_elements`];
    else if (kind !== 'face') set = { [`${kind}s`]: this.ranges(kind, members) };
    else {
      const sides = FACE_LABELS.map((label) => {
        const own = members.filter(
          (face) => sideOfLabel(typeOf(this.source.cells, cellOfFace(face)), label) === sideOfFace(face),
        );
        return [label, this.ranges('element', own.map(cellOfFace))] as const;
      });
      set = { faces: Object.fromEntries(sides.filter(([, list]) => list.length > 0)) };
    }
    return this.once(['set', set], () => {
      const single = kind === 'node' && members.length === 1 && `node_${this.label(members[0])}`;
      const chosen = unique((single || hint).replace(/\W+/g, '_'), this.groups);
      this.sets[chosen] = set;
      return chosen;
    });
  }

  label(node: number): Value {
    const [{ name }, label] = this.source.labelOf('node', node);
    return name ? `${name}.${label}` : label;
  }

  private ranges(kind: 'node' | 'element', members: readonly number[]): Value[] {
    const labelled = members.map((member) => this.source.labelOf(kind, member));
    labelled.sort(([a, i], [b, j]) => (a === b ? i - j : a.name < b.name ? -1 : 1));
    const ranges: Value[] = [];
    for (let from = 0, to = 1; from < labelled.length; from = to++) {
      const [instance, first] = labelled[from];
      while (labelled[to]?.[0] === instance && labelled[to][1] === first + to - from) to++;
      const range = to > from + 1 ? `${first}-${labelled[to - 1][1]}` : first;
      ranges.push(instance.name ? `${instance.name}.${range}` : range);
    }
    return ranges;
  }

  private once(what: unknown, make: () => string): string {
    const key = JSON.stringify(what);
    return this.known.get(key) ?? this.known.set(key, make()).get(key)!;
  }
}

function unique(hint: string, taken: Set<string>): string {
  let name = hint;
  for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${hint}_${count}`;
  taken.add(name.toLowerCase());
  return name;
}

/** Gathers items by a key, in the order in which the keys first come. */
export function groupedBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
