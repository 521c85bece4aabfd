// Where one linear map gives the stress at every point of a study, snapshots may be mixed before their stresses are taken.
import { sharedFloats } from '../../base/shared.js';
import { nodeCount } from '../../substructures/solid.js';
import { Instance } from '../model/instance/instance.js';
import type { Model } from '../model/model.js';

const FIXED = -1;
const UNSEEN = -2;

/** For each node, the material that scales its cells' stiffness, or FIXED. Undefined if the cells of a node disagree. */
function scalingMaterials({ solid, parts, materials }: Model): Int32Array | undefined {
  const { nodes, offsets } = solid.cells;
  const ofPart = parts.map(({ material }) => (materials[material].change === 'scale' ? material : FIXED));
  const ofNode = new Int32Array(nodeCount(solid)).fill(UNSEEN);
  for (let cell = 0; cell < solid.part.length; cell++)
    for (let at = offsets[cell], own = ofPart[solid.part[cell]]; at < offsets[cell + 1]; at++) {
      if (ofNode[nodes[at]] !== UNSEEN && ofNode[nodes[at]] !== own) return undefined;
      ofNode[nodes[at]] = own;
    }
  return ofNode;
}

const known = new WeakMap<Model, Int32Array | undefined>();

const scalingOf = (model: Model): Int32Array | undefined =>
  (known.has(model) ? known : known.set(model, scalingMaterials(model))).get(model);

/** Whether the reference materials take `scaledDisplacement` to the stress, whatever the variables. */
export const stressIsLinear = (model: Model): boolean =>
  !model.creeps &&
  model.temperatures.length === 0 &&
  model.materials.every(({ change, plasticity }) => change !== 'any' && !plasticity) &&
  scalingOf(model) !== undefined;

/** The displacement of a point's last step, times each material's stiffness over that of the reference. */
export function scaledDisplacement(model: Model, point: readonly number[], u: Float64Array): Float64Array {
  if (model.materials.every(({ change }) => change === 'none')) return u;
  const instance = new Instance(model, point);
  const ratios = model.materials.map((_, material) => instance.stiffnessRatio(material, model.times.length - 1));
  const [ofNode, d, scaled] = [scalingOf(model)!, model.solid.dimension, sharedFloats(u.length)];
  for (let node = 0; node < ofNode.length; node++) {
    const ratio = ofNode[node] < 0 ? 1 : ratios[ofNode[node]];
    for (let at = d * node; at < d * node + d; at++) scaled[at] = ratio * u[at];
  }
  return scaled;
}
