// What limits the accuracy of a result, and what to try next.
import { isRough } from '../../../stochastic/analysis/doubts.js';
import type { RunResult, SolveResult } from '../../output/results.js';
import { offeredQuantity } from '../../quantities/converged.js';
import { isRun, isSolve, isSweep, type ReportData, type ReportInputs } from './data.js';
import { chance, counted, figure, share } from './numbers.js';

interface Verdict {
  headline: string;
  /** Whether something should be done before the result is relied on. */
  caution: boolean;
  reasons: string[];
  steps: { purpose: string; text: string }[];
}

type NextStep = Verdict['steps'][number];

/** A mesh error below this share of the energy norm is called small. */
const SMALL = 0.02;

/** A word for a POSIX shell. */
export const quoted = (word: string): string =>
  /^[\w.,=+/:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

const option = (purpose: string, key: string, value: unknown): NextStep => ({
  purpose,
  text: `--option ${quoted(`${key}=${typeof value === 'string' && /^[a-z][\w.-]*$/i.test(value) ? value : JSON.stringify(value)}`)}`,
});

/** The flags that set variables. */
export const setFlags = (set: ReportInputs['set']): string[] =>
  Object.entries(set).map(([name, value]) => `--set ${quoted(`${name}=${value}`)}`);

/** Another command on the same study, with the same flags. */
function command(name: string, { file, set, overrides }: ReportInputs): string {
  const options = Object.entries(overrides).map(([key, value]) => option('', key, value).text);
  return ['dovetail', name, quoted(file), ...setFlags(set), ...options].join(' ');
}

const halved = (value: number): number => +(value / 2).toPrecision(1);

function meshSteps({ inputs, result, scene }: ReportData, error: number): NextStep[] {
  const { spec } = inputs;
  const { refine = 0, order } = typeof spec.mesh === 'object' ? spec.mesh : {};
  const quadratic = order === 2 || (scene?.skin.sizes[0] ?? 0) > 4;
  const target = option('Refine where the error is', 'adapt.tolerance', Math.min(0.05, halved(error)));
  const { adaptation } = isRun(result) || isSolve(result) ? result : {};
  const { maxDofs = 300_000, maxSteps = 30 } = spec.adapt ?? {};
  if (adaptation?.stop === 'maxDofs') return [option('Allow more unknowns', 'adapt.maxDofs', 2 * maxDofs)];
  if (adaptation?.stop === 'maxSteps') return [option('Allow more refinements', 'adapt.maxSteps', 2 * maxSteps || 1)];
  // No finer mesh would help, and a warning says why.
  if (adaptation?.stop === 'singularity') return [];
  // Equations that list nodes would leave the new ones loose.
  const refines = !spec.equations?.some(({ terms }) => terms.some(({ nodes }) => nodes));
  const adapts = refines && (!scene?.needsRemeshing || spec.adapt?.geometry);
  const adapting =
    isRun(result) || result.command === 'adapt'
      ? target
      : { ...target, text: `${command('adapt', inputs)} ${target.text}` };
  return [
    ...(adapts ? [adapting] : []),
    ...(refines ? [option('Halve every element', 'mesh.refine', refine + 1)] : []),
    ...(quadratic || !refines ? [] : [option('Use quadratic elements', 'mesh.order', 2)]),
    // Equilibrated stresses overstate the error most on coarse, stretched elements.
    ...(error > 0.3 && spec.error.estimator === 'cre'
      ? [option('Check this cautious estimate', 'error.estimator', 'zz2')]
      : []),
  ];
}

function largestPart(parts: Record<string, number> = {}): string {
  const [first, second] = Object.entries(parts).sort((a, b) => b[1] - a[1]);
  return second && first[1] > 1.2 * second[1] ? `, with the largest share in ${first[0]}` : '';
}

const LOCAL = 'That is an average over the model: a peak stress can be further off.';
const ESTIMATE = option('Estimate the mesh error', 'error.estimator', 'cre');

function solveVerdict(data: ReportData, result: SolveResult): Verdict {
  const { error, singularities = [], dissipation, adaptation } = result;
  const source = data.inputs.spec.external ? 'come from an outside solver, whose error is not known' : 'are formulas';
  if (!data.inputs.mesh) return { headline: `These values ${source}.`, caution: false, reasons: [], steps: [] };
  if (!error)
    return { headline: 'The error of the mesh was not estimated.', caution: true, reasons: [], steps: [ESTIMATE] };
  const last = adaptation?.meshes.at(-1);
  const met = last && last.error <= adaptation!.tolerance;
  const caution = last ? !met : error.relative > SMALL;
  const small = met ? 'The adapted mesh meets its target.' : 'The estimated error of the mesh is small.';
  const verdict: Verdict = {
    headline: caution ? 'The mesh limits the accuracy.' : small,
    caution,
    reasons: [
      `The mesh error is estimated at ${share(error.relative)} in the energy norm${largestPart(error.parts)}. ${error.doubt ? `That is no bound: ${error.doubt}. ` : ''}${LOCAL}`,
    ],
    steps: caution ? meshSteps(data, last?.error ?? error.relative) : [],
  };
  if (last && !adaptation!.quantity) verdict.reasons = [LOCAL];
  if (last)
    verdict.reasons.unshift(
      `After ${counted(adaptation!.meshes.length - 1, 'refinement')}, the error in ${adaptation!.quantity ?? 'the energy norm'} is estimated at ${share(last.error)}, for a target of ${share(adaptation!.tolerance)}.`,
    );
  for (const [name, { value, error: own }] of Object.entries(result.quantities))
    if (own !== undefined && value !== 0 && name !== adaptation?.quantity)
      verdict.reasons.push(`The error in ${name} is estimated at ${share(Math.abs(own / value))} of its value.`);
  for (const [name, { singular }] of Object.entries(result.quantities))
    if (singular) {
      Object.assign(verdict, { headline: 'A quantity has no limit as the mesh is refined.', caution: true });
      verdict.reasons.unshift(noLimit(name));
    }
  if (dissipation && dissipation.time > Math.max(dissipation.space, SMALL)) {
    Object.assign(verdict, { headline: 'The time steps limit the accuracy.', caution: true });
    verdict.reasons.unshift(
      `The dissipation error is ${share(dissipation.time)} from the time steps and ${share(dissipation.space)} from the mesh.`,
    );
    verdict.steps.unshift(option('Halve the time steps', 'time.steps', 2 * data.inputs.spec.time.steps));
  }
  if (singularities.length > 0)
    verdict.reasons.push(
      `The stress is singular at ${counted(singularities.length, 'point')}. A maximum there grows without end as the mesh is refined.`,
    );
  return verdict;
}

/** How to solve more points, by method. */
function pointSteps({ inputs }: ReportData, { method, stop, solves }: RunResult): NextStep[] {
  const { tolerance = 0.03, samples = 100_000 } = inputs.spec.analysis;
  if (stop === 'maxSolves') return [option('Allow more solves', 'analysis.maxSolves', 2 * solves)];
  if (method === 'monte-carlo') return [option('Halve the sampling error', 'analysis.samples', 4 * samples)];
  if (method === 'adaptive' || method === 'kriging')
    return [option('Solve more points', 'analysis.tolerance', halved(tolerance))];
  return [option('Let the error choose the points', 'analysis.method', 'adaptive')];
}

function addFailures(verdict: Verdict, { inputs }: ReportData, result: RunResult): void {
  const { goal, samples = 100_000 } = inputs.spec.analysis;
  for (const [name, { failure, cuts }] of Object.entries(result.quantities)) {
    if (!failure || cuts || !isRough(failure)) continue;
    const ends = failure.interval.map((end) => chance(end, failure.probability));
    verdict.reasons.push(`The failure probability of ${name} is known only roughly: ${ends.join(' to ')}.`);
    if (result.method === 'adaptive' && goal !== name && failure.probability > 0)
      verdict.steps.push(option(`Solve more points at the limit of ${name}`, 'analysis.goal', name));
    else if (failure.method === 'sampling' && result.method !== 'monte-carlo')
      verdict.steps.push(option('Draw more samples', 'analysis.samples', 10 * samples));
  }
}

const noLimit = (name: string): string =>
  `The quantity ${name} has no limit as the mesh is refined, so the mesh sets its value. A warning says what to use instead.`;

/** What the richer models found comes first, since it is the error of the very numbers that were asked for. */
function addConverged(verdict: Verdict, { inputs }: ReportData, result: RunResult): void {
  const quantities = Object.entries(result.quantities);
  const found = quantities.flatMap(([name, { mean, converged, singular }]) => {
    if (!converged) return singular ? noLimit(name) : [];
    const { failure, accuracy } = converged;
    const ends = failure?.interval.map((end) => chance(end, failure.probability));
    return `On an infinitely fine mesh the mean of ${name} would be ${figure(converged.mean)} ± ${figure(accuracy.mean, 2)} in place of ${figure(mean)}${ends ? `, and its failure probability ${ends.join(' to ')}` : ''}.`;
  });
  verdict.reasons.unshift(...found);
  const offered = offeredQuantity(result);
  if (offered !== undefined)
    verdict.steps.unshift(option(`Include the mesh error in ${offered}`, `quantities.${offered}.error`, 'estimate'));
  if (quantities.some(([, { converged }]) => converged?.failure && isRough(converged.failure)))
    verdict.steps.unshift(
      option('Spend more on the converged figures', 'error.effort', 3 * (inputs.spec.error.effort ?? 1)),
    );
  if (quantities.some(([, { singular }]) => singular))
    Object.assign(verdict, { headline: 'A quantity has no limit as the mesh is refined.', caution: true });
  else if (
    found.length > 0 &&
    offered === undefined &&
    verdict.headline.startsWith('The mesh limits the accuracy, not')
  )
    verdict.headline = 'The converged figures allow for the mesh, which limits the accuracy of the others.';
}

function runVerdict(data: ReportData, result: RunResult): Verdict {
  const { error, method, solves, stop } = result;
  const { geometric, stochastic = 0, scatter = 0 } = error ?? {};
  const last = error ?? data.study?.history.at(-1);
  const ratio = last?.scatter ? last.stochastic / last.scatter : 0;
  const reasons: string[] = [];
  if (geometric !== undefined)
    reasons.push(
      `The mesh error is estimated at ${share(geometric)} in the energy norm${largestPart(error!.parts)}. ${LOCAL}`,
    );
  else if (data.inputs.mesh) reasons.push('The error of the mesh was not estimated.');
  else if (data.inputs.spec.external) reasons.push('The error of the outside solver is not known.');
  if (result.command === 'sample')
    reasons.push('These samples are drawn on the surrogate of an earlier run. Any option below is for that run.');
  const direct = method === 'monte-carlo' || method === 'form';
  const varies = Boolean(data.study?.variables.length);
  if (!varies) reasons.push('Nothing is random in this study, so it is one solve.');
  else if (method === 'monte-carlo')
    reasons.push('Each sample was solved, so the sampling is the only stochastic error.');
  else if (method === 'form')
    reasons.push('FORM approximates each limit about one design point, and misses any other way to fail.');
  else if (result.command === 'sample' && !error)
    reasons.push('The error of its fields was not estimated under these laws.');
  else if (error)
    reasons.push(
      `Interpolating between ${counted(solves, 'solved point')} adds an estimated ${share(stochastic)}, which is ${share(ratio)} of the scatter of the fields (${share(scatter)}).`,
    );
  else
    reasons.push(
      `Between the ${counted(solves, 'solved point')}, the error is estimated at ${share(ratio)} of a standard deviation.`,
    );
  const coarse = (geometric ?? 0) > SMALL;
  const { tolerance } = data.inputs.spec.analysis;
  const rough = ratio > 1.5 * (tolerance ?? 0.03);
  const settled = stop === 'tolerance' && tolerance === undefined && error !== undefined && method !== 'chaos';
  if (rough && settled)
    reasons.push('The study stopped because its quantities had settled. For finer fields, give analysis.tolerance.');
  const few = varies && (stop === 'maxSolves' || (rough && !settled));
  const meshFirst = geometric !== undefined && geometric >= stochastic && (coarse || !few) && (coarse || !direct);
  let headline = meshFirst
    ? 'The mesh limits the accuracy, not the number of points.'
    : 'The number of points limits the accuracy.';
  if (meshFirst && (few || direct))
    headline = `The mesh limits the accuracy, and ${method === 'form' ? 'so does FORM' : 'the number of points limits that of the scatter'}.`;
  else if (!meshFirst && method === 'form') headline = 'The approximation of FORM limits the accuracy.';
  else if (!meshFirst && !few && !direct && !coarse) headline = 'The points are enough for the tolerance asked.';
  if (result.command === 'sample' && !error) headline = 'The accuracy is that of the earlier run, at best.';
  const verdict = {
    headline,
    caution: coarse || few || method === 'form' || Boolean(result.unsolved),
    reasons,
    steps: [
      ...(meshFirst ? meshSteps(data, geometric) : []),
      ...(varies && (few || direct || (coarse && !meshFirst)) ? pointSteps(data, result) : []),
      ...(data.inputs.mesh && geometric === undefined ? [ESTIMATE] : []),
    ],
  };
  addFailures(verdict, data, result);
  addConverged(verdict, data, result);
  for (const [name, { captured }] of Object.entries(result.randomFields ?? {}))
    if (captured < 0.9)
      reasons.push(`The terms of the field ${name} carry only ${figure(100 * captured, 2)} % of its variance.`);
  return verdict;
}

export function verdictOf(data: ReportData): Verdict {
  const { result, inputs } = data;
  if (isRun(result)) return runVerdict(data, result);
  if (isSolve(result)) return solveVerdict(data, result);
  const solve = (purpose: string): NextStep[] => [{ purpose, text: command('solve', inputs) }];
  if (!isSweep(result))
    return {
      headline: 'The study is valid.',
      caution: false,
      reasons: ['Nothing was solved.'],
      steps: solve('Solve it once'),
    };
  const { unsolved } = data.sweep!;
  return {
    headline:
      unsolved > 0
        ? `There is no solution at ${unsolved} of the ${counted(result.solves, 'point')}.`
        : 'Every point was solved.',
    caution: unsolved > 0,
    reasons: inputs.mesh
      ? ['Nothing is interpolated, so the mesh limits the accuracy. A sweep does not estimate its error.']
      : [],
    steps: inputs.mesh ? solve('Estimate the mesh error at one point') : [],
  };
}
