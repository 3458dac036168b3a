# A cube without one octant. The solution is singular at the re-entrant vertex.
title: The Fichera corner
mesh:
  box: { x: [-1, 0, 1], y: [-1, 0, 1], z: [-1, 0, 1] }
  without: x > 0 and y > 0 and z > 0
parameters: { alpha: 0.5 }
exact: hypot(x, y, z)^alpha
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 20000 }
