// Output requests, as quantities.
import type { Card } from '../../../mesh/formats/abaqus/card.js';
import type { StudyInput } from '../schema/study.js';
import type { StudyDraft } from './draft.js';
import type { DeckPoints } from './points.js';
import type { DeckPart } from './sections.js';
import type { Target } from './source.js';
import { keyOfName } from './steps.js';

type QuantityInput = NonNullable<StudyInput['quantities']>[string];

/** What Abaqus writes when it is asked for no variable in particular. */
const PRESELECTED = { NODE: ['U'], EL: ['S', 'PEEQ'], CONTACT: ['CSTRESS'] };

class OutputReader {
  /** The variables that became no quantity. */
  readonly skipped = new Set<string>();
  private readonly axes: ('x' | 'y' | 'z')[];
  private readonly everything: string | string[];

  constructor(
    private readonly draft: StudyDraft,
    parts: readonly DeckPart[],
    private readonly points: DeckPoints,
    private readonly supported: ReadonlySet<number>,
  ) {
    this.axes = (['x', 'y', 'z'] as const).slice(0, draft.source.mesh.dimension);
    this.everything = parts.length === 1 ? parts[0].group : parts.map(({ group }) => group);
  }

  read(card: Card, kind: string, variables: readonly string[]): void {
    const { source } = this.draft;
    const of = kind === 'NODE' ? 'node' : 'element';
    const written = kind === 'CONTACT' ? undefined : card.parameters.get(kind === 'NODE' ? 'NSET' : 'ELSET');
    const known = written && source.hasSet(of, written);
    if (written && !known) return void this.skipped.add(`${card.title} of ${written}`);
    const target = written ? source.target(of, written, card) : undefined;
    for (const variable of variables) {
      const read = kind === 'NODE' ? this.ofNodes : kind === 'EL' ? this.ofElements : this.ofContacts;
      if (!read.call(this, card, variable, target)) this.skipped.add(variable);
    }
  }

  private add(hint: string, quantity: QuantityInput, card: Card): void {
    this.draft.share('quantities', hint, quantity, card);
  }

  private ofNodes(card: Card, variable: string, target?: Target): boolean {
    const { draft, axes } = this;
    const { meshed } = draft.source;
    const point = target?.members.length === 1 ? this.points.freedom(target.members[0], 0) : undefined;
    const nodes = target?.members.filter((node) => meshed[node]);
    const whole = !nodes || nodes.length === meshed.reduce((sum, one) => sum + one, 0);
    const group = point?.point ?? (nodes?.length ? target!.name : undefined);
    const name = target?.name ?? group;
    const read = axes.filter((_, dof) => !point?.point || (point.dof === 0 && this.points.isRead(point.point, dof)));
    const moves = /^U[T123]?$/.test(variable);
    if (moves && whole)
      this.add('u_max', { type: 'displacement', group: this.everything, component: 'magnitude', reduce: 'max' }, card);
    else if (moves && group && read.length > 0)
      for (const component of read) this.add(`u${component}_${name}`, { type: 'displacement', group, component }, card);
    else if (/^RF[123]?$/.test(variable) && !whole && group && this.isSupport(group, nodes))
      for (const component of axes) this.add(`R${component}_${name}`, { type: 'reaction', group, component }, card);
    else return false;
    return true;
  }

  private isSupport(group: string, nodes: readonly number[]): boolean {
    const { supports = [] } = this.draft.study;
    return supports.some((support) => support.group === group) || nodes.some((node) => this.supported.has(node));
  }

  private ofElements(card: Card, variable: string, target?: Target): boolean {
    const { source, study } = this.draft;
    const whole = !target || target.members.length === source.solids.length;
    if (!whole && !target.name) return false;
    const [group, suffix] = whole ? [this.everything, 'max'] : [this.draft.group(target, ''), target.name!];
    const yields = Object.values(study.materials ?? {}).some((material) => 'yield' in material);
    if (/^(S|MISES|SINV)$/.test(variable))
      this.add(`mises_${suffix}`, { type: 'von-mises', group, reduce: 'max' }, card);
    else if (variable === 'PEEQ' && yields)
      this.add(`peeq_${suffix}`, { type: 'plastic-strain', group, reduce: 'max' }, card);
    else if (/^(ENER|ELSE)$/.test(variable))
      this.add(
        whole ? 'energy' : `energy_${suffix}`,
        { type: 'strain-energy', group: whole ? undefined : group },
        card,
      );
    else return variable === 'PEEQ';
    return true;
  }

  private ofContacts(card: Card, variable: string): boolean {
    const contacts = Object.entries(this.draft.study.interfaces ?? {}).filter(([, { law }]) => law !== 'perfect');
    for (const [name] of contacts)
      if (/^(CSTR(ESS)?|CPRESS)$/.test(variable))
        this.add(`pressure_${name}`, { type: 'contact-pressure', interface: name, reduce: 'max' }, card);
      else if (/^(CDISP?|CSLIP)$/.test(variable))
        this.add(`slip_${name}`, { type: 'slip', interface: name, reduce: 'max' }, card);
      else if (/^(CF[NS]?|CFORCE)$/.test(variable))
        this.add(`force_${name}`, { type: 'contact-force', interface: name }, card);
      else if (variable === 'CAREA') this.add(`area_${name}`, { type: 'contact-area', interface: name }, card);
      else return false;
    return true;
  }
}

/** Returns the requests that no quantity stands for. */
export function readOutputs(
  draft: StudyDraft,
  parts: readonly DeckPart[],
  points: DeckPoints,
  supported: ReadonlySet<number>,
): string[] {
  const { source } = draft;
  const reader = new OutputReader(draft, parts, points, supported);
  for (const card of source.cards) {
    const kind = /^(NODE|EL|CONTACT)(?:EMENT)?(?:PRINT|FILE|OUTPUT)$/.exec(card.name)?.[1] as keyof typeof PRESELECTED;
    const variables = card.lines.flatMap(({ fields }) => fields.map(keyOfName)).filter(Boolean);
    if (kind) reader.read(card, kind, variables.length > 0 ? variables : PRESELECTED[kind]);
    else if (card.name === 'OUTPUT' && card.parameters.has('VARIABLE') && card.parameters.has('FIELD'))
      for (const [own, preselected] of Object.entries(PRESELECTED)) reader.read(card, own, preselected);
    else if (card.name === 'SECTIONPRINT') reader.skipped.add(card.title);
  }
  if (!draft.study.quantities) reader.read(source.cards[0], 'NODE', ['U']);
  return [...reader.skipped];
}
