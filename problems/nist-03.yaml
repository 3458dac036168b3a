# Problem 3 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# The square (-1, 1)², slit from the origin to (1, 0). --set mode=2 gives the second solution.
title: 'NIST 03: elasticity at a slit'
mesh:
  # Vertices 1 and 9 coincide: they end the upper and the lower face of the slit.
  vertices: [[0, 0], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]]
  cells: [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 6], [0, 6, 7], [0, 7, 8], [0, 8, 9]]
parameters: { mode: 1, E: 1, nu: 0.3 }
define:
  lambda: 'mode == 1 ? 0.5444837367825 : 0.9085291898461'
  Q: 'mode == 1 ? 0.5430755788367 : -0.2189232362488'
  kappa: 3 - 4 * nu
  G: E / (2 * (1 + nu))
  theta: 'atan2(y, x) + (atan2(y, x) < 0 ? 2 * pi : 0)'
  scale: hypot(x, y)^lambda / (2 * G)
  u1: (kappa - Q * (lambda + 1)) * cos(lambda * theta) - lambda * cos((lambda - 2) * theta)
  v1: (kappa + Q * (lambda + 1)) * sin(lambda * theta) + lambda * sin((lambda - 2) * theta)
  u2: (kappa - Q * (lambda + 1)) * sin(lambda * theta) - lambda * sin((lambda - 2) * theta)
  v2: -(kappa + Q * (lambda + 1)) * cos(lambda * theta) - lambda * cos((lambda - 2) * theta)
exact: ['scale * (mode == 1 ? u1 : u2)', 'scale * (mode == 1 ? v1 : v2)']
equation: { kind: elasticity, plane: strain, young: E, poisson: nu }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
