import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, describe, expect, it } from 'vitest';
import { run, solve } from '../../src/index.js';
import { needs, PYTHON } from '../support/programs.js';
import { scratchFolders } from '../support/studies.js';
import { bladeDisk, mismatch, vtuArrays } from './support.js';

const folder = scratchFolders();
const options = (out, set = {}) => ({ out, set, threads: 1 });

// Gauss-Legendre on each half of [-1, 1], since a maximum has kinks. The weights sum to 1.
const GAUSS = [
  [-0.8611363116, 0.1739274226],
  [-0.3399810436, 0.3260725774],
  [0.3399810436, 0.3260725774],
  [0.8611363116, 0.1739274226],
].flatMap(([s, w]) => [-1, 1].map((half) => [(s + half) / 2, w / 2]));

describe('statistics.vtu', () => {
  it.each([
    ['friction', 'mu', [0.1, 0.4], { E: 240e3 }, {}],
    ['a modulus', 'E', [120e3, 300e3], { mu: 0.3 }, {}],
    ['friction on quadratic elements', 'mu', [0.1, 0.4], { E: 240e3 }, { order: 2 }],
  ])('holds the moments that a quadrature of direct solves gives, for %s', async (_, name, [min, max], fixed, mesh) => {
    const study = bladeDisk({
      mesh: { file: bladeDisk().mesh, ...mesh },
      variables: { ...fixed, [name]: { law: 'uniform', min, max } },
      analysis: { method: 'polynomial', degree: 6, samples: 2000 },
      error: { estimator: 'none' },
    });
    const out = folder();
    await run(study, options(out));
    const found = vtuArrays(join(out, 'statistics.vtu'));
    const solutions = [];
    for (const [s] of GAUSS) {
      const direct = folder();
      await solve(study, options(direct, { [name]: min + ((s + 1) / 2) * (max - min) }));
      solutions.push(vtuArrays(join(direct, 'solution.vtu')));
    }
    for (const field of ['displacement', 'stress', 'nodal_stress', 'von_mises', 'contact_pressure', 'contact_slip']) {
      const average = (f) =>
        Array.from(solutions[0][field], (_, i) =>
          GAUSS.reduce((sum, [, w], g) => sum + w * f(solutions[g][field][i], i), 0),
        );
      const mean = average((value) => value);
      const std = average((value, i) => (value - mean[i]) ** 2).map(Math.sqrt);
      expect(mismatch(found[`${field}_mean`], mean), field).toBeLessThan(2e-3);
      expect(mismatch(found[`${field}_std`], std), field).toBeLessThan(2e-2);
    }
  });
});

describe('the files of a study and of a history', () => {
  const TITLE = '</script><b>&"\'=1+1';
  const [study, history] = [folder(), folder()];
  let result;
  beforeAll(async () => {
    const { lift } = bladeDisk().quantities;
    const common = { title: TITLE, quantities: { '=1+1': lift, '</VTKFile>': { ...lift, error: 'estimate' } } };
    await run(bladeDisk({ ...common, analysis: { method: 'grid', points: 2, samples: 500 } }), options(study));
    const loads = [{ group: 'blade_bottom', pressure: '100 * t' }];
    result = await solve(bladeDisk({ ...common, loads, time: { end: 1, steps: 2 } }), options(history));
  });

  const python = (script, ...args) => JSON.parse(execFileSync(PYTHON, ['-c', script, ...args], { encoding: 'utf8' }));
  const paths = [join(study, 'statistics.vtu'), join(history, 'solution.vtu')];
  const expectedSums = () =>
    paths.map((path) => {
      const fields = Object.entries(vtuArrays(path)).filter(
        ([name]) => !['points', 'connectivity', 'offsets', 'types'].includes(name),
      );
      const sums = fields.map(([name, values]) => [
        name.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
        expect.closeTo(
          values.reduce((sum, value) => sum + Math.abs(value), 0),
          4,
        ),
      ]);
      return Object.fromEntries(sums);
    });

  it('have the documented fields', () => {
    const [statistics, solution] = expectedSums().map(Object.keys);
    const common = ['contact_state', 'substructure', 'error'];
    const fields = ['displacement', 'contact_pressure', 'contact_slip', 'stress', 'von_mises'];
    fields.push('nodal_stress', 'nodal_von_mises', 'max_principal', 'min_principal');
    expect(statistics.sort()).toEqual([...common, ...fields.flatMap((name) => [`${name}_mean`, `${name}_std`])].sort());
    expect(solution.sort()).toEqual([...common, ...fields, 'mid_principal', 'error_</VTKFile>'].sort());
  });

  it.runIf(needs('python:meshio'))('are read by meshio', () => {
    const script = `
import json, sys, meshio
def sums(mesh):
    fields = {**mesh.point_data, **{name: blocks[0] for name, blocks in mesh.cell_data.items()}}
    return {name: float(abs(values.astype(float)).sum()) for name, values in fields.items()}
print(json.dumps([sums(meshio.read(path)) for path in sys.argv[1:]]))`;
    expect(python(script, ...paths)).toEqual(expectedSums());
  });

  it.runIf(needs('python:vtkmodules'))('are read by VTK', () => {
    const script = `
import json, sys
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
def sums(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    arrays = [data.GetArray(i) for data in (grid.GetPointData(), grid.GetCellData()) for i in range(data.GetNumberOfArrays())]
    return {a.GetName(): sum(abs(a.GetValue(i)) for i in range(a.GetNumberOfValues())) for a in arrays}
print(json.dumps([sums(path) for path in sys.argv[1:]]))`;
    expect(python(script, ...paths)).toEqual(expectedSums());
  });

  it.runIf(needs(PYTHON))('keep a title as text', () => {
    const script = `
import json, sys, xml.etree.ElementTree as xml
print(json.dumps([xml.parse(path).getroot().get('title') for path in sys.argv[1:]]))`;
    expect(python(script, ...paths)).toEqual([TITLE, TITLE]);
  });

  it('list each step in a series; half the load gives half the stress', () => {
    const steps = [...readFileSync(join(history, 'solution.pvd'), 'utf8').matchAll(/timestep="(.*?)".*file="(.*?)"/g)];
    expect(steps.map(([, time]) => Number(time))).toEqual(result.times);
    const [first, second] = steps.map(([, , file]) => vtuArrays(join(history, file)).stress);
    expect(
      mismatch(
        first.map((value) => 2 * value),
        second,
      ),
    ).toBeLessThan(1e-3);
  });

  it.each([
    ['points.csv', 4],
    ['samples.csv', 500],
  ])('give %s a row each, and no formula for a spreadsheet', (file, count) => {
    const [header, ...rows] = Papa.parse(readFileSync(join(study, file), 'utf8').trim()).data;
    expect(header).toEqual(['mu', 'E', "'=1+1", '</VTKFile>']);
    expect(rows.filter((row) => row.length === 4 && row.every((cell) => cell && Number.isFinite(+cell)))).toHaveLength(
      count,
    );
  });

  it("do not stay beside another command's result", async () => {
    const out = folder();
    await run(bladeDisk({ analysis: { method: 'grid', points: 2, samples: 100 } }), options(out));
    await solve(bladeDisk(), options(out));
    expect(['statistics.vtu', 'samples.csv', 'solution.vtu'].map((name) => existsSync(join(out, name)))).toEqual([
      false,
      false,
      true,
    ]);
  });
});
