// On unlike meshes of a curve, the place that a point reads on the master lies a little to one side of its normal. A
// pressure then has a lever arm, and a shaft that should turn in its hub wedges instead.
import { across, minus, norm, plus, pointAt, type Vector } from '../../mesh/vector.js';
import { dot, factorSmall, solveSmall } from '../../numerics/small.js';
import type { Coupling, SideTrace } from './coupling.js';
import { withChangedMaster } from './moments.js';

/** Arms between these shares of the spacing are the mesh's. A shorter one is rounding, and a longer one comes of a gap. */
const [SHORTEST, LONGEST] = [1e-9, 0.02];

function placeRead({ offsets, nodes, weights }: SideTrace, points: Float64Array, j: number, origin: Vector): Vector {
  let place: Vector = [0, 0, 0];
  for (let at = offsets[j]; at < offsets[j + 1]; at++)
    place = plus(place, minus(pointAt(points, nodes[at]), origin), weights[at]);
  return place;
}

/** The least change to a row, in proportion to its weights, that keeps their sum and moves its place by `shift`. */
function shifting(offsets: readonly Vector[], sizes: readonly number[], shift: Vector, normal: Vector): number[] {
  const total = sizes.reduce((sum, size) => sum + size);
  const centre = offsets.reduce((sum, x, i) => plus(sum, x, sizes[i] / total), [0, 0, 0]);
  const arms = offsets.map((x) => across(minus(x, centre), normal));
  const spread = new Float64Array(9).map((_, at) =>
    arms.reduce((sum, x, i) => sum + sizes[i] * x[(at / 3) | 0] * x[at % 3], 0),
  );
  const trace = spread[0] + spread[4] + spread[8];
  for (let at = 0; at < 9; at++) spread[at] += trace * (normal[(at / 3) | 0] * normal[at % 3] + (at % 4 ? 0 : 1e-9));
  const multiplier = Float64Array.from(shift);
  factorSmall(spread, 3);
  solveSmall(spread, 3, multiplier);
  return arms.map((x, i) => sizes[i] * dot(x, multiplier));
}

/** The coupling, with the master's rows moved onto the normals through the slave's. Flat surfaces need no such change. */
export function withoutLevers(coupling: Coupling, slavePoints: Float64Array, masterPoints: Float64Array): Coupling {
  const { sides, slave, areas, spacing } = coupling;
  const master = sides[1 - slave];
  const changes = Array.from(areas, (_, j) => {
    const [origin, normal] = [pointAt(coupling.positions, j), pointAt(coupling.normals, j)];
    const arm = across(
      minus(placeRead(sides[slave], slavePoints, j, origin), placeRead(master, masterPoints, j, origin)),
      normal,
    );
    if (norm(arm) < SHORTEST * spacing || norm(arm) > LONGEST * spacing) return undefined;
    const nodes = [...master.nodes.subarray(master.offsets[j], master.offsets[j + 1])];
    const sizes = nodes.map((_, i) => Math.abs(master.weights[master.offsets[j] + i]));
    const change = shifting(
      nodes.map((node) => minus(pointAt(masterPoints, node), origin)),
      sizes,
      arm,
      normal,
    );
    return change.every((value) => Math.abs(value) < 0.1)
      ? new Map(nodes.map((node, i) => [node, change[i]]))
      : undefined;
  });
  return { ...coupling, sides: withChangedMaster(coupling, changes) };
}
