# plate.yaml: lengths in mm, stresses in MPa
title: Plate with a hole
mesh: plate.msh
parameters: { pull: 100 }
equation: { kind: elasticity, plane: stress, young: 210e3, poisson: 0.3 }
boundary:
  - { on: left, dirichlet: [0, null] }
  - { on: bottom, dirichlet: [null, 0] }
  - { on: end, traction: [pull, 0] }
curved:
  - { on: hole, circle: { centre: [0, 0], radius: 1 } }
probes: [[1, 0], [0, 1]]
options: { degree: 2, tolerance: 1e-4 }
