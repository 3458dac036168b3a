# Problem 7 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# The gradient is infinite along the left side. Isotropic refinement cannot reach the optimal rate.
title: 'NIST 07: boundary line singularity'
mesh:
  rectangle: { cells: 4 }
parameters: { alpha: 0.6 }
exact: x^alpha
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
