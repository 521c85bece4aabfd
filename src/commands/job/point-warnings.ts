import { cycleWarnings } from '../../latin/cycle-warnings.js';
import type { Snapshot } from '../../latin/point.js';
import { motionWarnings } from '../../model/instance/motion.js';
import type { Model } from '../../model/model.js';
import { openCycleWarnings } from '../../quantities/life/open-cycle.js';
import { plasticWarnings } from '../../quantities/plastic-notice.js';
import { surfaceWarnings } from '../../quantities/surface-notice.js';
import type { Job } from './job.js';

/**
 * Warns of what some solved points put in doubt. Returns the warnings about this mesh alone, which are to be given only
 * if it is the last. `snapshots` are the points that have kept their readings.
 */
export function warnOfPoints(
  job: Job,
  model: Model,
  solved: readonly Pick<Snapshot, 'values' | 'findings' | 'motion' | 'cycles'>[],
  snapshots: readonly Snapshot[],
): string[] {
  const motions = solved.map(({ motion }) => motion);
  [...motionWarnings(model, motions), ...cycleWarnings(model, solved), ...plasticWarnings(model, solved)].forEach(
    job.warn,
  );
  return [...surfaceWarnings(model, solved), ...openCycleWarnings(model, snapshots)];
}
