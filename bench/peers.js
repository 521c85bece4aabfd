// Solves, sweeps and whole studies of the worn joint, beside GetFEM and CalculiX.
import { execFileSync } from 'node:child_process';
import { mean, median } from 'simple-statistics';
import { digits, inProject, inScratch, ours, peer, printTable } from './measure.js';

const CASES = {
  'wear-2d': {
    study: inProject('examples/wear-2d/study.yaml'),
    mesh: inProject('examples/wear-2d/dovetail-25k.msh'),
    points: [
      { a: 0.5, b: 0.5 },
      { a: 1, b: 0 },
      { a: 0, b: 0 },
    ],
    grid: 15,
    solves: 23,
    repeats: 5,
    targets: { solve: 2, sweep: 100 },
  },
  'wear-3d': {
    study: inProject('examples/wear-3d/study.yaml'),
    mesh: inProject('bench/meshes/dovetail-85k.msh.gz'),
    points: [
      { a: 0.5, b: 0.5, c: 0.5, d: 0.5 },
      { a: 1, b: 0, c: 1, d: 0 },
      { a: 0, b: 0, c: 0, d: 0 },
    ],
    grid: 3,
    solves: 62,
    repeats: 3,
    targets: { solve: 3, sweep: 40 },
  },
};

const argsOf = (command, { study, mesh }, ...options) => [
  command,
  study,
  ...[`mesh=${mesh}`, ...options].flatMap((option) => ['--option', option]),
];
const solveArgs = (model, point) => [
  ...argsOf('solve', model, 'error.estimator=none'),
  ...Object.entries(point).flatMap(([name, value]) => ['--set', `${name}=${value}`]),
];

/** The largest relative difference between our quantities and those that a peer gives. */
const difference = (mine, theirs) =>
  Math.max(...Object.entries(theirs).map(([name, value]) => Math.abs((mine[name].value ?? mine[name]) / value - 1)));

/** The peer's runs on one thread and on its better thread count. */
function peerRuns(name, model, points) {
  const repeats = model.repeats > 3 && name === 'getfem' ? 3 : 1;
  const single = points.map((point) => peer(name, model, point, { repeats }));
  const speedUp = Math.max(1, single[0].seconds / peer(name, model, points[0], { repeats, threads: 2 }).seconds);
  const seconds = mean(single.map((run) => run.seconds));
  return { name, single, seconds, best: seconds / speedUp, megabytes: Math.min(...single.map((run) => run.megabytes)) };
}

