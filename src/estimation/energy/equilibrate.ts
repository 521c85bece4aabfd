import type { Team } from '../../../base/workers/team.js';
import { cellOfFace, cellsAroundNodes, MAX_FACES } from '../../../mesh/topology.js';
import { factorSmall } from '../../../numerics/small.js';
import { nodeCount } from '../../../substructures/solid.js';
import type { EstimationProblem } from './estimator.js';
import { type HeldMomentRows, resistance } from './jumps.js';
import { MOMENT_LAYOUTS } from './moment-layout.js';
import type { Residuals } from './residuals.js';

/** Added to the diagonal, it spreads over the cells whatever force a node has left that no face can take. */
const LEAK = 1e-11;

/** x ← (L Lᵀ)⁻¹ x, for an n × `width` block. Rows of L that are zero give zero. */
function solveBlock(l: Float64Array, n: number, x: Float64Array, width: number): void {
  for (let i = 0; i < n; i++) {
    const scale = l[i * n + i] > 0 ? 1 / l[i * n + i] : 0;
    for (let j = 0; j < width; j++) {
      let sum = x[i * width + j];
      for (let k = 0; k < i; k++) sum -= l[i * n + k] * x[k * width + j];
      x[i * width + j] = sum * scale;
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    const scale = l[i * n + i] > 0 ? 1 / l[i * n + i] : 0;
    for (let j = 0; j < width; j++) {
      let sum = x[i * width + j];
      for (let k = i + 1; k < n; k++) sum -= l[k * n + i] * x[k * width + j];
      x[i * width + j] = sum * scale;
    }
  }
}

/**
 * Changes the shared tractions as little as can be, so that the moments of each cell at each of its nodes sum to zero.
 * That is the prolongation condition, and it puts each cell in equilibrium. Round one node, the changes are currents
 * through the faces, driven by one potential a cell.
 */
export function equilibrate(
  { solid, supports }: EstimationProblem,
  residuals: Residuals,
  held: HeldMomentRows,
  team: Team,
): void {
  const { starts, twins, moments, columns } = residuals;
  const { cells, opposite, dimension: d } = solid;
  const width = d * columns;
  const around = cellsAroundNodes(cells, nodeCount(solid));
  let most = 0;
  for (let node = 0; node < nodeCount(solid); node++)
    most = Math.max(most, around.offsets[node + 1] - around.offsets[node]);
  const matrix = new Float64Array((d * most) ** 2);
  const potentials = new Float64Array(most * width);
  const position = new Int32Array(cells.types.length);
  // A link is a face: the positions of its two cells, then its two moment rows. The second position of a support is -1.
  const links = new Int32Array(4 * MAX_FACES * most);
  const conductances = new Float64Array(MAX_FACES * most);
  let linkCount = 0;
  let supported = false;

  const collect = (node: number, cell: number, i: number): void => {
    const { onSide, volumeStart } = MOMENT_LAYOUTS[cells.types[cell]];
    let a = 0;
    while (cells.nodes[cells.offsets[cell] + a] !== node) a++;
    const inner = width * (starts[cell] + volumeStart + a);
    for (let j = 0; j < width; j++) potentials[width * i + j] = -moments[inner + j];
    for (let side = 0; side < MAX_FACES; side++) {
      if (onSide[MAX_FACES * a + side] < 0) continue;
      const momentRow = starts[cell] + onSide[MAX_FACES * a + side];
      const face = MAX_FACES * cell + side;
      for (let j = 0; j < width; j++) potentials[width * i + j] -= moments[width * momentRow + j];
      if (supports.index[node] >= 0 && held.has(momentRow)) {
        supported = true;
        links[4 * linkCount] = i;
        links[4 * linkCount + 1] = -1;
        links[4 * linkCount + 2] = momentRow;
        conductances[linkCount++] = 1 / resistance(residuals, face);
      }
      if (opposite[face] < 0 || opposite[face] > face) continue;
      const other = cellOfFace(opposite[face]);
      links[4 * linkCount] = i;
      links[4 * linkCount + 1] = position[other];
      links[4 * linkCount + 2] = momentRow;
      links[4 * linkCount + 3] = twins[momentRow];
      conductances[linkCount++] = 1 / (resistance(residuals, face) + resistance(residuals, opposite[face]));
    }
  };

  // The axes are coupled only by supports. Elsewhere `block` is 1, and one matrix serves them all.
  const assemble = (block: number, n: number): void => {
    for (let i = 0; i < n * n; i++) matrix[i] = 0;
    for (let link = 0; link < linkCount; link++) {
      const i = block * links[4 * link];
      const j = block * links[4 * link + 1];
      const w = conductances[link];
      for (let k = 0; k < block; k++) {
        matrix[(i + k) * (n + 1)] += j < 0 ? LEAK * w : (1 + LEAK) * w;
        if (j < 0) {
          for (const direction of held.get(links[4 * link + 2])!)
            for (let m = 0; m <= k; m++) matrix[(i + k) * n + i + m] += w * direction[k] * direction[m];
          continue;
        }
        matrix[(j + k) * (n + 1)] += (1 + LEAK) * w;
        matrix[(i + k) * n + j + k] -= w;
      }
    }
  };

  const conduct = (link: number): void => {
    const i = width * links[4 * link];
    const j = width * links[4 * link + 1];
    const here = width * links[4 * link + 2];
    const there = width * links[4 * link + 3];
    if (j >= 0)
      for (let m = 0; m < width; m++) {
        const current = conductances[link] * (potentials[i + m] - potentials[j + m]);
        moments[here + m] += current;
        moments[there + m] -= current;
      }
    else
      for (const direction of held.get(links[4 * link + 2])!)
        for (let c = 0; c < columns; c++) {
          let along = 0;
          for (let k = 0; k < d; k++) along += direction[k] * potentials[i + k * columns + c];
          for (let k = 0; k < d; k++) moments[here + k * columns + c] += conductances[link] * along * direction[k];
        }
  };

  const balance = (node: number): void => {
    const first = around.offsets[node];
    const count = around.offsets[node + 1] - first;
    linkCount = 0;
    supported = false;
    for (let i = 0; i < count; i++) collect(node, around.items[first + i], (position[around.items[first + i]] = i));
    const block = supported ? d : 1;
    assemble(block, block * count);
    factorSmall(matrix, block * count, 0);
    solveBlock(matrix, block * count, potentials, width / block);
    for (let link = 0; link < linkCount; link++) conduct(link);
  };
  team.ranges(nodeCount(solid), (from, to) => {
    for (let node = from; node < to; node++) balance(node);
  });
}
