// The iterations that the points of a study take, as more of them are there to start from.
import { digits, inProject, ours, printTable } from './measure.js';

const COUNTS = [9, 25, 41, 57];

export function startsBench() {
  const totals = COUNTS.map((count) => {
    const options = [
      `mesh=${inProject('bench/meshes/dovetail-85k.msh.gz')}`,
      'quantities.peak.error=null',
      'error.estimator=none',
      ...[`maxSolves=${count}`, 'tolerance=0', 'samples=1000'].map((setting) => `analysis.${setting}`),
    ].flatMap((option) => ['--option', option]);
    return ours(['run', inProject('examples/wear-3d/study.yaml'), ...options], { repeats: 1 }).result.iterations;
  });
  const spans = COUNTS.map((count, i) => [(COUNTS[i - 1] ?? 0) + 1, count, totals[i] - (totals[i - 1] ?? 0)]);
  printTable(
    'wear-3d: iterations of a point',
    spans.map(([first, last]) => `Points ${first} to ${last}`),
    [spans.map(([first, last, iterations]) => digits(iterations / (last - first + 1), 2))],
  );
}
