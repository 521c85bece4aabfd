import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readMesh } from '../../mesh/read.js';
import { refineMesh } from '../../mesh/refine.js';
import { solidsOf } from '../../mesh/subdivision/solids.js';
import { summariseMesh } from '../../mesh/summary.js';
import { gmshSizeField, gmshText } from '../../mesh/write/gmsh.js';
import { pvdText, vtuBytes } from '../../mesh/write/vtu.js';
import { needs, PYTHON } from '../support/programs.js';
import { block, fixture, folder, measures, meshOf, moved, pointsOf, read, save, SOLID_TYPES } from './support.js';

const python = (script, ...paths) => JSON.parse(execFileSync(PYTHON, ['-c', script, ...paths], { encoding: 'utf8' }));

describe('Gmsh files', () => {
  const assembly = () => refineMesh(read(fixture('assembly.inp')).mesh).mesh;

  it.each(SOLID_TYPES)('read back exactly, for $name', ({ name }) => {
    const mesh = moved(block(name, 2), (x) => x.map((c) => Math.sin(c) / 3));
    expect(read(gmshText(mesh)).mesh).toEqual(mesh);
  });

  it('keep overlapping groups, surfaces and node sets', () => {
    const mesh = assembly();
    const back = read(gmshText(mesh)).mesh;
    expect(back.cells).toEqual(mesh.cells);
    expect(new Set(back.groups)).toEqual(new Set(mesh.groups));
    expect(new Set(back.tags).size).toBe(mesh.tags.length);
  });

  it.runIf(needs('gmsh'))('pass through Gmsh unchanged', () => {
    const interleaved = { ...block('tri6', 2), groups: [] };
    interleaved.groups = [
      [0, 2, 4, 6],
      [1, 3, 5, 6, 7],
    ].map((of, g) => ({ name: `g${g}`, dimension: 2, cells: Int32Array.from(of) }));
    for (const mesh of [assembly(), interleaved]) {
      const path = join(folder, 'again.msh');
      execFileSync('gmsh', [save('ours.msh', gmshText(mesh)), '-save', '-format', 'msh22', '-o', path]);
      expect(measures(readMesh(path).mesh)).toEqual(measures(mesh));
    }
  });

  it.runIf(needs('gmsh')).each(['tri6', 'quad4', 'tet4', 'hex8', 'wedge6'])('steer Gmsh from sizes on %s', (name) => {
    const mesh = block(name, 2);
    const sizes = mesh.points.filter((_, i) => i % 3 === 0).map((x) => 0.1 + 0.4 * x);
    const shape = mesh.dimension === 2 ? 'Rectangle(1) = {0, 0, 0, 1, 1};' : 'Box(1) = {0, 0, 0, 1, 1, 1};';
    const geo = save(
      'box.geo',
      `SetFactory("OpenCASCADE");\n${shape}\nMesh.MeshSizeMax = 1;\nMesh.MeshSizeFromPoints = 0;\n`,
    );
    execFileSync('gmsh', [`-${mesh.dimension}`, geo, '-bgm', save('size.pos', gmshSizeField(mesh, sizes))]);
    const made = readMesh(join(folder, 'box.msh')).mesh;
    const segmentsAt = (side) => pointsOf(made, 'body_1').filter(([x, , z]) => x === side && z === 0).length - 1;
    expect(Math.abs(segmentsAt(0) - 10)).toBeLessThanOrEqual(1);
    expect(Math.abs(segmentsAt(1) - 2)).toBeLessThanOrEqual(1);
  });
});

