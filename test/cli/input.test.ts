import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, InputError, solve } from '../../src/index.js';
import { parseOption } from '../../src/study/study.js';
import { dovetail, example, scratchFolders } from '../support/studies.js';

const folder = scratchFolders();
const text = readFileSync(example('blade-disk'), 'utf8')
  .replace('5k', '1k')
  .replace(/^#.*\n/gm, '');

function saved(content, mesh = 'blade-disk-1k.msh') {
  const home = folder();
  copyFileSync(example('blade-disk', 'blade-disk-1k.msh'), join(home, mesh));
  writeFileSync(join(home, 'study.yaml'), content);
  return join(home, 'study.yaml');
}

async function refusal(file, options = []) {
  const error = await check(file, { overrides: Object.fromEntries(options.map(parseOption)) }).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

describe('a fault in a study is named with its line, its key and a mend', () => {
  test.each([
    [
      'friction: mu }',
      'fricton: mu }',
      /study\.yaml:19: interfaces\.left\.fricton: unknown key "fricton"\. Did you mean "friction"\?/,
    ],
    [
      'group: disk_sides',
      'group: disk_side',
      /study\.yaml:23: supports\.0\.group: the mesh has no group "disk_side"\. Did you mean "disk_sides"\?/,
    ],
    ['poisson: 0.3 }', 'poisson: 0,3 }', /study\.yaml:10: .*decimal comma/],
    ['pressure: 50 }', 'pressure: "0,5" }', /study\.yaml:28: .*decimal comma/],
    ['model: plane-strain', 'model: plane-strain\nmodel: plane-stress', /study\.yaml:4: .*repeated/],
    ['model: plane-strain', 'model: plain-strain', /Did you mean "plane-strain"/],
    ['model: plane-strain', 'model: 3d', /the mesh is 2D/],
    ['model: plane-strain', 'definitions:\n  s: x > 0 ? 1 : 2', /study\.yaml:4: .*quotes/],
    ['law: normal', 'law: norml', /variables\.mu\.law: "norml" is not allowed\. Did you mean "normal"/],
    ['std: 0.2', 'stdev: 0.2', /unknown key "stdev"\. Did you mean "std"/],
    ['std: 0.2', 'std: -0.2', /study\.yaml:6: variables\.mu: .*std/],
    [', min: 0.1', '', /friction: this is -0\.45.* at mu = .*"min"/],
    ['young: 210e3, ', '', /materials\.disk\.young: this key is missing/],
    ['poisson: 0.3', 'poisson: 0.5', /poisson: this is 0\.5, and must lie strictly between -1 and 0\.5/],
    ['material: blade', 'material: steel', /no material "steel"/],
    ['[blade, disk_left]', '[blade, disc_left]', /Did you mean "disk_left"/],
    ['[blade, disk_left]', '[disk_right, disk_left]', /interfaces\.left: .*do not touch/],
    [
      'group: blade_bottom, pressure',
      'group: blade, pressure',
      /"blade" is a group of solid elements, and this needs one of edges/,
    ],
    ['pressure: 100', 'traction: [0, 1, 5]', /give 2 components/],
    ['pressure: 100', 'rotation: { rpm: 1 }', /group of edges/],
    ['component: y', 'component: z', /has no component z/],
    ['type: displacement', 'type: displacment', /Did you mean "displacement"/],
    ['interface: right }', 'interface: rigth }', /Did you mean "right"/],
    ['seed: 1', 'goal: lfit', /analysis\.goal.*lfit/],
  ])('%s written as %s', async (from, to, message) => {
    expect(text).toContain(from);
    expect(await refusal(saved(text.replace(from, to)))).toMatch(message);
  });

  test.each([
    [['supports=[]'], /nothing holds "\w+", which is free to/],
    [['supports=[{group: disk_sides, fix: x}]'], /free to move along y/],
    [['supports.2={group: disk_sides, displacement: {x: 1}}'], /different displacements of the node at/],
    [['loads.2={rotation: {rpm: 10}}'], /needs this material's "density"/],
    [['definitions={a: b + 1, b: 2 * a}'], /depends on itself: a -> b -> a/],
    [['variables.x=1'], /the name "x" is taken/],
    [['thickness=mu'], /must be a constant/],
    [['substructures.again={material: disk, group: blade}'], /must not overlap/],
    [['correlations=[{between: [mu, E], rho: 1}]'], /strictly between/],
    [['loads.7.pressure=1'], /no index of a list of 2/],
    [['quantities.work.time=2'], /outside the history/],
    [['quantities.work.error=bounds'], /no error estimate/],
  ])('with %s', async (options, message) => expect(await refusal(saved(text), options)).toMatch(message));
});

describe('past a limit comes a quick refusal, in a small heap', () => {
  const laughs = [
    'a0: &a0 [x, x, x, x, x, x, x, x, x]',
    ...Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`),
  ].join('\n');
  const chain = (count, step) =>
    `${text}definitions:\n  d0: mu\n${Array.from({ length: count }, (_, i) => `  d${i + 1}: ${step(`d${i}`)}\n`).join('')}`;
  const backwards = `${text}definitions:\n${Array.from({ length: 5000 }, (_, i) => `  d${i}: d${i + 1}\n`).join('')}  d5000: 1\n`;
  test.each([
    ['aliases', laughs, [], /aliases/],
    ['an alias in itself', 'title: &a [*a]', [], /alias/],
    ['nesting', `title: ${'['.repeat(50_000)}`, [], /study\.yaml/],
    ['file size', `# ${'x'.repeat(5e6)}`, [], /large|limit/],
    ['doubling definitions', chain(60, (name) => `${name} * ${name}`), [], /over 100000 terms/],
    ['nested definitions', backwards, [], /nested over 32/],
    ['samples', text, ['--option', 'analysis.samples=1e12'], /limit/],
    ['a grid', text, ['--option', 'analysis={method: grid, points: 100000}'], /grid|points/],
    ['refinement', text, ['--option', 'mesh.refine=12'], /limit/],
    ['steps', text, ['--option', 'time.steps=1e9'], /limit/],
  ])('%s', (_, content, flags, message) => {
    const { status, stderr } = dovetail(['run', saved(content), '--out', folder(), ...flags], {
      timeout: 60_000,
      env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=256' },
    });
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

describe('a study as people save it gives the same result', () => {
  const accented = text
    .replace('Blade root', 'Pied d’aube é')
    .replace('blade-disk-1k.msh', 'maillage é.msh')
    .replaceAll('mu', 'frottement_é')
    .replace('210e3', '2.1D5');
  const windows1252 = Buffer.from(accented.replace('’', '\x92'), 'latin1');
  test.each([
    ['a byte-order mark and CRLF', `\ufeff${accented.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${accented}`, 'utf16le')],
    ['Windows-1252', windows1252],
    ['lone carriage returns', accented.replaceAll('\n', '\r')],
  ])('%s', async (_, content) => {
    const [clean, ordinary] = await Promise.all(
      [saved(text), saved(content, 'maillage é.msh')].map((file) => solve(file, { threads: 1 })),
    );
    expect(ordinary.quantities).toEqual(clean.quantities);
    expect(ordinary.title).toMatch(/^Pied d’aube é/);
  });
});

describe('the command', () => {
  test('with --json prints the result alone, which is what result.json holds', () => {
    const out = folder();
    const { status, stdout, stderr } = dovetail([
      'run',
      saved(text),
      '--json',
      '--out',
      out,
      '--set',
      'E=2e5',
      '--option',
      'analysis.maxSolves=3',
      '--option',
      'analysis.tolerance=0',
    ]);
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(join(out, 'result.json'), 'utf8')));
    expect(JSON.parse(stdout)).toMatchObject({ format: 1, solves: 3, stop: 'maxSolves', variables: { E: 2e5 } });
    expect(stderr).toMatch(/^warning: .*maxSolves/m);
  });

  test.each([
    [['solve', 'STUDY', '--set', 'mu=0,3'], 2, /decimal point/],
    [['solve', 'STUDY', '--set', 'nu=0.3'], 2, /Did you mean "mu"/],
    [['solve', 'STUDY', '--thread', '2'], 2, /thread/],
    [['solve', 'STUDY', '--threads', '0'], 2, /--threads 0/],
    [['sweep', 'STUDY'], 2, /--points/],
    [['solv', 'STUDY'], 2, /solve/],
    [['solve', 'nowhere.yaml'], 2, /nowhere\.yaml/],
    [[], 2, /Name a command/],
    [['solve', 'STUDY', '--option', 'loads.0.pressure=-100', '--set', 'mu=0.1'], 3, /no equilibrium: "blade"/],
    [['solve', 'STUDY', '--option', 'solver.maxIterations=3'], 3, /no convergence.*maxIterations/],
  ])('%j ends with status %i and one message', (args, expected, message) => {
    const { status, stdout, stderr } = dovetail(
      args.map((arg) => (arg === 'STUDY' ? saved(text) : arg)),
      { cwd: folder() },
    );
    expect([status, stdout, stderr]).toEqual([expected, '', expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test('says which parts it bonded, and lists a mesh', () => {
    expect(dovetail(['check', example('wear-2d'), '--out', folder()]).stdout).toMatch(
      /Bonded.*blade_left and blade_right; disk_left and disk_right/,
    );
    expect(dovetail(['mesh', example('blade-disk', 'blade-disk-1k.msh')]).stdout).toMatch(
      /blade_bottom +edges +\d+ +40\n/,
    );
  });
});
