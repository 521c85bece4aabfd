import type { Pool } from '../../../base/workers/pool.js';
import { clearTeamMemory, createTeamMemory, type TeamMemory } from '../../../base/workers/team.js';
import type { Snapshot } from '../../latin/point.js';
import type { Model } from '../../model/model.js';
import { yields } from '../../model/plasticity.js';
import { addError, type EstimatorChoice, type GeometricError } from './geometric.js';
import { type Pass, passBytes, planPasses, type WeightedPoint } from './passes.js';

/** The mesh's error. `relative` and `parts` are over `norm`, and the squares of the parts sum to that of `relative`. */
export interface MeshError {
  estimator: EstimatorChoice;
  absolute: number;
  relative: number;
  norm: number;
  /** By substructure and by interface. */
  parts: Record<string, number>;
  /** With plasticity, or a force on a point: why it is an estimate, whatever the estimator. */
  doubt?: string;
}

/** From so many nodes of cells on, more threads gain more than it costs them to start on the work. */
const TEAM_FROM = 40_000;
const HALVED_FROM = 200_000;
/** Each member holds a block of rings, and repeats the little that is not shared. */
const LARGEST_TEAM = 8;

/** The weighted mean of the squared errors at some solved points. The sums follow the model, never the threads. */
export async function expectedGeometricError(
  pool: Pool,
  model: Model,
  estimator: EstimatorChoice,
  snapshots: readonly Pick<Snapshot, 'point' | 'steps'>[],
  weights: readonly number[],
): Promise<GeometricError> {
  const points = snapshots.map(({ point, steps }, i) => ({ point, steps, weight: weights[i] }));
  const size = model.solid.cells.nodes.length;
  const task = (passes: Pass[], memory?: TeamMemory, own = points): Promise<GeometricError | undefined> =>
    pool.run('geometricError', model, estimator, own, passes, memory);
  const alone = async (own: WeightedPoint[]): Promise<GeometricError> =>
    (await task(planPasses(model, own), undefined, own))!;
  if (!estimator.startsWith('cre')) {
    const half = Math.floor(points.length / 2);
    if (half === 0 || size < HALVED_FROM) return alone(points);
    return addError(...(await Promise.all([alone(points.slice(0, half)), alone(points.slice(half))])));
  }
  if (pool.threads === 1 || size < TEAM_FROM) return alone(points);
  const passes = planPasses(model, points);
  const memory = createTeamMemory(passBytes(model, Math.max(...passes.map(({ length }) => length))));
  let total: GeometricError | undefined;
  for (const pass of passes) {
    if (total) clearTeamMemory(memory);
    const results = await Promise.all(
      Array.from({ length: Math.min(pool.threads, LARGEST_TEAM) }, () => task([pass], memory)),
    );
    total = addError(total, results.find(Boolean)!);
  }
  return total!;
}

/** A support that only stops a rigid motion carries less than this share of the forces. */
const NOTABLE_REACTION = 2e-3;
const POINT_REACTION =
  'a support carries force at nodes that lie on no held face, so the exact stress has no finite energy and the figure can be far off. Hold whole faces instead';

export function summariseError(
  { solid, parts, interfaces, materials }: Model,
  estimator: EstimatorChoice,
  error: GeometricError,
): MeshError {
  const ofParts = new Float64Array(parts.length);
  for (let cell = 0; cell < error.cells.length; cell++) ofParts[solid.part[cell]] += error.cells[cell];
  const squares = [
    ...parts.map(({ name }, part) => [name, ofParts[part]] as const),
    ...interfaces.flatMap(({ name, law }, iface) =>
      law === 'contact'
        ? [[parts.some((part) => part.name === name) ? `${name} (interface)` : name, error.interfaces[iface]] as const]
        : [],
    ),
  ];
  const total = squares.reduce((sum, [, square]) => sum + square, 0);
  const relative = (square: number): number => (error.norm > 0 ? Math.sqrt(square / error.norm) : 0);
  const shares = Object.fromEntries(squares.map(([name, square]) => [name, relative(square)]));
  const doubts = [
    ...(yields({ materials }) ? ['it takes the plastic strain as given'] : []),
    ...((error.pointReaction ?? 0) > NOTABLE_REACTION ? [POINT_REACTION] : []),
  ];
  return {
    estimator,
    absolute: Math.sqrt(total),
    relative: relative(total),
    norm: Math.sqrt(error.norm),
    parts: shares,
    ...(doubts.length > 0 && { doubt: doubts.join('; and ') }),
  };
}
