# Problem 6 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# Convection makes layers of width epsilon at the right and the top. Raise n as epsilon falls.
title: 'NIST 06: boundary layer'
mesh:
  rectangle: { x: [-1, 1], y: [-1, 1], cells: n }
parameters: { epsilon: 0.1, n: 8 }
exact: (1 - exp(-(1 - x) / epsilon)) * (1 - exp(-(1 - y) / epsilon)) * cos(pi * (x + y))
equation: { diffusion: epsilon, convection: [2, 1], source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
