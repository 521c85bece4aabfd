import type { Coupling } from './coupling.js';
import { Moments } from './moments.js';
import { type Heirs, heirsOf } from './neighbours.js';
import { normalise } from './surface.js';

/**
 * The coupling without the unwanted points, but for those that have no wanted one near. Their traction functions go to
 * their neighbours and still sum to one, so a uniform traction crosses as before.
 */
export function withoutPoints(coupling: Coupling, unwanted: readonly boolean[]): Coupling {
  if (!unwanted.includes(true)) return coupling;
  const found = heirsOf(coupling, unwanted);
  const kept = found.flatMap(({ length }, j) => (length > 0 ? [] : [j]));
  const place = new Map(kept.map((j, k) => [j, k]));
  const heirs = found.map((list, j): Heirs =>
    list.length > 0 ? list.map(([k, share]) => [place.get(k)!, share]) : [[place.get(j)!, 1]],
  );
  const [areas, gaps, normals] = [1, 1, 3].map((size) => new Float64Array(size * kept.length));
  heirs.forEach((list, j) => {
    for (const [k, share] of list) {
      const area = share * coupling.areas[j];
      areas[k] += area;
      gaps[k] += area * coupling.gaps[j];
      for (let i = 0; i < 3; i++) normals[3 * k + i] += area * coupling.normals[3 * j + i];
    }
  });
  normalise(normals);
  const [first, second] = coupling.sides.map(({ moments }) => {
    const merged = new Moments();
    moments.points.forEach((j, i) => {
      for (const [k, share] of heirs[j]) merged.addLike(moments, i, k, share * moments.values[i]);
    });
    return merged.trace(areas);
  });
  return {
    ...coupling,
    count: kept.length,
    nodes: Int32Array.from(kept, (j) => coupling.nodes[j]),
    positions: Float64Array.from(kept.flatMap((j) => [...coupling.positions.subarray(3 * j, 3 * j + 3)])),
    normals,
    areas,
    gaps: gaps.map((gap, k) => gap / areas[k]),
    sides: [first, second],
  };
}
