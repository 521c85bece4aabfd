import { InputError } from '../../../base/errors.js';
import { createHash } from 'node:crypto';
import { readBytes } from '../../../base/files.js';
import { typeOf } from '../../../mesh/elements/cells.js';
import type { Mesh } from '../../../mesh/mesh.js';
import { withOrder } from '../../../mesh/subdivision/order.js';
import { solidsOf } from '../../../mesh/subdivision/solids.js';
import { scaleMesh } from '../../../mesh/transform.js';
import { gmshSizeField, gmshText } from '../../../mesh/write/gmsh.js';
import { dofCount } from '../../../substructures/solid.js';
import { type Assessment, relativeError } from '../../estimation/adapt/assessment.js';
import { bisectTo } from '../../estimation/adapt/bisection.js';
import { divergent } from '../../estimation/adapt/peak.js';
import { checkAdaptable, checkSimplices, withEstimates } from '../../estimation/adapt/request.js';
import { nodalSizes } from '../../estimation/adapt/size-field.js';
import { stepRatios } from '../../estimation/adapt/step.js';
import type { Model } from '../../model/model.js';
import type { Adaptation } from '../../output/results.js';
import { writeFiles } from '../../output/write.js';
import { adapt, type AdaptSpec } from '../../study/schema/adapt.js';
import type { Study } from '../../study/study.js';
import type { Variables } from '../../study/variables.js';
import { buildModel } from '../job/build-model.js';
import type { Job } from '../job/job.js';
import { openMesh } from '../job/open.js';
import { geometryOf, remesh } from './remesh.js';
import { historyText, stopWarning } from './words.js';

/** The most that the size map multiplies the elements by in one step, and the least that is worth a solve. */
const [MAX_GROWTH, MIN_GROWTH] = [2, 1.05];

/** A mesh in the units and of the order of its file, which keeps its curves; the same as it is solved; its model. */
interface AdaptedMesh {
  readonly source: Mesh;
  readonly solved: Mesh;
  readonly model: Model;
}

/** The succession of meshes. The caller solves `model`, and hands what it learns of the error to `advance`. */
export class Adapter {
  readonly study: Study;
  readonly spec: AdaptSpec;
  /** The index of the quantity adapted to, or -1. */
  readonly quantity: number;
  readonly adaptation: Adaptation;
  private readonly assessments: Assessment[] = [];
  private readonly geometry?: string;
  private readonly scale: number;
  private readonly order?: 1 | 2;
  private stage: AdaptedMesh;
  /** Whether maxDofs cut the last step short. */
  private cramped = false;

  constructor(
    private readonly job: Job,
    study: Study,
    private readonly variables: Variables,
    /** The share of the tolerance that an error must come within. */
    private readonly margin = 1,
  ) {
    const { quantity, tolerance, geometry } = (this.spec = study.spec.adapt ?? adapt.parse({}));
    checkAdaptable(study, this.spec);
    if (study.spec.equations?.some(({ terms }) => terms.some(({ nodes }) => nodes)))
      throw new InputError(
        `${study.where('equations')}: they list nodes, and would not tie those that adaptation adds. Use groups, couplings or "cyclic".`,
      );
    this.study = withEstimates(study);
    this.quantity = Object.keys(study.spec.quantities).findIndex((name) => name === quantity);
    this.adaptation = { quantity, tolerance, stop: 'tolerance', meshes: [] };
    if (geometry !== undefined) this.geometry = geometryOf(study, geometry, job.options.allowExternal);
    const given = study.spec.mesh!;
    const { scale = 1, order, ...mesh } = typeof given === 'string' ? { file: given } : given;
    [this.scale, this.order] = [variables.names.positive(scale, 'mesh', 'scale'), order];
    void job.pool;
    job.report({ stage: 'reading' });
    const file = openMesh({ ...study, spec: { ...study.spec, mesh } }, variables.names);
    file.notes.forEach(job.warn);
    if (!this.geometry) checkSimplices(study, file.mesh);
    this.stage = this.enter(this.build(file.mesh));
  }

  get model(): Model {
    return this.stage.model;
  }

  /** Takes the output folder, for a result that depends on the geometry's script too. */
  claim(command: string): void {
    const reads = this.geometry ? [this.geometry] : [];
    this.job.claim(
      command,
      this.study,
      reads.map((file) => readBytes(file, 'geometry')),
      reads,
    );
  }

  errorOf(assessment: Assessment): number {
    return relativeError(assessment, this.assessments.at(-1));
  }

  meets(assessment: Assessment): boolean {
    return this.errorOf(assessment) <= this.margin * this.spec.tolerance && !assessment.peak?.singularity;
  }

