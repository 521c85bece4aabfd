import { ELEMENT_TYPES, type ElementType } from '../../mesh/elements/types.js';
import { FACE_SLOTS } from '../../mesh/topology.js';
import { nodeCount, type Solid } from '../../substructures/solid.js';
import type { Model } from '../model/model.js';
import type { Skin } from './data.js';

/** A skin, with the cell of each of its faces and the node of each of its vertices. */
export interface Extract {
  readonly skin: Skin;
  readonly cells: Int32Array;
  readonly nodes: Int32Array;
}

/** A polygon's nodes in turn. A quadratic one starts in the middle of a side, from where a fan has no flat triangle. */
function ringOf({ cornerCount, order }: ElementType): number[] {
  const corners = Array.from({ length: cornerCount }, (_, a) => a);
  return order === 1 ? corners : corners.flatMap((a) => [cornerCount + a, (a + 1) % cornerCount]);
}

function placeVertices({ points }: Solid, nodes: Int32Array): Pick<Skin, 'origin' | 'vertices'> {
  const origin = Array.from(points.subarray(3 * nodes[0], 3 * nodes[0] + 3));
  const vertices = new Float32Array(3 * nodes.length);
  for (let v = 0; v < nodes.length; v++)
    for (let k = 0; k < 3; k++) vertices[3 * v + k] = points[3 * nodes[v] + k] - origin[k];
  return { origin, vertices };
}

function pointsOfVertices({ joints }: Model, vertexOf: Int32Array, count: number): Int32Array {
  const pointOf = new Int32Array(count).fill(-1);
  const heaviest = new Float64Array(count);
  for (const { coupling, first, law } of joints)
    for (const { offsets, nodes, weights } of coupling.sides)
      for (let j = 0; j < coupling.count; j++)
        for (let at = offsets[j]; at < offsets[j + 1]; at++) {
          // Where interfaces meet, the contact is the one to see.
          const weight = Math.abs(weights[at]) * (law === 'contact' ? 1 : 1e-6);
          const vertex = vertexOf[nodes[at]] - 1;
          if (!(weight > heaviest[vertex])) continue;
          heaviest[vertex] = weight;
          pointOf[vertex] = first + j;
        }
  return pointOf;
}

/** Each part is closed, so that hiding one shows the faces of its neighbours. */
function findSkin(model: Model): Extract {
  const { solid } = model;
  const { types, offsets, nodes: connectivity } = solid.cells;
  const { opposite, part, dimension } = solid;
  const polygons = ELEMENT_TYPES.map((type) =>
    type.dimension === 3 ? type.faces.map((face) => ringOf(face.type).map((a) => face.nodes[a])) : [ringOf(type)],
  );
  const [cells, sizes, rings, nodes]: number[][] = [[], [], [], []];
  const parts = model.parts.map(({ name }) => ({ name, end: 0 }));
  // One more than each node's vertex, so that zero is none.
  const vertexOf = new Int32Array(nodeCount(solid));
  for (let cell = 0; cell < types.length; cell++) {
    const sides = polygons[types[cell]];
    for (let side = 0; side < sides.length; side++) {
      const across = dimension === 3 ? opposite[FACE_SLOTS * cell + side] : -1;
      if (across >= 0 && part[(across / FACE_SLOTS) | 0] === part[cell]) continue;
      const ring = sides[side];
      for (let a = 0; a < ring.length; a++) {
        const node = connectivity[offsets[cell] + ring[a]];
        rings.push((vertexOf[node] ||= nodes.push(node)) - 1);
      }
      sizes.push(ring.length);
      parts[part[cell]].end = cells.push(cell);
    }
  }
  const used = new Int32Array(nodes);
  const skin: Skin = {
    dimension,
    ...placeVertices(solid, used),
    sizes: new Uint8Array(sizes),
    rings: new (used.length > 65536 ? Uint32Array : Uint16Array)(rings),
    parts,
    pointOf: pointsOfVertices(model, vertexOf, used.length),
  };
  return { skin, cells: new Int32Array(cells), nodes: used };
}

/** The first `width` numbers of some items, which are `stride` long in `values`. */
export function pick(values: Float32Array | Float64Array, items: Int32Array, width = 1, stride = width): Float32Array {
  const picked = new Float32Array(width * items.length);
  for (let i = 0; i < items.length; i++)
    for (let k = 0; k < width; k++) picked[width * i + k] = values[stride * items[i] + k];
  return picked;
}

const skins = new WeakMap<Model, Extract>();

export const extractSkin = (model: Model): Extract => skins.get(model) ?? skins.set(model, findSkin(model)).get(model)!;
