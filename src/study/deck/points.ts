// Rigid bodies, couplings and equations, and the nodes without elements that they turn into reference points.
import { type Card, refuseAt } from '../../../mesh/formats/abaqus/card.js';
import type { PartInstance } from '../../../mesh/formats/abaqus/instance.js';
import { required } from '../../../mesh/formats/abaqus/keyword.js';
import { cross, minus, norm, pointAt, type Vector } from '../../../mesh/vector.js';
import type { StudyInput } from '../schema/study.js';
import { groupedBy, type StudyDraft, tidy } from './draft.js';
import type { NodalCourses } from './nodal.js';
import { axisName, type DeckFrame, frameName, orientationOf, readTransforms } from './orientations.js';
import type { Located, Target } from './source.js';
import { oneOf } from './steps.js';

/** What a degree of freedom of the deck moves: a node of the mesh, or a point. `dof` counts from 0. */
export interface Freedom {
  readonly node: number;
  readonly point?: string;
  readonly dof: number;
  readonly frame?: DeckFrame;
}

/** With `set`, the term stands for each node of that group. */
type EquationTerm = Freedom & { factor: number; set?: string };

type TermInput = NonNullable<StudyInput['equations']>[number]['terms'][number];

export class DeckPoints {
  /** By node. The translations of a node that `turns` are its point's rotations. */
  private readonly points = new Map<number, { name: string; turns?: boolean }>();
  private readonly frames: Map<number, DeckFrame>;
  /** The motions of points that their couplings leave out, as `name dof`. */
  private readonly idle = new Set<string>();
  /** The translations of points that follow from the model's nodes, as `name dof`. */
  private readonly determined = new Set<string>();
  /** The reference nodes of rigid bodies. */
  private readonly references: number[] = [];
  /** The points of CalculiX's distributing couplings. */
  readonly loadsOnly = new Set<string>();

  constructor(private readonly draft: StudyDraft) {
    const { source } = draft;
    this.frames = readTransforms(source);
    for (const { card, owner } of source.placed('RIGIDBODY')) this.addRigidBody(card, owner);
    for (const { card, owner } of source.placed('COUPLING')) this.addCoupling(card, owner);
    const stray = source
      .all('KINEMATIC', 'DISTRIBUTING')
      .find((card) => source.cards[source.cards.indexOf(card) - 1]?.name !== 'COUPLING');
    if (stray) refuseAt(stray, `${stray.title} must follow a *COUPLING at once. Move it`);
    this.addEquations();
  }

  /** Undefined if the model has no such motion. */
  freedom(node: number, given: number): Freedom | undefined {
    const { source, study } = this.draft;
    const point = this.points.get(node);
    const dof = point?.turns ? given + 3 : given;
    const exists = source.mesh.dimension === 3 ? dof < 6 : dof < 2 || (dof === 5 && study.model !== 'axisymmetric');
    const frame = this.frames.get(node);
    if (source.meshed[node] && dof < 3 && exists) return { node, dof, frame };
    return exists && point && !this.idle.has(`${point.name} ${dof}`)
      ? { node, point: point.name, dof, frame }
      : undefined;
  }

  /** Whether a quantity can read this translation of a point. */
  isRead(point: string, dof: number): boolean {
    return this.determined.has(`${point} ${dof}`);
  }

  /** CalculiX turns a rigid body through its ROT NODE alone, and passes over the rotations of its REF NODE. */
  warnOfRotations({ courses }: NodalCourses): void {
    for (const node of this.draft.source.abaqus ? [] : this.references)
      for (const dof of [3, 4, 5]) {
        const setting =
          this.freedom(node, dof) &&
          courses.all
            .get(6 * node + dof)
            ?.flat()
            .find(Boolean);
        if (setting)
          this.draft.warn(
            setting,
            'the degrees of freedom 4 to 6 of this REF NODE turn its rigid body, as in Abaqus. CalculiX ignores them, and takes 1 to 3 of the ROT NODE',
          );
      }
  }

  /** Nodes say where the point that they are coupled to goes, unless they could turn about themselves and leave it. */
  private follow(point: string, target: Target): void {
    const { source } = this.draft;
    const { points, dimension } = source.mesh;
    const [first, ...others] = source.nodesIn(target);
    const arms = others.map((node) => minus(pointAt(points, node), pointAt(points, first)));
    const longest = arms.reduce((most, arm) => (norm(arm) > norm(most) ? arm : most), [0, 0, 0]);
    const spans = (arm: Vector): boolean => norm(cross(arm, longest)) > 1e-3 * norm(longest) ** 2;
    if (dimension === 2 ? norm(longest) > 0 : arms.some(spans))
      for (const dof of [0, 1, 2]) this.determined.add(`${point} ${dof}`);
  }

  private single(card: Card, parameter: string, owner: PartInstance): Target | undefined {
    const written = card.parameters.get(parameter);
    const target = written ? this.draft.source.target('node', written, card, owner) : undefined;
    if (target && target.members.length !== 1) refuseAt(card, `${written} must be a single node. Mend the set`);
    return target;
  }

