# Problem 8 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# An indefinite Helmholtz equation. The wavelength shrinks towards the origin, to 2 pi alpha².
title: 'NIST 08: oscillatory'
mesh:
  # Graded, so that the coarsest level of multigrid already sees the waves.
  rectangle:
    x: &lines [0, 0.004, 0.009, 0.016, 0.026, 0.04, 0.06, 0.09, 0.14, 0.22, 0.36, 0.6, 1]
    y: *lines
    cells: n
parameters: { alpha: 1 / (10 * pi), n: 3 }
define: { r: 'hypot(x, y)' }
exact: sin(1 / (alpha + r))
equation: { reaction: -1 / (alpha + r)^4, source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
