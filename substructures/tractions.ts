import { Mapping } from '../mesh/elements/mapping.js';
import { tabulate } from '../mesh/elements/tabulate.js';
import { cellOfFace, sideOfFace } from '../mesh/topology.js';
import { dot } from '../numerics/small.js';
import { depthAt, type Solid } from './solid.js';
import { release, SMOOTH, type Supports } from './supports.js';

/**
 * Tractions as moments: entry i is a force, `dimension` numbers, on node `locals[i]` of face `faces[i]`. Entries may
 * repeat. The traction on a face is the field of its own shape functions that has those moments.
 */
export interface FaceForces {
  readonly faces: Int32Array;
  readonly locals: Uint8Array;
  readonly forces: Float64Array;
}

interface Face {
  readonly id: number;
  /** The unknown of each of its nodes, and ∫ N_a N_b. */
  readonly unknowns: number[];
  readonly mass: Float64Array;
}

const SWEEPS = 60;
/** The sweeps end once what the forces lack is this share of them. */
const SETTLED = 1e-10;

/**
 * Turns forces on the nodes of a surface into the continuous traction that has them. A mortar's own traction jumps
 * from face to face by far more than the true one varies, which an error estimator would take for error.
 */
export class TractionSmoother {
  private readonly faces = new Map<number, Face>();
  /** An unknown is a node, or one side of a node at a corner. It lists its faces, with its place in each. */
  private readonly unknowns: { node: number; normal: Float64Array; places: [Face, number][] }[] = [];

  /** The mass matrix by rows, with the diagonal apart too. */
  private readonly rows: { offsets: Int32Array; columns: Int32Array; values: Float64Array; diagonal: Float64Array };
  /** For an unknown at an undetermined node, the others of its faces that are not. */
  private readonly neighbours: (number[] | undefined)[];

  /** At the `undetermined` nodes, supports take whatever force there is along their directions. */
  constructor(
    private readonly solid: Solid,
    private readonly supports: Supports,
    faces: Iterable<number>,
    undetermined: ReadonlySet<number>,
  ) {
    const map = new Mapping(solid.points);
    const ofNode = new Map<number, number[]>();
    for (const id of new Set(faces)) {
      const type = map.bindFace(solid.cells, cellOfFace(id), sideOfFace(id));
      const n = type.nodeCount;
      const table = tabulate(type, 2 * type.order + 1);
      const face: Face = { id, unknowns: [], mass: new Float64Array(n * n) };
      table.N.forEach((N, q) => {
        const area = table.weights[q] * map.stretch(table.dN[q]) * depthAt(solid, map.locate(N)[0]);
        for (let at = 0; at < n * n; at++) face.mass[at] += area * N[(at / n) | 0] * N[at % n];
      });
      map.stretch(tabulate(type, 0).dN[0]);
      for (let a = 0; a < n; a++) {
        const known = ofNode.get(map.nodes[a]) ?? ofNode.set(map.nodes[a], []).get(map.nodes[a])!;
        let unknown = known.find((other) => dot(this.unknowns[other].normal, map.normal) > SMOOTH);
        if (unknown === undefined)
          known.push(
            (unknown = this.unknowns.push({ node: map.nodes[a], normal: map.normal.slice(), places: [] }) - 1),
          );
        this.unknowns[unknown].places.push([face, a]);
        face.unknowns.push(unknown);
      }
      this.faces.set(id, face);
    }
    const entries = this.unknowns.map(({ places }) => {
      const row = new Map<number, number>();
      for (const [{ unknowns, mass }, a] of places)
        unknowns.forEach((other, b) => row.set(other, (row.get(other) ?? 0) + mass[a * unknowns.length + b]));
      return row;
    });
    const offsets = new Int32Array(entries.length + 1);
    entries.forEach((row, i) => (offsets[i + 1] = offsets[i] + row.size));
    this.rows = {
      offsets,
      columns: Int32Array.from(entries.flatMap((row) => [...row.keys()])),
      values: Float64Array.from(entries.flatMap((row) => [...row.values()])),
      diagonal: Float64Array.from(entries, (row, i) => row.get(i)!),
    };
    const isFree = (unknown: number): boolean => !undetermined.has(this.unknowns[unknown].node);
    this.neighbours = this.unknowns.map(({ places }, i) =>
      isFree(i) ? undefined : places.flatMap(([face]) => face.unknowns).filter(isFree),
    );
  }

