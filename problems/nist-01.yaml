# Problem 1 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# A smooth bump of height 1.
title: 'NIST 01: analytic solution'
mesh:
  rectangle: { cells: 4 }
parameters: { p: 10 }
exact: (16 * x * (1 - x) * y * (1 - y))^p
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
