import { selectCells, typeOf } from '../../cells.js';
import { POINT } from '../../elements/types.js';
import { FACE_SLOTS, oppositeFaces } from '../../topology.js';
import type { Draft } from '../draft.js';
import { quoted } from '../scanner.js';
import type { Instance } from './instance.js';
import { Members } from './members.js';
import type { Entry, NamedSet } from './scope.js';
import { sideOfLabel } from './types.js';

/** Turns the members of sets into cells, adding the points and the faces that they need. */
class SetCells {
  readonly members: Members;
  private readonly dimension: number;
  private readonly nodeLabels: number[];
  private readonly pointCells: Int32Array;
  private readonly elements: number;
  private opposite?: Int32Array;

  constructor(
    instances: Instance[],
    private readonly draft: Draft,
  ) {
    this.members = new Members(instances, draft.cells);
    this.dimension = draft.dimension;
    this.elements = draft.cells.count;
    this.nodeLabels = instances.flatMap((instance) => instance.labels.node);
    this.pointCells = new Int32Array(draft.points.count).fill(-1);
  }

  of(set: NamedSet, owner: Instance): ArrayLike<number> {
    if (set.kind === 'element') return this.members.ofSet(set, owner);
    if (set.kind === 'node') return this.members.ofSet(set, owner).map((node) => this.point(node));
    return set.entries.flatMap((entry) =>
      [...this.members.ofEntry(entry, set, owner)].flatMap((member) =>
        entry.of === 'node' ? this.point(member) : this.faces(member, entry),
      ),
    );
  }

  private point(node: number): number {
    if (this.pointCells[node] < 0) this.pointCells[node] = this.draft.cells.add(POINT, this.nodeLabels[node], [node]);
    return this.pointCells[node];
  }

  private faces(cell: number, { face, fail }: Entry): number[] {
    const { cells } = this.draft;
    const type = typeOf(cells, cell);
    const side = sideOfLabel(type, face!);
    if (type.dimension < this.dimension && side === undefined) return [cell];
    if (face && side === undefined)
      fail(`element ${cells.tags[cell]} (${type.name}) has no face ${quoted(face)}. Use S1 to S${type.faces.length}`);
    return type.faces
      .filter((_, s) => (face ? s === side : this.isFree(cell, s)))
      .map((chosen) => {
        const nodes = chosen.nodes.map((a) => cells.nodes[cells.offsets[cell] + a]);
        return cells.add(chosen.type, cells.tags[cell], nodes);
      });
  }

  private isFree(cell: number, side: number): boolean {
    const { cells, points } = this.draft;
    // The faces of cells of lower dimension have fewer corners, and so never match those of a solid.
    this.opposite ??= oppositeFaces(
      selectCells(
        cells,
        new Int32Array(this.elements).map((_, i) => i),
      ),
      points.count,
    );
    return this.opposite[FACE_SLOTS * cell + side] < 0;
  }
}

/** Makes a group of each instance, set and surface. */
export function addGroups(instances: Instance[], draft: Draft, notes: Set<string>): void {
  const add = (name: string, cells: ArrayLike<number>): void => {
    for (let i = 0; i < cells.length;) {
      const first = cells[i];
      const { dimension } = typeOf(draft.cells, first);
      let end = first + 1;
      while (cells[++i] === end && typeOf(draft.cells, end).dimension === dimension) end++;
      draft.addToGroup(name, dimension, first, end);
    }
  };
  const setCells = new SetCells(instances, draft);
  const found = instances
    .flatMap((owner) => [...owner.sets.values()].map((set) => ({ owner, set, cells: setCells.of(set, owner) })))
    .filter(({ set }) => !(set.internal && setCells.members.usedBySurfaces.has(set)));
  const incomplete = [...setCells.members.incomplete];
  if (incomplete.length > 0) {
    const more = incomplete.length > 5 ? ` and ${incomplete.length - 5} more` : '';
    notes.add(`Elements that are not defined are left out of the sets ${incomplete.slice(0, 5).join(', ')}${more}.`);
  }

  const modelSets = new Set(found.flatMap(({ owner, set }) => (owner.name || set.kind !== 'element' ? [] : set.name)));
  for (const { name, firstCell, labels } of instances) {
    const cells = labels.element.map((_, i) => firstCell + i);
    if (modelSets.has(name)) notes.add(`The group ${name} is the element set of that name, not the instance.`);
    else if (name) add(name, cells);
  }
  // A plain name belongs to the one instance that uses it, or to none.
  const claims = new Map<string, Instance | undefined>();
  const claim = (name: string, owner: Instance): unknown =>
    claims.set(name.toUpperCase(), !claims.has(name.toUpperCase()) || isOwn(name, owner) ? owner : undefined);
  const isOwn = (name: string, owner: Instance): boolean => claims.get(name.toUpperCase()) === owner;
  for (const { name } of instances) claims.set(name.toUpperCase(), undefined);
  for (const { owner, set } of found) claim(set.name, owner);
  for (const { owner, set, cells } of found) {
    if (owner.name) add(`${owner.name}.${set.name}`, cells);
    if (!owner.name || isOwn(set.name, owner)) add(set.name, cells);
  }
}
