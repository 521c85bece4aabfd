import type { Draft } from '../draft.js';
import { CUT_OFF, quoted } from '../scanner.js';
import { readElements, readNodes, readSet, readSurface } from './blocks.js';
import { type Deck, type Fail, type Keyword, required } from './deck.js';
import { addGroups } from './groups.js';
import { checkCopies, Instance } from './instance.js';
import { type Placement, readPosition, readSystem } from './placement.js';
import { Scope } from './scope.js';

/** These make or move nodes and elements, so to ignore them would give another mesh. */
const REFUSED = new Set(['NGEN', 'NFILL', 'NCOPY', 'NMAP', 'ELGEN', 'ELCOPY', 'IMPORT']);
const SILENT = new Set(['HEADING', 'PREPRINT']);

interface Layout {
  readonly model: Scope;
  /** By name, in capitals. */
  readonly parts: Map<string, Scope>;
  readonly uses: Map<string, { own: Scope; part: string; placement?: Placement; fail: Fail }>;
}

function readLayout(deck: Deck, notes: Set<string>): Layout {
  const { model, parts, uses }: Layout = { model: new Scope(''), parts: new Map(), uses: new Map() };
  const ignored = new Set<string>();
  const open: Keyword[] = [];
  let scope = model;
  let system: Placement | undefined;
  for (let keyword; (keyword = deck.nextKeyword());) {
    const { name, title, fail } = keyword;
    if (name === 'NODE') readNodes(deck, keyword, scope, system);
    else if (name === 'ELEMENT') readElements(deck, keyword, scope, notes);
    else if (name === 'NSET' || name === 'ELSET') readSet(deck, keyword, scope);
    else if (name === 'SURFACE') readSurface(deck, keyword, scope, notes);
    else if (name === 'SYSTEM') system = readSystem(deck);
    else if (name === 'ASSEMBLY') open.push(keyword);
    else if (name === 'PART' || name === 'INSTANCE') {
      if (scope !== model) fail(`${quoted(scope.name)} is still open. End it with *END PART or *END INSTANCE`);
      open.push(keyword);
      scope = new Scope(required(keyword, 'NAME'));
      system = undefined;
      const key = scope.name.toUpperCase();
      if ((name === 'PART' ? parts : uses).has(key)) fail(`the name ${quoted(scope.name)} is taken. Choose another`);
      if (name === 'PART') parts.set(key, scope);
      else uses.set(key, { own: scope, part: required(keyword, 'PART'), placement: readPosition(deck), fail });
    } else if (/^END(PART|INSTANCE|ASSEMBLY)$/.test(name)) {
      if (open.pop()?.name !== name.slice(3)) fail(`${title} closes nothing that is open. Mend the order of the lines`);
      scope = model;
      system = undefined;
    } else if (REFUSED.has(name)) fail(`${title} is not supported. Export a mesh that lists every node and element`);
    else if (!SILENT.has(name) && !name.startsWith('END')) ignored.add(title);
  }
  open.at(-1)?.fail(`the file ends before this ${open.at(-1)!.title} does. ${CUT_OFF}`);
  if (ignored.size > 0) notes.add(`Only the mesh is read. Ignored keywords: ${[...ignored].join(', ')}.`);
  return { model, parts, uses };
}

/** Reads the mesh of an Abaqus or CalculiX input file. */
export function readAbaqus(deck: Deck, draft: Draft): void {
  const notes = new Set<string>();
  const atStart = deck.here();
  const { model, parts, uses } = readLayout(deck, notes);
  const instances = [new Instance('', [model], atStart)];
  for (const { own, part, placement, fail } of uses.values()) {
    const source = parts.get(part.toUpperCase()) ?? fail(`there is no part ${quoted(part)}. Mend the name`);
    instances.push(new Instance(own.name, [source, own], fail, placement));
  }
  if (uses.size === 0 && parts.size > 0) {
    notes.add('There is no instance, so each part is taken once, where it stands.');
    for (const part of parts.values()) instances.push(new Instance(part.name, [part], atStart));
  }
  checkCopies(instances);
  for (const instance of instances) instance.place(draft, notes);
  if (draft.dimension < 2)
    deck.scanner.fail('the file ends with no plane or solid elements. It is cut off, or the model is not meshed');
  addGroups(instances, draft, notes);
  for (const note of notes) draft.notes.push(note);
}
