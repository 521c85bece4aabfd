# dovetail solve study.yaml
# dovetail solve study.yaml --set cyclic=1
#
# The bar of Chamoin, Florentin and Ladeveze (2005): five elements along it, ten steps, a ramp or a cyclic load. The
# paper gives no data, so these are ours. A body force makes the stress vary along the bar, so that the mesh has an error.
title: A creeping bar, with bounds on its creep strain
mesh: bar.msh
model: plane-stress
time: { end: 1, steps: 10 }

variables:
  cyclic: 0
definitions:
  factor: 'cyclic ? 1 - abs(mod(t / 0.2, 2) - 1) : t'

materials:
  alloy: { young: 200e3, poisson: 0, relaxationTime: 0.5 }
substructures:
  bar: { material: alloy }

supports:
  - { group: root, fix: [x] }
  - { group: sides, fix: [y] }
loads:
  - { group: tip, traction: [100 * factor, 0] }
  - { group: bar, bodyForce: [factor, 0] }

error: { estimator: cre-sharp }
quantities:
  middle: { type: creep-strain, group: bar, component: xx, reduce: mean, time: 0.5, error: bounds }
  cumulated: { type: creep-strain, group: bar, component: xx, reduce: mean, time: sum, error: bounds }
  stretch: { type: displacement, group: bar, component: x, reduce: mean, error: bounds }
