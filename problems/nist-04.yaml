# Problem 4 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# A Gaussian of width 1/sqrt(alpha) at (x0, y0). A sharper peak needs a larger n, or the first mesh misses its load.
title: 'NIST 04: peak'
mesh:
  rectangle: { cells: n }
parameters: { alpha: 1000, x0: 0.5, y0: 0.5, n: 8 }
exact: exp(-alpha * ((x - x0)^2 + (y - y0)^2))
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
