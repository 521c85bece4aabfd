// A joint of quadratic tetrahedra at the sizes that users have. The yardstick L is the time that CHOLMOD takes to order
// and factorise its stiffness once. Needs Debian's python3-gmsh, python3-scipy, gcc, libsuitesparse-dev and libopenblas0-pthread.
import { execFileSync } from 'node:child_process';
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { digits, inProject, inScratch, ours, printTable, PYTHON } from './measure.js';

/** The joint at one element size. Its mesh and its L are made when a row first needs them. */
class Joint {
  constructor(folder, size) {
    this.size = size;
    this.mesh = join(folder, `joint-${size}.inp`);
    this.repeats = size >= 1 ? 3 : 1;
    if (existsSync(this.mesh)) return;
    execFileSync(PYTHON, [inProject('bench/real-joint/joint.py'), String(size), `${this.mesh}.part`]);
    renameSync(`${this.mesh}.part`, this.mesh);
  }

  cholmod() {
    const env = { ...process.env, OPENBLAS_NUM_THREADS: 2, OMP_NUM_THREADS: 1, OPENBLAS_CORETYPE: undefined };
    const output = execFileSync(PYTHON, [inProject('bench/peers/cholmod_peer.py'), this.mesh], { env });
    const { ordering, factorisation } = JSON.parse(output);
    return ordering + factorisation;
  }

  get limit() {
    return (this.measured ??= median(Array.from({ length: this.repeats }, () => this.cholmod())));
  }

  run(command, options = [], settings = {}) {
    const flags = [`mesh=${this.mesh}`, ...options].flatMap((option) => ['--option', option]);
    return ours([command, inProject('bench/real-joint/study.yaml'), ...flags], { repeats: this.repeats, ...settings });
  }

  solve(settings) {
    return this.run('solve', ['error.estimator=none'], settings);
  }
}

/** Each row has a `size`, and `measure` gives a run of ours. CHOLMOD has no room for the largest, so that has no `L`. */
const ROWS = {
  'solve-1': { size: 1, measure: (joint) => joint.solve() },
  'solve-1-no-blas': { size: 1, measure: (joint) => joint.solve({ env: { DOVETAIL_BLAS: 'off' } }) },
  'solve-1-one-thread': { size: 1, measure: (joint) => joint.solve({ threads: 1 }) },
  'run-1': { size: 1, measure: (joint) => joint.run('run') },
  'solve-0.62': { size: 0.62, measure: (joint) => joint.solve() },
  'run-0.62': { size: 0.62, measure: (joint) => joint.run('run') },
  'solve-0.465': { size: 0.465, measure: (joint) => joint.solve(), L: false },
  'run-0.465': { size: 0.465, measure: (joint) => joint.run('run'), L: false },
};

export const REAL_SIZE_ROWS = Object.keys(ROWS);

/** The meshes are kept in the folder DOVETAIL_BENCH_MESHES, if that is set. */
export function realSizeBench(names = REAL_SIZE_ROWS) {
  const rows = inScratch((scratch) => {
    const joints = {};
    return names.map((name) => {
      const { size, measure, L = true } = ROWS[name];
      const joint = (joints[size] ??= new Joint(process.env.DOVETAIL_BENCH_MESHES ?? scratch, size));
      const { seconds, processor, megabytes, result } = measure(joint);
      const beside = L ? [digits(joint.limit), digits(seconds / joint.limit, 2)] : ['', ''];
      return [name, result.dofs, ...[seconds, processor, megabytes].map((value) => digits(value)), ...beside];
    });
  });
  printTable(
    'A joint at real size',
    ['Row', 'Unknowns', 'Time, s', 'Processor time, s', 'Peak memory, MB', 'L, s', 'Time over L'],
    rows,
  );
}
