// Each estimator's effectivity in pure bending, whose exact solution is known, and its cost on the worn joint.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { digits, inProject, inScratch, ours, printTable } from './measure.js';

const ESTIMATORS = ['cre', 'cre-sharp', 'zz1', 'zz2', 'residual', 'hierarchical'];

/** A cantilever 10 × 2 (× 1) with ν = 0, whose stress is xx = 100 y: its energy is 1/6, and its tip sinks by 0.025. */
function bending(folder, d) {
  const shape =
    d === 2 ? 'Rectangle(1) = {0, -1, 0, 10, 2}; Physical Surface' : 'Box(1) = {0, -1, 0, 10, 2, 1}; Physical Volume';
  writeFileSync(
    join(folder, 'beam.geo'),
    `SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = ${d === 2 ? 0.2 : 0.35}; ${shape}("beam") = {1};\n`,
  );
  execFileSync('gmsh', [`-${d}`, join(folder, 'beam.geo'), '-o', join(folder, 'beam.msh')], { stdio: 'ignore' });
  const tip = { where: 'x == 10' };
  const study = {
    mesh: 'beam.msh',
    model: d === 2 ? 'plane-stress' : '3d',
    materials: { steel: { young: 200e3, poisson: 0 } },
    substructures: { beam: { material: 'steel' } },
    supports: [{ group: { where: 'x == 0' }, fix: ['x', 'y', 'z'].slice(0, d) }],
    loads: [{ group: tip, traction: ['100 * y', 0, 0].slice(0, d) }],
    quantities: {
      energy: { type: 'strain-energy' },
      sag: { type: 'displacement', group: tip, component: 'y', error: 'estimate' },
    },
  };
  writeFileSync(join(folder, 'beam.json'), JSON.stringify(study));
  return join(folder, 'beam.json');
}

const solve = (study, estimator, flags = []) =>
  ours(['solve', study, '--option', `error.estimator=${estimator}`, ...flags], { repeats: 1, threads: 1 });

export function estimatorsBench() {
  const effectivities = [2, 3].map((d) =>
    inScratch((folder) => {
      const study = bending(folder, d);
      return ESTIMATORS.map((estimator) => {
        const {
          error,
          quantities: { energy, sag },
        } = solve(study, estimator).result;
        return [error.absolute / Math.sqrt(2 * (1 / 6 - energy.value)), sag.error / (-0.025 - sag.value)];
      });
    }),
  );
  const costs = ['wear-2d', 'wear-3d'].map((name) => {
    const timeOf = (estimator) =>
      solve(inProject(`examples/${name}/study.yaml`), estimator, ['--option', 'quantities.peak.error=null']).processor;
    // They take turns, so that a change in the machine's own speed falls on both.
    return ESTIMATORS.map((estimator) => median([1, 2, 3].map(() => timeOf(estimator) / timeOf('none'))));
  });
  const rows = ESTIMATORS.map((estimator, e) => [
    `\`${estimator}\``,
    ...[0, 1].flatMap((kind) => effectivities.map((byEstimator) => byEstimator[e][kind].toFixed(2))),
    ...costs.map((ratios) => digits(ratios[e], 2)),
  ]);
  printTable(
    'Estimate over true error, and the processor time of a solve over one with no estimator',
    [
      'Estimator',
      'Energy, tri3',
      'Energy, tet4',
      'Deflection, tri3',
      'Deflection, tet4',
      'Time, wear-2d',
      'Time, wear-3d (coarse)',
    ],
    rows,
  );
}
