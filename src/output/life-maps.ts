// The life of every node of a group, for the report and the VTU files.
import { multiply } from '../../numerics/dense.js';
import { basisWeights } from '../../stochastic/surrogates/weights.js';
import type { Analysis } from '../../stochastic/types.js';
import type { Snapshot } from '../latin/point.js';
import type { Model } from '../model/model.js';
import { NodeLives } from '../quantities/life/node-lives.js';
import { LifeResponse, studiedLives } from '../quantities/life/response.js';

export interface LifeMap {
  readonly name: string;
  readonly sites: Int32Array;
  /** In cycles. In a study, the geometric mean. */
  readonly lives: Float64Array;
  /** In a study: the standard deviation of log10 of the life, and the probability that the crack starts there. */
  readonly scatter?: Record<'std' | 'chances', Float64Array>;
}

/** Samples for the moments, which go through every node, and for the place of the crack. */
const SAMPLES = { moments: 32, place: 2048 };

export const solvedLifeMaps = (model: Model, { point, readings }: Snapshot): LifeMap[] =>
  model.quantities.flatMap(({ name, life }, q) =>
    life ? { name, sites: life.sites, lives: new NodeLives(life.rule, model).at(point).all(readings[q]) } : [],
  );

/** None if the analysis has no surrogate of the fields. */
export function studiedLifeMaps(model: Model, snapshots: readonly Snapshot[], { basis, samples }: Analysis): LifeMap[] {
  return studiedLives(model).flatMap((life, q) => {
    if (!life || !basis) return [];
    const response = new LifeResponse(life, (k) => snapshots[k].readings[q]);
    const first = (most: number): [Float64Array, Float64Array, number] => {
      const rows = samples.points.slice(0, most);
      const points = new Float64Array(rows.flat());
      return [points, basisWeights(basis, multiply)(points, rows.length), rows.length];
    };
    const [{ mean, std }, { nodes }] = [
      response.moments(...first(SAMPLES.moments)),
      response.at(...first(SAMPLES.place)),
    ];
    const chances = new Float64Array(mean.length);
    for (const node of nodes) chances[node] += 1 / nodes.length;
    const { name, life: sensor } = model.quantities[q];
    return { name, sites: sensor!.sites, lives: mean.map((y) => 10 ** y), scatter: { std, chances } };
  });
}
