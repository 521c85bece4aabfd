# A cantilever solved by CalculiX (Debian: calculix-ccx), with random stiffness, depth and load.
#
#   dovetail run study.yaml --allow-external
#
#   //|________________________  | P
#   //|________________________| v     length L, width b, depth h
#
# Beam theory gives the tip's deflection, P L^3 / (3 E I) with I = b h^3 / 12, so "ratio" is close to 1.
title: Cantilever solved by CalculiX

variables:
  E: { law: lognormal, mean: 210e3, std: 10e3 }
  h: { law: uniform, min: 9.5, max: 10.5 }
  P: { law: normal, mean: 100, std: 10 }
  L: 400
  b: 20

external:
  command: [ccx, -i, beam]
  templates: { beam.inp: beam.template.inp }
  digits: 12 # CalculiX reads 20 characters of a number
  timeout: 60
  outputs:
    uy: { file: beam.dat, after: for set TIP, line: 1, column: 3 }

quantities:
  deflection: { type: expression, value: -uy, failure: { above: 7.5 } }
  ratio: { type: expression, value: deflection / (4 * P * L^3 / (E * b * h^3)) }
