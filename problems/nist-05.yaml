# Problem 5 of W. F. Mitchell, A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms, NISTIR 7668.
# Heat conduction through five materials, two of them anisotropic. No exact solution is known.
title: 'NIST 05: battery'
mesh:
  rectangle:
    # The materials meet at x = 6.1, 6.5, 8 and y = 0.8, 1.6, 3.6, 18.8, 21.2, 23.2. The other lines keep cells stout.
    x: [0, 1, 2, 3, 4, 5, 6.1, 6.5, 7.25, 8, 8.4]
    y: [0, 0.8, 1.6, 2.6, 3.6, 4.8, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16.4, 17.6, 18.8, 20, 21.2, 22.2, 23.2, 24]
# A cell takes the first region that fits.
regions:
  material 1: { where: x > 8 or y < 0.8 or y > 23.2, diffusion: 25 }
  material 3: { where: x < 6.1 and 3.6 < y < 18.8, diffusion: [[5, 0], [0, 0.0001]], source: 1 }
  material 2: { where: x < 6.1 and 1.6 < y < 21.2, diffusion: [[7, 0], [0, 0.8]], source: 1 }
  material 4: { where: 6.1 < x < 6.5 and y < 21.2, diffusion: 0.2 }
  material 5: { where: true, diffusion: 0.05 }
boundary:
  - { on: left, neumann: 0 }
  - { on: top, robin: { coefficient: 1, value: 3 } }
  - { on: right, robin: { coefficient: 2, value: 2 } }
  - { on: bottom, robin: { coefficient: 3, value: 1 } }
probes: [[3, 2.5], [3, 11], [7, 12]]
options: { maxVertices: 50000 }
