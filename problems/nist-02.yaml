# Problem 2 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# The part of (-1, 1)² with 0 < theta < omega. Try --set omega=5*pi/4, 3*pi/2 or 2*pi, which is a slit.
title: 'NIST 02: re-entrant corner'
parameters: { omega: 7 * pi / 4 }
define:
  alpha: pi / omega
  r: hypot(x, y)
  # The angle jumps in the middle of the missing sector.
  theta: 'atan2(y, x) + (atan2(y, x) < omega / 2 - pi ? 2 * pi : 0)'
  # The ray theta = omega leaves the square at (ex, ey), in the nth of eight sectors. Rounding closes the slit exactly.
  n: ceil(4 * omega / pi - 1e-9)
  reach: max(abs(cos(omega)), abs(sin(omega)))
  ex: round(1e14 * cos(omega) / reach) / 1e14
  ey: round(1e14 * sin(omega) / reach) / 1e14
mesh:
  # A fan around the origin, with its nth spoke moved onto that ray.
  vertices:
    - [0, 0]
    - [1, 0]
    - ['n == 1 ? ex : 1', 'n == 1 ? ey : 1']
    - ['n == 2 ? ex : 0', 'n == 2 ? ey : 1']
    - ['n == 3 ? ex : -1', 'n == 3 ? ey : 1']
    - ['n == 4 ? ex : -1', 'n == 4 ? ey : 0']
    - ['n == 5 ? ex : -1', 'n == 5 ? ey : -1']
    - ['n == 6 ? ex : 0', 'n == 6 ? ey : -1']
    - ['n == 7 ? ex : 1', 'n == 7 ? ey : -1']
    - ['n == 8 ? ex : 1', 'n == 8 ? ey : 0']
  cells: [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 6], [0, 6, 7], [0, 7, 8], [0, 8, 9]]
  without: theta < 0 or theta > omega
exact: r^alpha * sin(alpha * theta)
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
