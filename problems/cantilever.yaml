# A beam of unit square section, clamped at x = 0, with a downward load P spread over its free end.
# Beam theory, which leaves out shear, puts the tip deflection at 4 P L³ / E = 0.5.
title: Cantilever beam
mesh:
  box: { x: [0, L], y: [-0.5, 0.5], z: [-0.5, 0.5], cells: [2 * ceil(L), 2, 2] }
parameters: { L: 5, P: 1, E: 1000, nu: 0.3 }
equation: { kind: elasticity, young: E, poisson: nu }
boundary:
  - { on: left, dirichlet: [0, 0, 0] }
  - { on: right, traction: [0, 0, -P] }
probes: [[L, 0, 0]]
options: { maxVertices: 10000 }
