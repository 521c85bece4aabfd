import { located } from '../study/explain.js';
import { resolveVariables } from '../study/variables.js';
import { withJob } from './job.js';
import { openStudy } from './open.js';
import type { Options, StudySource } from './options.js';
import { writeRunOutputs } from './outputs.js';
import { propagateFormulas, propagateModel } from './propagate.js';
import type { RunResult } from './results.js';

/** The stochastic study: a surrogate, the split of its error, and the statistics of each quantity. */
export function run(source: StudySource, options: Options = {}): Promise<RunResult> {
  return withJob(options, async (job) => {
    const study = await openStudy(source, options);
    const variables = resolveVariables(study, options.set ?? {}, 'random');
    const model = study.spec.mesh ? job.build(study, variables) : undefined;
    job.claim('run', study);
    const running = model ? propagateModel(job, study, variables, model) : propagateFormulas(job, study, variables);
    const { analysis, result, solutions } = await running.catch((error) => Promise.reject(located(study, error)));
    await writeRunOutputs(job, study, result, variables.varying, analysis, solutions);
    return result;
  });
}
