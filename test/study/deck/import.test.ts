// Decks in the dialect of Abaqus/CAE, against closed forms; the study that is written; and what is refused.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../base/errors.js';
import { run } from '../../../src/index.js';
import { importDeck } from '../../../src/study/deck/import.js';
import { parseStudy } from '../../../src/study/study.js';
import { near, reaction, solved } from '../../support/bars.js';
import { brick, saveDeck } from '../../support/decks.js';
import { dovetail, scratchFolders } from '../../support/studies.js';

const folder = scratchFolders();

// One part twice: the second copy is turned upside down onto the first. A point presses it down, and then drags it.
const SLIDER = `*Heading; Slider; *Preprint, echo=NO; *Parameter; mu = 0.25; height = 1; load = 4 * 100. ** 1;
*Part, name=Block; ${brick('Set', [0, 0, 0], [4, 1, 2], [4, 1, 2])}; *Solid Section, elset=Set, material="Mild steel"; ,; *End Part;
*Assembly, name=Assembly; *Instance, name=Block-1, part=Block; *End Instance;
*Instance, name=Block-2, part=Block; 0., <height>, 0.; 2., 1.5, 0., 2., 1.5, 1., 180.; *End Instance;
*Node; 1, 2., 2., 1.; *Nset, nset=RP; 1,; *Nset, nset=Base, instance=Block-1; Set_Y0,;
*Coupling, constraint name=Top, ref node=RP, surface=Block-2.Set_SY0; *Kinematic; *End Assembly;
*Material, name="Mild steel"; *Elastic; 200000., 0.; *Surface Interaction, name=Dry; 1.,; *Friction, slip tolerance=0.005; <mu>,;
*Surface Behavior, pressure-overclosure=HARD;
*Contact Pair, interaction=Dry, small sliding, type=SURFACE TO SURFACE; Block-2.Set_SY1, Block-1.Set_SY1;
*Boundary; Base, ENCASTRE;
*Step, name=Press, nlgeom=NO; *Static; 1., 1., 1e-05, 1.; *Boundary; RP, 1, 1; RP, 3, 6; *Cload; RP, 2, -<load>;
*Restart, write, frequency=0; *Output, field, variable=PRESELECT; *Output, history; *Node Output, nset=RP; U1, RF1; *End Step;
*Step, name=Drag; *Static; 0.5, 1.; *Boundary; RP, 1, 1, 0.01; *End Step`;

test('a deck of Abaqus/CAE gives the force of friction, and so does its study', async () => {
  const cwd = folder();
  const file = join(cwd, 'slider.inp.gz');
  writeFileSync(file, gzipSync(readFileSync(saveDeck(cwd, SLIDER))));
  const sinks = { type: 'displacement', group: 'RP', component: 'y', time: 1 };
  const direct = await solved(file, { overrides: { 'quantities.sinks': sinks } });
  near(direct.Rx_RP, 0.25 * 400, 1e-5);
  near(direct.ux_RP, 0.01, 1e-5);
  near(direct.sinks, (-400 * 2) / (200e3 * 8), 1e-5);
  expect(direct.times).toEqual([0.5, 1, 1.5, 2]);
  expect(direct.warnings.join()).toMatch(/line \d+: surfaces that stick do not slip/);

  const written = join(cwd, 'studies', 'slider.yaml');
  expect(dovetail(['import', file, written]).stdout).toMatch(/law: E_Mild_steel, mu, move_x_RP, Fy_RP/);
  const text = readFileSync(written, 'utf8');
  expect(text.split('\n').length).toBeLessThan(60);
  expect(text).toContain('file: ../slider.inp.gz');
  expect((await solved(written)).Rx_RP).toBe(direct.Rx_RP);
  near((await solved(written, { set: { mu: 0.1 } })).Rx_RP, 0.1 * 400, 1e-5);
  expect(dovetail(['import', file, written])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/exists already/),
  });
});

const BAR = `${brick('B', [0, 0, 0], [4, 1, 1], [4, 1, 1])};
*Material, name=M; *Elastic; 1000., 0.; *Expansion; 1e-5; *Solid Section, elset=B, material=M; *Boundary; B_X0, 1, 3`;
const STEP = '*Step; *Static; *Cload; B_X1, 1, 1.; *End Step';