describe('VTU files', () => {
  const NAME = '</script> "é" & =1+1';
  const stretched = ([x, y, z]) => [2 * x + y, 3 * y, 5 * z];
  const REFERENCE = { triangle: 1 / 2, quadrangle: 1, tetrahedron: 1 / 6, hexahedron: 1, wedge: 1 / 2 };
  const volumes = SOLID_TYPES.map(({ family, dimension }) => REFERENCE[family] * (dimension === 2 ? 6 : 30));

  function gridOf(types) {
    const places = [];
    const mesh = meshOf(
      places,
      types.map(({ name, nodes }) => [name, nodes.map((x) => places.push(stretched(x)) - 1)]),
    );
    const pointData = [{ name: NAME, components: 3, values: mesh.points, componentNames: ['<x>', 'y', 'z'] }];
    const cellData = [Float32Array, Int32Array, Uint8Array].map((Kind) => ({
      name: Kind.name,
      components: 1,
      values: Kind.from([9, ...types.keys()]).subarray(1),
    }));
    return { ...mesh, pointData, cellData, title: `${NAME} -->\0` };
  }

  it.runIf(needs('python:vtk'))('are read by VTK, with every node in its place', () => {
    const script = `
import json, sys, vtk
reader = vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
sizes = vtk.vtkCellSizeFilter()
sizes.SetInputConnection(reader.GetOutputPort())
sizes.Update()
grid = sizes.GetOutput()
data, field = grid.GetCellData(), grid.GetPointData().GetArray(0)
cells = []
for i in range(grid.GetNumberOfCells()):
    cell = grid.GetCell(i)
    cells.append({
        'size': data.GetArray('Area' if cell.GetCellDimension() == 2 else 'Volume').GetValue(i),
        'values': [data.GetArray(k).GetTuple1(i) for k in ('Float32Array', 'Int32Array', 'Uint8Array')],
        'reference': list(cell.GetParametricCoords()),
        'points': [field.GetTuple3(cell.GetPointId(a)) for a in range(cell.GetNumberOfPoints())]})
print(json.dumps({'names': [field.GetName(), field.GetComponentName(0)], 'cells': cells}))`;
    const { names, cells } = python(script, save('all.vtu', vtuBytes(gridOf(SOLID_TYPES))));
    expect(names).toEqual([NAME, '<x>']);
    expect(cells.map(({ size }) => size)).toEqual(volumes.map((volume) => expect.closeTo(volume, 9)));
    cells.forEach(({ values, reference, points }, cell) => {
      expect(values).toEqual([cell, cell, cell]);
      const mirrored = SOLID_TYPES[cell].family === 'wedge';
      points.forEach((point, a) => {
        const [r, s, t] = reference.slice(3 * a);
        expect(point).toEqual(stretched(mirrored ? [s, r, t] : [r, s, t]));
      });
    });
  });

  // meshio 5.0 cannot hold a wedge15, whoever wrote it.
  it.runIf(needs('python:meshio'))('are read by meshio', () => {
    const script = `
import json, sys, meshio
mesh = meshio.read(sys.argv[1])
print(json.dumps({
    'types': [block.type for block in mesh.cells],
    'nodes': [int(n) for block in mesh.cells if block.type == 'wedge' for n in block.data[0] - block.data.min()],
    'fields': {name: values.ravel().tolist() for name, values in mesh.point_data.items()}}))`;
    const grid = gridOf(SOLID_TYPES.filter(({ name }) => name !== 'wedge15'));
    expect(python(script, save('all.vtu', vtuBytes(grid)))).toEqual({
      types: 'triangle triangle6 quad quad8 quad9 tetra tetra10 hexahedron hexahedron20 wedge'.split(' '),
      nodes: [0, 1, 2, 3, 4, 5],
      fields: { [NAME]: [...grid.points] },
    });
  });

  it('refuse a field of the wrong length', () => {
    const mesh = block('tri3', 1);
    const cellData = [{ name: 'error', components: 1, values: new Float64Array(summariseMesh(mesh).elements + 1) }];
    const grid = { points: mesh.points, cells: solidsOf(mesh).solids, pointData: [], cellData };
    expect(() => vtuBytes(grid)).toThrow(/error has 3 values/);
  });

  it.runIf(needs(PYTHON))('are listed in a series that an XML parser reads back', () => {
    const steps = [0, 0.5].map((time) => ({ time, file: `${NAME}\n${time}.vtu` }));
    const script = `
import json, sys, xml.etree.ElementTree as xml
print(json.dumps([{'time': float(s.get('timestep')), 'file': s.get('file')} for s in xml.parse(sys.argv[1]).iter('DataSet')]))`;
    expect(python(script, save('series.pvd', pvdText(steps)))).toEqual(steps);
  });
});
