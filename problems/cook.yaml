# A tapered panel, clamped on the left, under a shear load of total 1 on the right.
title: Cook's membrane
mesh:
  vertices: [[0, 0], [24, 22], [48, 44], [0, 22], [24, 37], [48, 52], [0, 44], [24, 52], [48, 60]]
  cells: [[0, 1, 3], [1, 4, 3], [1, 2, 4], [2, 5, 4], [3, 4, 6], [4, 7, 6], [4, 5, 7], [5, 8, 7]]
  boundaries:
    left: [[0, 3], [3, 6]]
    right: [[2, 5], [5, 8]]
parameters: { E: 1, nu: 1/3 }
equation: { kind: elasticity, plane: stress, young: E, poisson: nu }
boundary:
  - { on: left, dirichlet: [0, 0] }
  - { on: right, traction: [0, 1/16] }
probes: [[48, 52]]
options: { maxVertices: 30000 }
