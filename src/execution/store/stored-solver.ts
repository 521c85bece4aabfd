import { isUnsolved, type Keep, type Request } from '../../latin/point.js';
import type { Outcome, PointSolver } from '../../latin/solver.js';
import type { PointStore, StoredPoint } from './points.js';

/** What a record depends on beside the model and its point. */
export interface Terms {
  /** Fields, but not quantities, depend on how the bodies were cut into pieces. */
  readonly fields: string;
  /** That a point has no solution depends on how hard it was tried. */
  readonly unsolved: string;
  /** Whether to try such points again all the same. */
  readonly retry?: boolean;
}

/** Each holds what those before it do. */
const KEEPS: readonly Keep[] = ['values', 'start', 'fields'];

/** An outcome as it would be had only `keep` been asked for. */
function reduced(outcome: Outcome, keep: Keep): Outcome {
  if (keep === 'fields' || isUnsolved(outcome)) return outcome;
  const steps = keep === 'start' ? outcome.steps.map((step) => ({ ...step, displacement: new Float64Array(0) })) : [];
  return { ...outcome, steps, readings: [], series: [], residuals: [] };
}

/**
 * Answers from the store where it can, and stores each point that `solver` ends. A run that asks twice for a point is
 * answered by two records, so the store changes no number of a run, broken or not.
 */
export class StoredSolver implements PointSolver {
  /** How many answers came from earlier runs. */
  reused = 0;
  private readonly visits = new Map<string, number>();

  constructor(
    private readonly solver: PointSolver,
    private readonly store: PointStore,
    private readonly terms: Terms,
    private readonly origin: string,
    /** Called before the first point that the store cannot answer. */
    private onFirstMiss?: () => void,
  ) {}

  async solve(
    requests: readonly Request[],
    keep: Keep,
    onSolved?: (outcome: Outcome, index: number) => void,
  ): Promise<Outcome[]> {
    const { store, terms, origin } = this;
    const outcomes: Outcome[] = [];
    const missing: { index: number; visit: number }[] = [];
    requests.forEach(({ point }, index) => {
      const visit = this.visits.get(String(point)) ?? 0;
      this.visits.set(String(point), visit + 1);
      const [entry] = store
        .find(point)
        .filter((other) => other.visit === visit && this.serves(other, keep))
        .sort((a, b) => +b.solved - +a.solved || KEEPS.indexOf(a.keep) - KEEPS.indexOf(b.keep));
      const outcome = entry && store.read(entry);
      if (!outcome) return void missing.push({ index, visit });
      this.reused++;
      outcomes[index] = reduced({ ...outcome, point }, keep);
      onSolved?.(outcomes[index], index);
    });
    if (missing.length === 0) return outcomes;
    this.onFirstMiss?.();
    this.onFirstMiss = undefined;
    const asked = missing.map(({ index }) => requests[index]);
    await this.solver.solve(asked, keep, (outcome, i) => {
      const { index, visit } = missing[i];
      const solved = !isUnsolved(outcome);
      store.add(
        { point: asked[i].point, visit, keep, solved, terms: solved ? terms.fields : terms.unsolved, origin },
        outcome,
      );
      outcomes[index] = outcome;
      onSolved?.(outcome, index);
    });
    return outcomes;
  }

  /** The solved points that were chosen under other laws, in an order that does not depend on how they were stored. */
  inherited(keep: Keep): number[][] {
    const entries = this.store.entries.filter(
      (entry) => entry.solved && entry.visit === 0 && entry.origin !== this.origin && this.serves(entry, keep),
    );
    const distinct = new Map(entries.map(({ point }) => [String(point), [...point]]));
    return [...distinct.keys()].sort().map((key) => distinct.get(key)!);
  }

  private serves(entry: StoredPoint, keep: Keep): boolean {
    if (!entry.solved) return !this.terms.retry && entry.terms === this.terms.unsolved;
    return keep === 'values' || (KEEPS.indexOf(entry.keep) >= KEEPS.indexOf(keep) && entry.terms === this.terms.fields);
  }
}
