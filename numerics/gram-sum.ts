import { gram } from './dense.js';
import { addScaled } from './small.js';

const BLOCK = 512;

/** The dot products of `size` long vectors, which arrive together a short piece at a time. */
export class GramSum {
  private readonly block: Float64Array;
  private readonly part: Float64Array;
  private readonly sum: Float64Array;
  private filled = 0;

  constructor(readonly size: number) {
    this.block = new Float64Array(size * BLOCK);
    this.part = new Float64Array(size * size);
    this.sum = new Float64Array(size * size);
  }

  /** Takes the first `length` numbers of each piece. */
  add(pieces: readonly Float64Array[], length: number): void {
    for (let from = 0; from < length;) {
      const count = Math.min(length - from, BLOCK - this.filled);
      for (let i = 0; i < this.size; i++)
        for (let k = 0; k < count; k++) this.block[i * BLOCK + this.filled + k] = pieces[i][from + k];
      from += count;
      if ((this.filled += count) === BLOCK) this.flush();
    }
  }

  /** size × size. */
  result(): Float64Array {
    this.flush();
    return this.sum;
  }

  private flush(): void {
    gram(this.block, this.part, this.size, BLOCK);
    addScaled(this.sum, 1, this.part);
    this.block.fill(0);
    this.filled = 0;
  }
}
