# For a mesh of block.geo.
equation: { source: 1 }
boundary:
  - { on: wall, dirichlet: 0 }
