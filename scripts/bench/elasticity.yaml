# For a mesh of block.geo.
equation: { kind: elasticity, young: 1000, poisson: 0.3 }
boundary:
  - { on: wall, dirichlet: [0, 0, 0] }
  - { on: end, traction: [0, 0, -1] }
