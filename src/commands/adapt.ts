import type { Options, StudySource } from '../execution/options.js';
import { byName, type SolveResult } from '../output/results.js';
import { resolveVariables } from '../study/variables.js';
import { richerModelsFor } from './convergence/request.js';
import { withJob } from './job/job.js';
import { openStudy } from './job/open.js';
import { fieldsOfSolution, writeSolveOutputs } from './job/outputs.js';
import { solveModel } from './solve.js';

/** Solves on finer and finer meshes, until the study's `adapt` is met. Random variables take their means. */
export function adapt(source: StudySource, options: Options = {}): Promise<SolveResult> {
  return withJob(options, async (job) => {
    const study = await openStudy(source, options, job.warn);
    const variables = resolveVariables(study, options.set ?? {}, []);
    const [{ Adapter }, { assessSolution }] = await Promise.all([
      import('./adaptation/adapter.js'),
      import('../estimation/adapt/assessment.js'),
    ]);
    const adapter = new Adapter(job, study, variables);
    adapter.claim('adapt');
    for (;;) {
      const { result: solved, solution, warnings } = await solveModel(job, adapter.study, variables, adapter.model);
      const quantities = byName(Object.keys(study.spec.quantities), solution.snapshot.values);
      if (await adapter.advance(assessSolution(solution, adapter.quantity), { quantities })) continue;
      const result: SolveResult = { ...solved, command: 'adapt', adaptation: adapter.adaptation };
      warnings.forEach(job.warn);
      adapter.write();
      await (await richerModelsFor(study))?.convergeSolution(job, study, variables, solution, result);
      await writeSolveOutputs(job, study, result, solution);
      return { ...result, ...(await fieldsOfSolution(job, study, solution)) };
    }
  });
}
