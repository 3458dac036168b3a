# The gradient is singular at the re-entrant corner, so uniform refinement converges like N^(-1/3), not N^(-1/2).
title: Laplace's equation on the L-shaped domain
mesh:
  vertices: [[0, 0], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1]]
  cells: [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 6], [0, 6, 7]]
define:
  r: hypot(x, y)
  # The angle jumps in the middle of the missing quadrant, away from both re-entrant sides.
  theta: 'atan2(y, x) + (atan2(y, x) < -pi / 4 ? 2 * pi : 0)'
exact: r^(2/3) * sin(2/3 * theta)
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 100000 }
