# Problem 10 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# The second derivative all but jumps across x = 0, which is a line of the mesh.
title: 'NIST 10: interior line singularity'
mesh:
  rectangle: { x: [-1, 0, 1], y: [-1, 0, 1], cells: 2 }
parameters: { alpha: 2.01 }
exact: 'cos(pi * y / 2) + (x > 0 ? x^alpha : 0)'
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