  private pointAt({ members: [node], name }: Target, at: Located): string {
    const { draft, points } = this;
    const { mesh, meshed } = draft.source;
    if (points.has(node)) return points.get(node)!.name;
    const place = pointAt(mesh.points, node).slice(0, mesh.dimension).map(tidy);
    const hint = (!meshed[node] && name) || `point_${draft.label(node)}`;
    const point = draft.add('points', draft.pointName(hint), place, at);
    points.set(node, { name: point });
    // A reference node that is in an element moves with it.
    for (let dof = 0; meshed[node] && dof < mesh.dimension; dof++) {
      const along = axisName(dof);
      draft.push(
        'equations',
        {
          terms: [
            { group: point, along },
            { nodes: [draft.label(node)], along, factor: -1 },
          ],
        },
        at,
      );
    }
    return point;
  }

  private meshedPart(target: Target, at: Located): Target {
    const { meshed } = this.draft.source;
    if (target.kind !== 'node' || target.members.every((node) => meshed[node])) return target;
    const members = target.members.filter((node) => meshed[node]);
    return members.length > 0
      ? { kind: 'node', members }
      : refuseAt(at, 'none of these nodes is in an element. Mend the set');
  }

  /** Other points among the nodes of a rigid body follow it too. */
  private addRigid(card: Card, target: Target, point: string, reference: readonly number[]): void {
    const { draft } = this;
    const { meshed, mesh } = draft.source;
    const group = draft.group(this.meshedPart(target, card), 'rigid');
    draft.push('couplings', { group, point, law: 'rigid' }, card);
    this.follow(point, this.meshedPart(target, card));
    const loose =
      target.kind === 'node' ? target.members.filter((node) => !meshed[node] && !reference.includes(node)) : [];
    if (loose.length > 0)
      draft.warn(
        card,
        `${loose.length} of its nodes are in no element of the ${mesh.dimension}D mesh, and do not follow it`,
      );
  }

  private addRigidBody(card: Card, owner: PartInstance): void {
    const { draft } = this;
    const { source } = draft;
    oneOf(card, 'POSITION', ['INPUT']);
    const targets = ['NSET', 'PINNSET', 'TIENSET', 'ELSET'].flatMap((key) =>
      card.parameters.has(key)
        ? source.target(key === 'ELSET' ? 'element' : 'node', required(card, key), card, owner)
        : [],
    );
    if (!targets[0]?.members.length) refuseAt(card, `${card.title} has no nodes. Give it an NSET or an ELSET`);
    const [reference, turning] = ['REFNODE', 'ROTNODE'].map((key) => this.single(card, key, owner));
    const [first] = source.nodesIn(targets[0]);
    const point = reference
      ? this.pointAt(reference, card)
      : draft.add('points', draft.pointName('rigid_body'), pointAt(source.mesh.points, first).map(tidy), card);
    if (reference) this.references.push(reference.members[0]);
    if (turning) {
      const [node] = turning.members;
      if (source.meshed[node] || this.points.has(node))
        refuseAt(
          card,
          'the ROT NODE is in an element or in another rigid body, which is not supported. Give it a node of its own',
        );
      this.points.set(node, { name: point, turns: true });
    }
    if (draft.study.model === 'axisymmetric')
      draft.warn(card, 'the section of an axisymmetric rigid body does not rotate');
    for (const target of targets)
      this.addRigid(card, target, point, [...(reference?.members ?? []), ...(turning?.members ?? [])]);
  }

  private addCoupling(card: Card, owner: PartInstance): void {
    const { draft } = this;
    const { source } = draft;
    const kind = source.cards[source.cards.indexOf(card) + 1];
    if (!/^(KINEMATIC|DISTRIBUTING)$/.test(kind?.name))
      refuseAt(card, '*KINEMATIC or *DISTRIBUTING must follow *COUPLING. Add it');
    required(card, 'REFNODE');
    const reference = this.single(card, 'REFNODE', owner)!;
    const point = this.pointAt(reference, card);
    const surface = source.surface(required(card, 'SURFACE'), card, owner);
    const listed = source.lines(kind).flatMap((line) => {
      const first = source.number(line, 0);
      return [1, 2, 3, 4, 5, 6].filter((dof) => dof >= first && dof <= (source.number(line, 1) || first));
    });
    const has = (dof: number): boolean => listed.length === 0 || listed.includes(dof + 1);
    const frame = orientationOf(source, card, owner);
    const group = draft.group(this.meshedPart(surface, card), 'coupled');
    if (kind.name === 'KINEMATIC') {
      const dofs = [0, 1, 2].slice(0, source.mesh.dimension).filter(has);
      if (dofs.length === 0) refuseAt(kind, 'solids have only the degrees of freedom 1 to 3. Couple one of them');
      if (draft.study.model === 'axisymmetric')
        draft.warn(card, 'the section of an axisymmetric rigid body does not rotate');
      if (dofs.length === source.mesh.dimension) return this.addRigid(card, surface, point, reference.members);
      const directions = dofs.map((dof) => axisName(dof, frame));
      return draft.push('couplings', { group, point, law: 'rigid', directions, frame: frameName(draft, frame) }, card);
    }
    oneOf(kind, 'WEIGHTINGMETHOD', ['UNIFORM']);
    draft.push('couplings', { group, point, law: 'distributing' }, card);
    this.follow(point, this.meshedPart(surface, card));
    if (surface.kind === 'node')
      draft.warn(card, "this surface's nodes are weighted by the area of their faces, if they cover any");
    const released = [3, 4, 5].filter((dof) => !has(dof));
    if (frame && (source.abaqus ? released.length % 3 > 0 : frame.line))
      refuseAt(
        card,
        'this ORIENTATION of a distributing coupling is not supported. Remove it, and use the axes of the model',
      );
    for (const dof of released) this.idle.add(`${point} ${dof}`);
    if (source.abaqus) return;
    // CalculiX takes the loads on the point along the coupling's axes.
    if (frame) this.frames.set(reference.members[0], frame);
    this.loadsOnly.add(point);
  }

