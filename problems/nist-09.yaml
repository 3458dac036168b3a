# Problem 9 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# A circular front of steepness alpha and radius r0 around (x0, y0). Other usual values of (alpha, x0, y0, r0) are
# (20, -0.05, -0.05, 0.7), (1000, -0.05, -0.05, 0.7) and (1000, 1.5, 0.25, 0.92).
title: 'NIST 09: wave front'
mesh:
  rectangle: { cells: n }
parameters: { alpha: 50, x0: 0.5, y0: 0.5, r0: 0.25, n: 8 }
exact: atan(alpha * (hypot(x - x0, y - y0) - r0))
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
