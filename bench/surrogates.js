// The surrogates side by side on blade-disk, with the same split of the error.
import { digits, inProject, ours, printTable } from './measure.js';

const ANALYSES = [
  'method: perturbation',
  'method: grid, points: 3',
  'method: polynomial, degree: 2',
  'method: chaos, degree: 2, fit: projection',
  'maxSolves: 9',
  'method: grid, points: 5',
  'method: polynomial, degree: 4',
  'method: chaos, degree: 4, fit: projection',
  'method: chaos, maxSolves: 25',
  'basis: piecewise, maxSolves: 25',
  'method: kriging, maxSolves: 25',
  'maxSolves: 25',
  'maxSolves: 60',
];

export function surrogatesBench() {
  const rows = ANALYSES.map((analysis) => {
    const args = [
      'run',
      inProject('examples/blade-disk/study.yaml'),
      '--option',
      `analysis={${analysis}, tolerance: 0}`,
    ];
    const { solves, error, quantities } = ours(args, { repeats: 1 }).result;
    const errors = [error.total, error.geometric, error.stochastic].map((share) => `${(100 * share).toFixed(2)} %`);
    return [`\`${analysis}\``, solves, ...errors, digits(quantities.work.mean, 4), digits(quantities.work.std, 4)];
  });
  printTable(
    'Surrogates on blade-disk',
    ['`analysis`', 'Solves', 'Total error', 'Geometric', 'Stochastic', 'Mean', 'Standard deviation'],
    rows,
  );
}