test('a bolt takes its force in one step, and keeps its length in the next', async () => {
  const deck = `${BAR}; *Node; 99, 0, 0, 0; *Surface, name=CUT; 2, S4; *Pre-tension Section, surface=CUT, node=99; *Boundary; B_X1, 1, 3;
    *Step; *Static; *Cload; 99, 1, 5.; *End Step; *Step; *Static; *Boundary, fixed; 99, 1, 1; *Boundary; B_X1, 1, 1, 0.008; *End Step`;
  const { quantities } = await solved(saveDeck(folder(), deck), {
    overrides: { 'quantities.pull': reaction('B_X1', 'x') },
  });
  quantities.pull.history.forEach((pull, step) => near(pull, [5, 5 + 1000 * 0.002][step], 1e-5));
});

test('bodies of one section keep their own temperatures where they touch', async () => {
  const heat = [1, 2, 3, 4, 5].map((i) => [0, 5, 10, 15].map((j) => `${i + j}, ${100 * (i - 1)}.`).join(';')).join(';');
  const deck = `${BAR.replace('elset=B,', 'elset=BOTH,')}; ${brick('C', [0, 1, 0], [4, 2, 1], [4, 1, 1], 101)}; *Elset, elset=BOTH; B, C;
    *Boundary; C_X0, 1, 3; *Step; *Static; *Temperature; ${heat}; C_ALL, 50.; *End Step`;
  const tip = (group) => ({ type: 'displacement', group, component: 'x' });
  const result = await solved(saveDeck(folder(), deck), {
    overrides: { quantities: { b: tip('B_X1'), c: tip('C_X1') } },
  });
  near(result.b, 1e-5 * 200 * 4);
  near(result.c, 1e-5 * 50 * 4);
});

test('a set of elements keeps its meaning where nodes or a surface have its name', async () => {
  const deck = `${BAR}; *Nset, nset=B; B_X0; *Nset, nset=TIP; B_X1; *Elset, elset=TIP; 4; *Surface, name=TIP; 4, S4;
    *Node, nset=RP; 99, 4, 0.5, 0.5; *Rigid Body, ref node=99, elset=TIP;
    *Step; *Static; *Cload; RP, 1, 2.; *Node File; U; *El Print, elset=TIP; S; *End Step`;
  const result = await solved(saveDeck(folder(), deck));
  near(result.u_max, (2 * 3) / 1000, 1e-5);
  expect(result.mises_TIP).toBeLessThan(1e-4);
});

test.each([
  '*Surface, type=NODE, name=N; B_X1, 1.; *Coupling, constraint name=C, ref node=_Picked, surface=N; *Kinematic',
  '*Surface, type=NODE, name=N; B_X1, 1.; *Coupling, constraint name=C, ref node=_Picked, surface=N; *Distributing',
  '*Equation; 2; B_X1, 1, 1.; _Picked, 1, -1.',
])('the motion of a reference node has the name that asks for it, with %s', async (link) => {
  const deck = `${BAR}; *Node, nset=_Picked; 99, 5, 0.5, 0.5; *Nset, nset=RP; 99; ${link};
    *Step; *Static; *Boundary; RP, 1, 1, 0.008; *Node Print, nset=RP; U, RF; *End Step`;
  const result = await solved(saveDeck(folder(), deck), { overrides: { 'mesh.refine': 1 } });
  near(result.ux_RP, 0.008, 1e-5);
  near(result.Rx_RP, 2, 1e-5);
});

test('a body force on another set of the same elements gets a warning', () => {
  const warnings = (later) =>
    importDeck(
      saveDeck(
        folder(),
        `${BAR}; *Step; *Static; *Dload; B, BX, 1.; *End Step; *Step; *Static; *Dload; ${later}; *End Step`,
      ),
    ).warnings.join();
  expect(warnings('2, BX, 2.')).toMatch(/adds to that of an earlier step/);
  expect(warnings('B, BX, 2.; 2, BY, 2.')).toBe('');
});

test('a study refuses to adapt a mesh whose nodes an equation lists', async () => {
  const file = saveDeck(folder(), `${BAR}; *Equation; 2; 5, 1, 1., 10, 1, -1.; ${STEP}`);
  await expect(run(file, { threads: 1, overrides: { adapt: {} } })).rejects.toThrow(/they list nodes/);
});

test('the rotations of a REF NODE, which CalculiX ignores, get a warning', () => {
  const warnings = (more) =>
    importDeck(
      saveDeck(folder(), `${BAR}; *Node; 99, 4, 0, 0; *Rigid Body, ref node=99, nset=B_X1; ${more}; ${STEP}`),
    ).warnings.join();
  expect(warnings('*Boundary; 99, 2, 6')).toMatch(/CalculiX ignores them/);
  expect(warnings('*Boundary; 99, 2, 3')).toBe('');
});

