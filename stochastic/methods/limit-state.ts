// Chooses the solves that best settle a failure probability.
import { argmax, pickRows, ranking, rowOf, systematic, total } from '../arrays.js';
import { normalCdf } from '../laws/normal.js';
import { type Band, bandOf, type Cloud, failureCount, marginsAt } from '../reliability/margin.js';
import { failingMasses, rareCloud } from '../reliability/rare.js';
import type { KernelBasis } from '../surrogates/basis.js';
import { drawPoints } from '../surrogates/error.js';
import { posterior } from '../surrogates/posterior.js';
import type { Response, Surrogate } from '../surrogates/surrogate.js';

const CLOUD = 8192;
/** A probability below this is not worth a solve. */
const NEGLIGIBLE = 1e-9;

export interface LimitState {
  band: Band;
  probability: number;
  /** How far the surrogate's doubt could move the probability, over the probability. */
  unsettled: number;
}

export async function limitStateOf(surrogate: Surrogate, doubt: Response, q: number): Promise<LimitState> {
  const points = drawPoints(surrogate, CLOUD, 'limit state');
  let cloud: Cloud = { points, margins: await marginsAt(surrogate, q, points) };
  let probability = failureCount(cloud.margins) / CLOUD;
  if (probability < 0.015) {
    const rare = await rareCloud(surrogate, q, CLOUD, `limit state ${surrogate.context.settings.seed}`);
    [cloud, probability] = [rare, total(failingMasses(rare))];
  }
  const band = await bandOf(surrogate, doubt, q, cloud, 2048);
  return { band, probability, unsettled: Math.max(band.failing, band.safe) / Math.max(probability, NEGLIGIBLE) };
}

/** Up to `count` points, each the one whose solve should remove the most probability of being on the wrong side. */
export function limitStatePoints({ band, probability }: LimitState, kernel: KernelBasis, count: number): number[][] {
  const d = kernel.origin.length;
  const { points, margins, masses, doubts } = band;
  const risks = masses.map((mass, i) => mass * (normalCdf(-Math.min(30, (2 * Math.abs(margins[i])) / doubts[i])) || 0));
  if (total(risks) < 1e-6 * Math.max(probability, NEGLIGIBLE)) {
    // The surrogate is sure of itself, perhaps far from any solve: try it at the likeliest failure near the limit.
    const failing = ranking(margins).filter((i) => margins[i] < 0);
    const nearLimit = failing.slice(0, Math.ceil(failing.length / 8));
    if (probability < NEGLIGIBLE || !nearLimit.length) return [];
    return [rowOf(points, nearLimit[argmax(nearLimit.map((i) => masses[i]))], d)];
  }
  const drawn = systematic(risks, 128);
  const indices = [...drawn.keys()];
  const left = [...drawn.values()];
  const { relief } = posterior(kernel, pickRows(points, indices, d));
  // The risk at a point goes roughly as the standard deviation there.
  const kept = indices.map((_, i) => indices.map((_, j) => Math.sqrt(1 - relief(i, j))));
  const chosen = new Set<number>();
  for (let k = 0; k < count; k++) {
    const pick = argmax(kept.map((row) => row.reduce((gain, share, j) => gain + left[j] * (1 - share), 0)));
    kept[pick].forEach((share, j) => (left[j] *= share));
    chosen.add(indices[pick]);
  }
  return [...chosen].map((i) => rowOf(points, i, d));
}
