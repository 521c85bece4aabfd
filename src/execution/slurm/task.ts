// What the driver and the tasks of a job array tell one another.
import type { Keep, Request } from '../../latin/point.js';
import type { Outcome } from '../../latin/solver.js';
import type { Model } from '../../model/model.js';
import type { ExternalPlan } from '../external/plan.js';
import { FIRST_REVISION } from '../store/revision.js';

/** What all the tasks share: a model, with how the driver prepared it, or an outside solver. */
export type Work =
  | { readonly model: Model; readonly points: number; readonly pieces: number; readonly cuts: string }
  | { readonly plan: ExternalPlan; readonly folder: string };

export interface Batch {
  readonly ids: readonly string[];
  readonly requests: readonly Request[];
  readonly keep: Keep;
}

/** A refusal is a fault of the study or of the installation, which no other task would mend. */
export type Answer =
  { readonly id: string; readonly outcome: Outcome; readonly revision?: number } | { readonly refusal: string };

/** The refusal for a driver and a task whose solvers differ. Both check, since the first revision checks nothing. */
export function revisionClash(work: Work, driver = FIRST_REVISION, task = FIRST_REVISION): string | undefined {
  if ('plan' in work || driver === task) return undefined;
  return `a Slurm task has revision ${task} of the solver and the driver has revision ${driver}, so their points cannot be mixed. Install the same dovetail on all the nodes, and run the command again.`;
}
