# dovetail solve study.yaml
#
# A round pad is pressed on a round base, then sheared one way and the other without sliding as a whole. The middle of
# the contact sticks and its edges slip, which is what frets. At the first peak of the shear, Cattaneo and Mindlin give
# stuck / touching = sqrt(1 - share).
title: A fretting cycle in partial slip
mesh: pad.msh
model: plane-strain
time: { end: 6, steps: 12 }

variables:
  mu: 0.5
  force: 10000 # per unit depth
  share: 0.6 # of the force that would make the pad slide

definitions:
  # Nothing until t = 1, then one cycle and a quarter of a triangular wave.
  wave: 't < 1 ? 0 : abs(mod(t - 2, 4) - 2) - 1'
  shear: share * mu * force * wave

materials:
  steel: { young: 210e3, poisson: 0.3 }
substructures:
  pad: { material: steel }
  base: { material: steel }
interfaces:
  spot: { between: [pad, base], surfaces: [pad_face, base_face], law: contact, friction: mu }

supports:
  - { group: base_back, fix: [x, y] }
loads:
  - { group: pad_back, pressure: 'force / 100 * min(t, 1)' }
  # The part along y cancels the shear's moment about the contact.
  - { group: pad_back, traction: [shear / 100, shear * x * 6e-4] }

quantities:
  touching: { type: contact-area, interface: spot, state: closed, time: 2 }
  stuck: { type: contact-area, interface: spot, state: stick, time: 2 }
  slip: { type: slip, interface: spot, reduce: max }
  work: { type: friction-work, interface: spot }