  smooth(rough: FaceForces): FaceForces {
    const d = this.solid.dimension;
    const wanted = new Float64Array(d * this.unknowns.length);
    let face: Face | undefined;
    for (let i = 0; i < rough.faces.length; i++) {
      if (face?.id !== rough.faces[i]) face = this.faces.get(rough.faces[i])!;
      const unknown = face.unknowns[rough.locals[i]];
      for (let k = 0; k < d; k++) wanted[d * unknown + k] += rough.forces[d * i + k];
    }
    const traction = new Float64Array(wanted.length);
    const missing = new Float64Array(3);
    const enough = SETTLED ** 2 * dot(wanted, wanted);
    for (let sweep = 0; sweep < SWEEPS; sweep++) if (this.sweep(wanted, traction, missing) <= enough) break;

    const count = this.unknowns.reduce((sum, { places }) => sum + places.length, 0);
    const smooth = { faces: new Int32Array(count), locals: new Uint8Array(count), forces: new Float64Array(d * count) };
    let at = 0;
    this.unknowns.forEach(({ places }, i) => {
      const diagonal = this.shortfall(i, wanted, traction, missing);
      for (const [{ id, unknowns, mass }, a] of places) {
        const n = unknowns.length;
        smooth.faces[at] = id;
        smooth.locals[at] = a;
        // What the sweeps left is shared out too, so that the nodes keep their forces exactly.
        for (let k = 0; k < d; k++) {
          let sum = (missing[k] * mass[a * n + a]) / diagonal;
          for (let b = 0; b < n; b++) sum += mass[a * n + b] * traction[d * unknowns[b] + k];
          smooth.forces[d * at + k] = sum;
        }
        at++;
      }
    });
    return smooth;
  }

  /** One sweep of Gauss and Seidel. Returns the sum of the squares of the forces that were lacking. */
  private sweep(wanted: Float64Array, traction: Float64Array, missing: Float64Array): number {
    const d = this.solid.dimension;
    let squares = 0;
    for (let i = 0; i < this.unknowns.length; i++) {
      const diagonal = this.shortfall(i, wanted, traction, missing);
      for (let k = 0; k < d; k++) {
        traction[d * i + k] += missing[k] / diagonal;
        squares += missing[k] * missing[k];
      }
      if (this.neighbours[i]) this.continueInto(i, traction, missing);
    }
    return squares;
  }

  /** Writes the force that the traction still lacks at an unknown, and returns that unknown's own mass. */
  private shortfall(i: number, wanted: Float64Array, traction: Float64Array, missing: Float64Array): number {
    const d = this.solid.dimension;
    const { offsets, columns, values, diagonal } = this.rows;
    let x = wanted[d * i];
    let y = wanted[d * i + 1];
    let z = d === 3 ? wanted[d * i + 2] : 0;
    for (let at = offsets[i], end = offsets[i + 1]; at < end; at++) {
      const value = values[at];
      const from = d * columns[at];
      x -= value * traction[from];
      y -= value * traction[from + 1];
      if (d === 3) z -= value * traction[from + 2];
    }
    missing[0] = x;
    missing[1] = y;
    missing[2] = z;
    if (this.neighbours[i]) release(this.supports, this.supports.index[this.unknowns[i].node], d, missing, 0);
    return diagonal[i];
  }

  /** Along its held directions, an undetermined node takes the mean traction of its neighbours. */
  private continueInto(i: number, traction: Float64Array, mean: Float64Array): void {
    const d = this.solid.dimension;
    const others = this.neighbours[i]!;
    for (let k = 0; k < d; k++) {
      mean[k] = 0;
      for (let at = 0; at < others.length; at++) mean[k] += traction[d * others[at] + k] / others.length;
      traction[d * i + k] -= mean[k];
    }
    release(this.supports, this.supports.index[this.unknowns[i].node], d, traction, d * i);
    for (let k = 0; k < d; k++) traction[d * i + k] += mean[k];
  }
}