  /** The terms of each equation of a card. Sets of several nodes give one equation for each. */
  private equationsOf(card: Card, owner: PartInstance): EquationTerm[][] {
    const { source } = this.draft;
    const { placement } = owner;
    const turns = (arm: Vector): boolean => norm(minus(minus(placement!(arm), placement!([0, 0, 0])), arm)) > 1e-6;
    if (placement && (turns([1, 0, 0]) || turns([0, 1, 0])))
      refuseAt(card, 'an *EQUATION in a part whose instance is turned is not supported. Move it to the assembly');
    const lines = source.lines(card);
    const equations: EquationTerm[][] = [];
    for (let at = 0; at < lines.length;) {
      const head = lines[at++];
      const count = source.number(head, 0);
      const terms: { nodes: readonly number[]; dof: number; factor: number; set?: string }[] = [];
      for (; terms.length < count && at < lines.length; at++)
        for (let field = 0, line = lines[at]; field < line.fields.length; field += 3) {
          const [written, dof] = [source.text(line, field), source.number(line, field + 1)];
          const nodes = source.inOrder(written, line, owner);
          if (![1, 2, 3, 4, 5, 6].includes(dof))
            refuseAt(line, `the degree of freedom ${dof} is not supported. Use 1 to 6`);
          for (const node of nodes)
            if (!source.meshed[node])
              this.pointAt(
                nodes.length > 1 ? { kind: 'node', members: [node] } : source.target('node', written, line, owner),
                line,
              );
          const set = source.target('node', written, line, owner).name;
          terms.push({ nodes, dof: dof - 1, factor: source.number(line, field + 2), set });
        }
      if (terms.length !== count || count < 1)
        refuseAt(head, `this equation does not have its ${count} terms. Mend it`);
      if (terms.some(({ nodes }) => nodes.length !== 1 && nodes.length !== terms[0].nodes.length))
        refuseAt(head, 'the sets of this equation differ in size. Mend them');
      // A set that follows reference points keeps its name, so that the nodes which refinement adds follow them too.
      const [{ nodes: first, set }, ...others] = terms;
      const whole =
        set &&
        first.length > 1 &&
        first.every((node) => source.meshed[node] && this.frames.get(node) === this.frames.get(first[0])) &&
        others.every(({ nodes }) => nodes.length === 1 && !source.meshed[nodes[0]]);
      (whole ? first.slice(0, 1) : first).forEach((_, n) => {
        const own = terms.flatMap(({ nodes, dof, factor }, j) => {
          const freedom = this.freedom(nodes[n] ?? nodes[0], dof);
          // Across a plane model the displacement is zero.
          if (!freedom && dof > 2)
            refuseAt(head, `a node of this equation has no degree of freedom ${dof + 1}. Mend it`);
          return freedom && factor !== 0 ? [{ ...freedom, factor, set: whole && j === 0 ? set : undefined }] : [];
        });
        if (own.length > 0) equations.push(own);
      });
    }
    return equations;
  }

  /** Equations that differ only in their nodes make one entry. */
  private addEquations(): void {
    const { draft } = this;
    const all = draft.source.placed('EQUATION').flatMap(({ card, owner }) =>
      this.equationsOf(card, owner).map((terms) => {
        const [lone, second] = terms.filter(({ point }) => point);
        if (lone && !second && !lone.frame && terms.length > 1) this.determined.add(`${lone.point} ${lone.dof}`);
        const shapes = terms.map(({ point, set, dof, frame, factor }): TermInput => ({
          group: point ?? set,
          along: axisName(dof, frame),
          factor: factor === 1 ? undefined : factor,
          frame: frameName(draft, frame),
        }));
        return { card, terms, shapes };
      }),
    );
    for (const alike of groupedBy(all, ({ shapes }) => JSON.stringify(shapes))) {
      const terms = alike[0].shapes.map((shape, j): TermInput => {
        const nodes = alike.map((one) => one.terms[j].node);
        const listed = nodes.every((node) => node === nodes[0]) ? [nodes[0]] : nodes;
        return shape.group ? shape : { nodes: listed.map((node) => draft.label(node)), ...shape };
      });
      draft.push('equations', { terms }, alike[0].card);
    }
  }
}
