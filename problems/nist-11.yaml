# Problem 11 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# Kellogg's chequerboard: the solution behaves like r^0.1 at the origin. R, tau, rho and sigma belong together.
title: 'NIST 11: intersecting interfaces'
mesh:
  rectangle: { x: [-1, 0, 1], y: [-1, 0, 1], cells: 2 }
parameters: { R: 161.4476387975881, tau: 0.1, rho: pi / 4, sigma: -14.92256510455152 }
define:
  theta: 'atan2(y, x) + (atan2(y, x) < 0 ? 2 * pi : 0)'
  mu1: cos((pi / 2 - sigma) * tau) * cos((theta - pi / 2 + rho) * tau)
  mu2: cos(rho * tau) * cos((theta - pi + sigma) * tau)
  mu3: cos(sigma * tau) * cos((theta - pi - rho) * tau)
  mu4: cos((pi / 2 - rho) * tau) * cos((theta - 3 * pi / 2 - sigma) * tau)
  mu: 'y >= 0 ? (x >= 0 ? mu1 : mu2) : (x < 0 ? mu3 : mu4)'
exact: hypot(x, y)^tau * mu
regions:
  quadrants 1 and 3: { where: sign(x) == sign(y), diffusion: R }
boundary:
  - { on: all, dirichlet: exact }
options: { maxVertices: 50000 }
