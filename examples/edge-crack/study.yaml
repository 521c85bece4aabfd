# A plate 7 wide and 16 long, cracked halfway across from one edge, under unit tension.
# Handbooks give K1 = 2.826 sqrt(pi a) = 9.37 for a crack of length a = 3.5.
#
#   dovetail solve study.yaml
#   dovetail adapt study.yaml
title: Edge crack under tension
mesh: crack.msh
model: plane-strain
materials:
  steel: { young: 200e3, poisson: 0.3 }
substructures:
  plate: { material: steel }
supports:
  - { group: bottom, fix: [y] }
  - { group: corner, fix: [x] }
loads:
  - { group: top, traction: [0, 1] }
quantities:
  k1: { type: stress-intensity, tip: tip, lips: [upper_lip, lower_lip], mode: 1 }
  k2: { type: stress-intensity, tip: tip, lips: [upper_lip, lower_lip], mode: 2 }
adapt: { quantity: k1, tolerance: 0.001 }