export function peersBench(name) {
  const model = CASES[name];
  const { points, repeats, targets } = model;
  const solves = points.map((point) => ours(solveArgs(model, point), { repeats }));
  const getfem = peerRuns('getfem', model, points);
  // CalculiX takes one friction for a whole interface, which only the last point has.
  const calculix = peerRuns('calculix', model, points.slice(-1));
  const agreement = (runs, from) =>
    Math.max(
      ...runs.single.map((run, i) => difference(solves[from + i].result.quantities, run.result.quantities)),
    ).toExponential(0);
  printTable(
    `${name}: the peers`,
    ['Peer', 'One thread, s', 'Better thread count, s', 'Peak memory, MB', 'Largest difference from our quantities'],
    [
      ['GetFEM', digits(getfem.seconds), digits(getfem.best), digits(getfem.megabytes), agreement(getfem, 0)],
      [
        'CalculiX',
        digits(calculix.seconds),
        digits(calculix.best),
        digits(calculix.megabytes),
        agreement(calculix, points.length - 1),
      ],
    ],
  );

  const faster = getfem.best < calculix.best ? getfem : calculix;
  const solve = {
    seconds: mean(solves.map((run) => run.seconds)),
    megabytes: Math.max(...solves.map((run) => run.megabytes)),
  };
  const sweep = ours([...argsOf('sweep', model), '--grid', String(model.grid)], { repeats });
  const study = ours(
    argsOf('run', model, `analysis.maxSolves=${model.solves}`, 'analysis.tolerance=0', 'error.estimator=cre'),
    { repeats },
  );
  const row = (work, run, figure, target, met) => [
    work,
    digits(run.seconds),
    digits(run.megabytes),
    figure,
    target,
    met ? 'met' : 'missed',
  ];
  const count = sweep.result.solves;
  // With many points the peer runs one on each core.
  const [solveRatio, sweepRatio, studyCost] = [
    faster.best / solve.seconds,
    (count * Math.min(faster.best, faster.seconds / 2)) / sweep.seconds,
    study.seconds / faster.best,
  ];
  const rows = [
    row(
      'one solve, estimator off',
      solve,
      `${digits(solveRatio, 2)} times faster`,
      targets.solve,
      solveRatio >= targets.solve,
    ),
    row(
      `sweep of ${count} points`,
      sweep,
      `${digits(sweepRatio, 2)} times faster`,
      targets.sweep,
      sweepRatio >= targets.sweep,
    ),
    row(`study of ${model.solves} solves`, study, `${digits(studyCost, 2)} peer solves`, 2, studyCost <= 2),
  ];
  if (name === 'wear-3d') {
    rows.push(
      row(
        'one solve, memory',
        solve,
        `${digits(solve.megabytes / faster.megabytes, 2)} of the peer's`,
        1,
        solve.megabytes <= faster.megabytes,
      ),
    );
  } else rows.push(...millionSamples(model, row, getfem));
  printTable(
    `${name}: ours, against ${faster.name}`,
    ['Work', 'Time, s', 'Peak memory, MB', 'Ratio', 'Target', ''],
    rows,
  );

  if (name !== 'wear-2d') return;
  const ladder = [
    [`${count} separate solves (from the mean of ${points.length})`, count * solve.seconds],
    ['the same with multiresolution', sweep.seconds],
    ['the adaptive study', study.seconds],
  ];
  printTable(
    "wear-2d: Bellec's ladder",
    ['Way', 'Time, s', 'Gain'],
    ladder.map(([way, seconds]) => [way, digits(seconds), digits(ladder[0][1] / seconds, 2)]),
  );
}

function millionSamples(model, row, getfem) {
  const run = inScratch((folder) => {
    execFileSync(
      process.execPath,
      [
        inProject('dist/cli.cjs'),
        ...argsOf('run', model, `analysis.maxSolves=${model.solves}`, 'analysis.tolerance=0'),
        '--out',
        folder,
      ],
      { stdio: 'ignore' },
    );
    return ours(['sample', folder, '--option', 'analysis.samples=1000000'], { repeats: model.repeats, threads: null });
  });
  return [
    row(
      'a million samples on its surrogate',
      run,
      `${digits(run.seconds / getfem.best, 2)} GetFEM solves`,
      1,
      run.seconds < getfem.best,
    ),
  ];
}

/** One thread and two take turns, so that a change in the machine's own speed falls on both. */
export function threadsBench() {
  const model = CASES['wear-3d'];
  const works = {
    'one solve, estimator off': solveArgs(model, model.points[0]),
    'sweep of 81 points': [...argsOf('sweep', model), '--grid', String(model.grid)],
  };
  const rows = Object.entries(works).map(([work, args]) => {
    const pairs = Array.from({ length: model.repeats }, () =>
      [1, 2].map((threads) => ours(args, { repeats: 1, threads }).seconds),
    );
    const gain = median(pairs.map(([one, two]) => one / two));
    return [
      work,
      ...[0, 1].map((i) => digits(median(pairs.map((pair) => pair[i])))),
      digits(gain),
      1.7,
      gain >= 1.7 ? 'met' : 'missed',
    ];
  });
  printTable('wear-3d: two threads against one', ['Work', 'One, s', 'Two, s', 'Ratio', 'Target', ''], rows);
}
