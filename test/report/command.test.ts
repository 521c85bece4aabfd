import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check, InputError, report, run, solve } from '../../src/index.js';
import { quoted, verdictOf } from '../../src/report/content/verdict.js';
import { parseReportFile } from '../../src/report/file.js';
import { bladeDisk } from '../output/support.js';
import { needs } from '../support/programs.js';
import { dovetail, ROOT, scratchFolders } from '../support/studies.js';
import { chartTitles, moveSliders, numberIn, reportOpener } from './browser.js';

const folder = scratchFolders();
const open = reportOpener({ webgl: false });
const fixture = (format) => join(ROOT, 'test', 'fixtures', 'report', `format-${format}.bin`);

const pageIn = (out) => readFileSync(join(out, 'report.html'), 'utf8');
const textOf = (page, id) =>
  new RegExp(`id="${id}">([^<]*)`).exec(page)[1].replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

describe('dovetail report', () => {
  it('writes the same page again, with no study and no mesh', async () => {
    const [out, elsewhere] = [folder(), folder()];
    await solve(bladeDisk(), { out, threads: 1 });
    copyFileSync(join(out, 'report.bin'), join(elsewhere, 'report.bin'));
    const { status, stdout } = dovetail(['report', elsewhere, '--json']);
    expect([status, JSON.parse(stdout).file]).toEqual([0, join(elsewhere, 'report.html')]);
    expect(pageIn(elsewhere) === pageIn(out)).toBe(true);
  });

  it.runIf(needs('chromium')).each([1, 2])('reads format %i', async (format) => {
    // Two blocks pressed together by p: the stress is p all through, and the contact force is p times 10.
    const out = folder();
    copyFileSync(fixture(format), join(out, 'report.bin'));
    await report(out);
    const page = await open(out);
    await moveSliders(page, { p: 130 });
    expect(await numberIn(page, '.pin')).toBeCloseTo(130, 0);
    expect(await numberIn(page, 'output[name=force]')).toBeCloseTo(1300, 0);
    expect(await chartTitles(page)).toContain('joint: pressure');
  });

  it('explains a newer format, and a folder with no data', () => {
    const out = folder();
    writeFileSync(join(out, 'report.bin'), 'dovetail report 3 anything\n');
    expect(dovetail(['report', out])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/format 3.*Update dovetail/),
    });
    rmSync(join(out, 'report.bin'));
    expect(dovetail(['report', out])).toMatchObject({ status: 2, stderr: expect.stringMatching(/no report.bin here/) });
  });

  it('refuses data that is cut short or changed', () => {
    const bytes = readFileSync(fixture(1));
    const property = fc.property(fc.nat(bytes.length - 1), fc.integer({ min: 2, max: 255 }), (at, flip) => {
      for (const damaged of [bytes.subarray(0, at), bytes.map((byte, i) => (i === at ? byte ^ flip : byte))])
        expect(() => parseReportFile(damaged, 'report.bin')).toThrow(InputError);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a report', () => {
  it('holds the study and the command that give the same result, and no folder of this machine', async () => {
    const [out, again] = [folder(), folder()];
    const file = join(folder(), 'my study.json');
    writeFileSync(
      file,
      JSON.stringify(bladeDisk({ title: 'true', analysis: { method: 'grid', points: 2, samples: 300 } })),
    );
    const first = await run(file, { out, threads: 1, set: { E: 2e5 }, overrides: { 'analysis.seed': 7 } });
    const page = pageIn(out);
    for (const text of [page, readFileSync(join(out, 'report.bin'), 'latin1')])
      expect([ROOT, join(file, '..')].filter((path) => text.includes(path))).toEqual([]);
    expect(textOf(page, 'command')).toBe("dovetail run 'my study.yaml' --set E=200000");
    writeFileSync(join(again, 'my study.yaml'), textOf(page, 'study'));
    copyFileSync(bladeDisk().mesh, join(again, 'blade-disk-1k.msh'));
    expect(await run(join(again, 'my study.yaml'), { threads: 1, set: { E: 2e5 } })).toEqual(first);
  });

  it('is left alone by a check', async () => {
    const out = folder();
    await solve(bladeDisk(), { out, threads: 1 });
    const kept = () =>
      ['report.html', 'report.bin', 'result.json'].map((name) => readFileSync(join(out, name), 'latin1')).join();
    const before = kept();
    await check(bladeDisk({ title: 'Another' }), { out });
    expect(kept() === before).toBe(true);
    expect(readFileSync(join(out, 'check.html'), 'utf8')).toContain('<h1>Another</h1>');
  });

  it('quotes any name for a shell', () => {
    const words = ["it's", '$(echo no)', 'a b', '`x`', '*', 'analysis.goal="=1+1"'];
    expect(execFileSync('sh', ['-c', `printf '%s\\n' ${words.map(quoted).join(' ')}`], { encoding: 'utf8' })).toBe(
      `${words.join('\n')}\n`,
    );
  });
});

describe('the verdict on a study', () => {
  const { data } = parseReportFile(readFileSync(fixture(1)), 'fixture');
  const verdict = (geometric, stochastic, changes = {}, analysis = { tolerance: 0.03 }) => {
    const error = { geometric, stochastic, scatter: 0.5, total: Math.hypot(geometric ?? 0, stochastic) };
    const result = {
      ...data.result,
      method: 'adaptive',
      stop: 'tolerance',
      solves: 20,
      quantities: {},
      error,
      ...changes,
    };
    const inputs = { ...data.inputs, spec: { ...data.inputs.spec, analysis } };
    const { headline, reasons, steps } = verdictOf({ ...data, inputs, result });
    return [headline, ...reasons, ...steps.map(({ text }) => text)].join('\n');
  };
  const quantities = { peak: { failure: { probability: 1e-3, interval: [1e-4, 3e-3], method: 'sampling' } } };

  it('offers no adaptation of a mesh that it would refuse', () => {
    const result = { ...data.result, error: { geometric: 0.08, stochastic: 0.004, scatter: 0.5 } };
    const offers = (needsRemeshing) =>
      verdictOf({ ...data, result, scene: { ...data.scene, needsRemeshing } })
        .steps.map(({ text }) => text)
        .join();
    expect(offers(undefined)).toMatch(/adapt.tolerance/);
    expect(offers(true)).not.toMatch(/adapt/);
  });

  it.each([
    [
      'a coarse mesh',
      verdict(0.08, 0.004),
      /^The mesh limits the accuracy, not[^]*adapt.tolerance=0.04[^]*mesh.refine=1[^]*mesh.order=2/,
      /analysis\./,
    ],
    [
      'rough fields under settled quantities',
      verdict(0.01, 0.05, {}, {}),
      /quantities had settled.*analysis.tolerance/,
      /number of points limits/,
    ],
    ['too few points', verdict(0.01, 0.05), /^The number of points limits[^]*analysis.tolerance=0.01/, /mesh\.refine/],
    [
      'both',
      verdict(0.2, 0.05, { stop: 'maxSolves' }),
      /^The mesh limits.*and the number of points[^]*mesh.refine[^]*maxSolves=40/,
      /not the number/,
    ],
    [
      'no estimate of the mesh',
      verdict(undefined, 0.004),
      /mesh was not estimated[^]*error.estimator=cre/,
      /mesh limits/,
    ],
    [
      'a rough probability',
      verdict(0.01, 0.004, { quantities }),
      /known only roughly[^]*analysis.goal=peak/,
      /maxSolves/,
    ],
  ])('names the remedy for %s', (_, text, wanted, unwanted) => {
    expect(text).toMatch(wanted);
    expect(text).not.toMatch(unwanted);
    expect(text).not.toMatch(/bound/i);
  });
});