test('a shrink fit of Abaqus/CAE is solved, and a tie that reaches nothing is refused', async () => {
  const deck = (from, link, more = '') =>
    saveDeck(
      folder(),
      `${BAR}; C_X1, 1, 3; ${brick('C', [from, 0, 0], [from + 4, 1, 1], [2, 2, 2], 101)}; *Preprint;
      *Solid Section, elset=C, material=M; *Surface Interaction, name=I; ${link}; C_SX0, B_SX1;
      *Step; *Static; ${more}; *Node Print, nset=B_X0; RF; *End Step`,
    );
  const shrink = '*Contact Interference, shrink; C_SX0, B_SX1; *Contact Controls, stabilize';
  const fit = await solved(deck(3.992, '*Contact Pair, interaction=I', shrink));
  near(fit.Rx_B_X0, 1, 1e-5);
  expect(fit.warnings.join()).toMatch(/STABILIZE is not followed/);
  await expect(solved(deck(4.5, '*Tie, name=T'))).rejects.toThrow(/further apart than/);
});

test.each([
  ['*Step; *Static; *Contact Interference; A, B, -0.1; *End Step', /supported only with SHRINK/],
  ['*Creep; 1e-9, 5.', /line \d+: \*CREEP is not supported/],
  ['*Contact; *Contact Inclusions', /\*CONTACT is not supported/],
  ['*Element, type=SPRINGA; 50, 1, 2', /type SPRINGA \(a spring or a connector\), which is not supported/],
  ['*Element, type=T3D2, elset=T; 50, 1, 2; *Solid Section, elset=T, material=M', /trusses/],
  ['*Initial Conditions, type=STRESS; B, 1.', /TYPE=STRESS of \*INITIAL CONDITIONS is not supported/],
  ['*Step, perturbation; *Static; *End Step', /the parameter "perturbation" of \*STEP is not supported/],
  ['*Step; *Static, riks; *End Step', /the parameter "riks" of \*STATIC/],
  ['*Step; *Frequency; 5; *End Step', /\*FREQUENCY is not supported/],
  ['*Step; *Static; *Dload; B, P1NU, 1.; *End Step', /the load P1NU of \*DLOAD is not supported/],
  ['*Step; *Static; *Cload; 5, 4, 1.; *End Step', /nothing resists the degree of freedom 4 of node 5/],
  ['*Step; *Static; *Cload; TIPP, 1, 1.; *End Step', /there is no node set "TIPP"/],
  ['*Step; *Static; *Cload, amplitude=A; 5, 1, 1.; *End Step', /there is no amplitude "A"/],
  ['*Step; *Static; *Cload; 5, 1, <f>; *End Step', /<f> has no value/],
  ['*Parameter; f = 1 / 2', /divides whole numbers/],
  ['*Parameter; f = __import__("os")', /is no arithmetic/],
  ['*Step; *Static', /the step before is still open/],
])('%s is refused by its line', (more, message) => {
  const file = saveDeck(folder(), `${BAR}; ${more}; ${STEP}`);
  expect(() => importDeck(file)).toThrow(message);
  expect(() => importDeck(file)).toThrow(/deck\.inp, line \d+: /);
});

test('a deck with any one field or line spoilt is imported or refused, and never breaks the program', () => {
  const cwd = folder();
  const lines = readFileSync(saveDeck(cwd, SLIDER), 'utf8').split('\n');
  const from = lines.findIndex((line) => line.startsWith('*Solid'));
  const spoil = fc.constantFrom('', '0', '-1', '7', '1e999', 'RP', 'Base', '"', '<mu>', undefined);
  const property = fc.property(
    fc.integer({ min: from, max: lines.length - 1 }),
    fc.nat(5),
    spoil,
    (at, field, text) => {
      const fields = lines[at].split(/(?<=[,=])/);
      const spoilt = text === undefined ? '' : fields.with(field % fields.length, `${text},`).join('');
      writeFileSync(join(cwd, 'deck.inp'), lines.with(at, spoilt).join('\n'));
      try {
        parseStudy(importDeck(join(cwd, 'deck.inp')).study, 'deck');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: Number(process.env.SPOILT_DECKS ?? 150) });
});
