# Problem 12 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# A re-entrant corner, a peak, a wave front and a boundary layer on the L-shaped domain.
title: 'NIST 12: several difficulties at once'
mesh:
  rectangle: { x: [-1, 0, 1], y: [-1, 0, 1], cells: n }
  without: x > 0 and y < 0
parameters: { n: 8 }
define:
  theta: 'atan2(y, x) + (atan2(y, x) < -pi / 4 ? 2 * pi : 0)'
  corner: hypot(x, y)^(2/3) * sin(2/3 * theta)
  peak: exp(-1000 * ((x + sqrt(5) / 4)^2 + (y + 1/4)^2))
  front: atan(200 * (hypot(x, y + 3/4) - 3/4))
  layer: exp(-100 * (1 + y))
exact: corner + peak + front + layer
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