  /** Records the present mesh, and moves to the next. Returns false, and stays, when there is to be none. */
  async advance(
    assessment: Assessment,
    notes: Omit<Adaptation['meshes'][number], 'dofs' | 'elements' | 'error'>,
  ): Promise<boolean> {
    const { adaptation, assessments, spec } = this;
    const { solid } = this.model;
    const met = this.meets(assessment);
    const sizes = { dofs: dofCount(solid), elements: solid.part.length };
    adaptation.meshes.push({ ...sizes, error: this.errorOf(assessment), value: assessment.value, ...notes });
    assessments.push(assessment);
    if (met) return false;
    const next = divergent(assessments.flatMap(({ peak }) => peak ?? []))
      ? 'singularity'
      : assessments.length > spec.maxSteps
        ? 'maxSteps'
        : await this.next();
    if (typeof next !== 'string') return Boolean((this.stage = this.enter(next)));
    adaptation.stop = next;
    this.job.warn(stopWarning(adaptation, spec, assessment, solid.dimension));
    return false;
  }

  /** The mesh and the sizes are in the units of the study's mesh file, so that `mesh.scale` still applies. */
  write(): void {
    const { out } = this.job.options;
    if (out === undefined) return;
    const { source, solved } = this.stage;
    // Once the tolerance is met, the sizes are those that keep the error with the fewest elements.
    const ratios = this.ratios(MAX_GROWTH, true, this.adaptation.stop === 'tolerance');
    writeFiles(out, [
      ['adapted.msh', gmshText(solved)],
      ['size.pos', gmshSizeField(source, nodalSizes(source, ratios))],
      ['history.csv', historyText(this.adaptation)],
    ]);
  }

  private build(source: Mesh): AdaptedMesh {
    const { mesh } = this.study.spec;
    const curved = typeof mesh === 'object' && mesh.smooth;
    const solved = this.order ? withOrder(source, this.order, { curved }) : source;
    return {
      source,
      solved,
      model: buildModel(this.study, this.variables, scaleMesh(solved, this.scale), this.job.warn),
    };
  }

  private enter(stage: AdaptedMesh): AdaptedMesh {
    const mesh = scaleMesh(stage.solved, this.scale);
    const digest = (): string => createHash('sha256').update(gmshText(mesh)).digest('hex');
    Object.assign(this.job, { model: stage.model, meshFile: { mesh, notes: [], digest } });
    return stage;
  }

  /** New size over old for each cell of the source mesh. A change of order keeps the solid cells in sequence. */
  private ratios(growth: number, coarsens: boolean, holds = false): Float64Array {
    const { source, solved, model } = this.stage;
    const wanted = stepRatios(model.solid, this.assessments.at(-1)!, { ...this.spec, growth, coarsens, holds });
    const ofSolved = new Float64Array(solved.tags.length).fill(1);
    model.solid.source.forEach((cell, i) => (ofSolved[cell] = wanted[i]));
    const ratios = new Float64Array(source.tags.length).fill(1);
    const { indices } = solidsOf(solved);
    solidsOf(source).indices.forEach((cell, i) => (ratios[cell] = ofSolved[indices[i]]));
    return ratios;
  }

  /** Conformity adds elements that no size map foresees, so a mesh past the budget is made again with less growth. */
  private async next(): Promise<AdaptedMesh | 'maxDofs' | 'stalled'> {
    const { source, model } = this.stage;
    const { geometry, spec } = this;
    const dofs = dofCount(model.solid);
    const room = spec.maxDofs / dofs;
    if (this.cramped) return 'maxDofs';
    for (let growth = Math.min(MAX_GROWTH, room); growth >= MIN_GROWTH;) {
      this.job.report({ stage: 'refining' });
      const ratios = this.ratios(growth, Boolean(geometry));
      const mesh = geometry ? await this.remeshed(geometry, ratios) : bisectTo(source, ratios);
      const moved = (x: number, i: number): boolean => x !== source.points[i];
      if (!mesh.points.some(moved)) return 'stalled';
      const stage = this.build(mesh);
      const reached = dofCount(stage.model.solid) / dofs;
      this.cramped = room / reached < 1.2;
      if (reached <= room) return stage;
      growth = 1 + (0.8 * (growth - 1) * (room - 1)) / (reached - 1);
    }
    return 'maxDofs';
  }

  private remeshed(geometry: string, ratios: Float64Array): Promise<Mesh> {
    const { source: mesh, model } = this.stage;
    const { order } = typeOf(model.solid.cells, 0);
    const request = { mesh, sizes: nodalSizes(mesh, ratios), order };
    return remesh(this.study.where('adapt', 'geometry'), geometry, request, this.job.options.signal);
  }
}
