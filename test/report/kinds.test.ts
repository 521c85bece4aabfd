import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { adapt, check, run, sample, solve, sweep } from '../../src/index.js';
import { bladeDisk } from '../output/support.js';
import { needs } from '../support/programs.js';
import { example, scratchFolders } from '../support/studies.js';
import { chartTitles, difference, moveSliders, nextFrame, numberIn, pictureOf, reportOpener } from './browser.js';

const folder = scratchFolders();
const open = reportOpener({ webgl: false });

const unit = { law: 'uniform', min: 0, max: 1 };
const formulas = (variables, value, analysis = {}) => ({
  variables,
  quantities: { f: { type: 'expression', value, failure: { above: 1.5 } }, one: { type: 'expression', value: '1' } },
  analysis: { samples: 500, ...analysis },
});
const many = Object.fromEntries(Array.from({ length: 12 }, (_, j) => [`v${j}`, unit]));
const thrust = { type: 'contact-force', interface: 'right', failure: { above: 2800 } };

const CASES = {
  'one formula at a point': [solve, formulas({ a: unit }, 'a'), {}, ['These values are formulas']],
  'constants alone': [run, formulas({ a: 2 }, 'a'), {}, ['Nothing is random']],
  'one variable': [run, formulas({ a: unit }, 'exp(a)'), {}, ['Density of f', 'Solved points']],
  'many variables': [
    run,
    formulas(many, 'v3 + v7 * v9', { sensitivity: true, method: 'chaos' }),
    {},
    ['Sobol indices of f'],
  ],
  'fuzzy variables': [
    run,
    formulas({ a: { law: 'fuzzy', min: 0, mode: 1, max: 2 }, b: unit }, 'a * b'),
    {},
    ['Range of the mean of f', 'Membership'],
  ],
  'Monte Carlo on a mesh': [
    run,
    bladeDisk({ analysis: { method: 'monte-carlo', samples: 8 } }),
    {},
    ['at the solved point mu', 'analysis.samples=32'],
  ],
  'FORM on a mesh': [
    run,
    bladeDisk({ quantities: { thrust }, analysis: { method: 'form', samples: 200 } }),
    {},
    ['Reliability index', 'Importance at'],
  ],
  'a mesh with nothing random': [
    run,
    bladeDisk(),
    { set: { mu: 0.3, E: 2e5 } },
    ['Nothing is random', 'left: pressure'],
  ],
  'a random field': [
    run,
    bladeDisk({
      variables: {
        E: 2e5,
        mu: { law: 'lognormal', mean: 0.3, std: 0.03, field: { over: 'right', length: 20, terms: 3 } },
      },
      interfaces: {
        left: { between: ['blade', 'disk_left'] },
        right: { between: ['blade', 'disk_right'], friction: 'mu' },
      },
      analysis: { samples: 500, maxSolves: 12 },
    }),
    {},
    ['field mu: 3 terms', 'mu_3'],
  ],
  'a sweep with unsolved rows': [
    sweep,
    bladeDisk({
      variables: { mu: 0.3, E: 2e5, p: 100 },
      loads: [{ group: 'blade_bottom', pressure: 'p' }],
      solver: { unsolved: 'failure' },
    }),
    { points: [{ p: 100 }, { p: -100 }, { p: 50 }] },
    ['no solution at 1 of the 3 points', 'Crosses mark'],
  ],
  'creep with bounds': [
    solve,
    bladeDisk({
      time: { end: 1, steps: 3 },
      materials: { disk: { young: 2e5, poisson: 0.3 }, blade: { young: 2e5, poisson: 0.3, relaxationTime: 1 } },
      quantities: { lift: { ...bladeDisk().quantities.lift, error: 'bounds' } },
    }),
    {},
    ['not guaranteed', 'Bars: an estimated range', 'Dissipation error of each step', 'Error in lift'],
  ],
  'an adapted mesh with singular points': [
    adapt,
    bladeDisk({ adapt: { tolerance: 0.001, maxSteps: 1 }, error: { singularities: true } }),
    {},
    ['mesh by mesh', 'S1', 'adapt.maxSteps=2'],
  ],
  'a quadratic axisymmetric mesh': [
    solve,
    example('rotor'),
    { overrides: { 'mesh.order': 2 } },
    ['axisymmetric', 'Stress zz'],
  ],
  'a joint that yields': [
    solve,
    example('overspeed'),
    { overrides: { 'time.steps': 1 } },
    ['Plastic strain', 'Residual stress yy'],
  ],
  'a study over a history': [
    run,
    bladeDisk({ time: { end: 3, steps: 2 }, analysis: { method: 'perturbation', samples: 200 } }),
    {},
    ['at the end, t = 3', 'At the end, t = 3'],
  ],
  'a check': [
    check,
    bladeDisk(),
    {},
    ['through interfaces', 'left: contact', 'disk_top: held along the normal', 'blade_sides: pressure'],
  ],
};

describe.runIf(needs('chromium'))('the page', () => {
  it.each(Object.entries(CASES))('makes sense of %s', async (_, [command, study, options, texts]) => {
    const out = folder();
    await command(study, { out, threads: 1, ...options });
    const page = await open(out, { file: command === check ? 'check.html' : 'report.html' });
    for (const name of (await page.locator('[name=field] option').allTextContents())
      .filter((text) => !/ [xyz]+$/.test(text))
      .reverse()) {
      await page.selectOption('[name=field]', name);
      await nextFrame(page);
      expect(difference(await pictureOf(page), []), name).toBeGreaterThan(2);
    }
    const text = await page.locator('main').textContent();
    for (const wanted of texts) expect(text).toContain(wanted);
    expect(text).not.toMatch(/NaN|undefined|Infinity|\bnull\b|\[object/);
  });

  it.each([
    { method: 'grid', points: 3 },
    { method: 'polynomial', degree: 2 },
    { basis: 'piecewise' },
    { basis: 'radial' },
  ])('follows a linear formula exactly with %o', async (analysis) => {
    const out = folder();
    await run(formulas({ a: unit, b: unit }, '1 + 2 * a - b', analysis), { out });
    const page = await open(out);
    await moveSliders(page, { a: 0.3, b: 0.85 });
    expect(await numberIn(page, 'output[name=f]')).toBeCloseTo(0.75, 4);
  });

  it('makes sense of new samples on an earlier run', async () => {
    const out = folder();
    await run(bladeDisk({ analysis: { method: 'grid', points: 3, samples: 200 } }), {
      out,
      threads: 1,
      set: { E: 2e5 },
    });
    await sample(out, { out: join(out, 'again'), overrides: { 'variables.mu.std': 0.1 } });
    const page = await open(join(out, 'again'));
    expect(await page.textContent('#verdict')).toContain('earlier run');
    expect(await page.textContent('#command')).toContain('--set E=200000');
    expect(await chartTitles(page)).toContain('Density of work');
  });
});
