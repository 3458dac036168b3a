# A circular front of radius t crosses the unit square. The mesh follows it, and coarsens behind it.
title: Moving wave front
mesh:
  rectangle: { cells: 8 }
parameters: { alpha: 100, t: 0.3 }
steps: { parameter: t, from: 0.3, to: 1.1, count: 9 }
exact: atan(alpha * (hypot(x + 0.05, y + 0.05) - t))
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 10000 }
