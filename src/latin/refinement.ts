// Iterative refinement of the answers of a piece whose factor is in single precision.
import type { Factor } from '../../numerics/cholesky/factor.js';
import { multiplyBlocks } from '../../numerics/graph.js';
import { addScaled, dot } from '../../numerics/small.js';
import { release } from '../../substructures/supports.js';
import type { Model } from '../model/model.js';
import { gather, nodal, scatter } from '../model/trace.js';
import type { Operators } from './operators.js';

/** Solves with M = K + search · Bᵀ k A B of one piece. Each pass solves for the residual, which is kept in double precision. */
export class Refinement {
  private readonly size: number;
  private readonly residuals: Float64Array[] = [];
  private readonly correction: Float64Array;
  private readonly product: Float64Array;
  private readonly sides: Float64Array;
  /** The piece's nodes that are held. */
  private readonly held: Int32Array;

  constructor(
    private readonly model: Model,
    private readonly operators: Operators,
    private readonly index: number,
    private readonly factor: Factor,
    private readonly address: number,
  ) {
    const { nodes } = operators.layout.pieces[index];
    const d = model.solid.dimension;
    this.size = d * nodes.length;
    this.correction = new Float64Array(this.size);
    this.product = new Float64Array(this.size);
    this.sides = new Float64Array(2 * d * operators.layout.count);
    this.held = nodes.map((_, i) => i).filter((i) => model.supports.index[nodes[i]] >= 0);
  }

  /** Solves the first columns of the workspace, each in its own number of passes, into `answers`. */
  solve(width: number, passes: Int32Array, answers: readonly Float64Array[]): void {
    const { factor, address, residuals, size } = this;
    const X = factor.workspace(address, width);
    passes.forEach((count, c) => count > 1 && this.read(X, width, c, (residuals[c] ??= new Float64Array(size))));
    for (let pass = 1, last = Math.max(...passes); pass <= last; pass++) {
      factor.solve(address, width, 'all', passes.findLastIndex((count) => count >= pass) + 1);
      for (let c = 0; c < passes.length; c++) {
        if (pass > passes[c]) continue;
        const correction = pass === 1 ? answers[c] : this.correction;
        this.read(X, width, c, correction);
        // Rounding also moves the nodes a little along their held directions.
        this.release(correction);
        if (pass > 1) addScaled(answers[c], 1, correction);
        if (pass === passes[c]) continue;
        this.subtractProduct(correction, residuals[c]);
        this.write(residuals[c], X, width, c);
      }
    }
  }

  /** The share of an error that a pass leaves. It is measured on random forces, whose answer is mostly the softest motions. */
  contraction(): number {
    const { factor, address, correction, size } = this;
    const X = factor.workspace(address, 2).fill(0);
    const residual = new Float64Array(size);
    for (let i = 0, seed = 1; i < size; i++)
      residual[i] = (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) / 2 ** 31;
    this.release(residual);
    const pass = (): number => {
      this.write(residual, X, 2, 0);
      factor.solve(address, 2, 'all', 1);
      this.read(X, 2, 0, correction);
      this.release(correction);
      return Math.sqrt(dot(correction, correction));
    };
    const first = pass();
    this.subtractProduct(correction, residual);
    return first && pass() / first;
  }

  private subtractProduct(u: Float64Array, residual: Float64Array): void {
    const { operators, product, sides } = this;
    const { k, areas, pieces } = operators.layout;
    const { trace } = pieces[this.index];
    const { graph, stiffness } = operators.pieces[this.index];
    const d = this.model.solid.dimension;
    multiplyBlocks(graph, d, stiffness, u, product);
    gather(trace, d, nodal(trace, d, u), 0, sides);
    for (let at = 0; at < sides.length; at++) sides[at] *= k[(at / d) | 0];
    scatter(trace, d, nodal(trace, d, product), 0, sides, areas, operators.search);
    for (let i = 0; i < product.length; i++) residual[i] -= product[i];
    this.release(residual);
  }

  private release(vector: Float64Array): void {
    const { supports, solid } = this.model;
    const { nodes } = this.operators.layout.pieces[this.index];
    for (const i of this.held)
      release(supports, supports.index[nodes[i]], solid.dimension, vector, solid.dimension * i);
  }

  private read(X: Float64Array, width: number, column: number, vector: Float64Array): void {
    const { position, block } = this.factor.symbolic;
    for (let i = 0, at = 0; i < position.length; i++)
      for (let k = 0; k < block; k++) vector[at++] = X[(position[i] + k) * width + column];
  }

  private write(vector: Float64Array, X: Float64Array, width: number, column: number): void {
    const { position, block } = this.factor.symbolic;
    for (let i = 0, at = 0; i < position.length; i++)
      for (let k = 0; k < block; k++) X[(position[i] + k) * width + column] = vector[at++];
  }
}
