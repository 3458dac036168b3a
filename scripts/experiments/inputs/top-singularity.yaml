title: Unit square with a singularity on the top side
mesh:
  vertices: [[0, 0], [0.5, 0], [1, 0], [0, 0.5], [0.5, 0.5], [1, 0.5], [0, 1], [0.5, 1], [1, 1]]
  cells: [[0, 1, 4], [1, 2, 4], [2, 5, 4], [5, 8, 4], [8, 7, 4], [7, 6, 4], [6, 3, 4], [3, 0, 4]]
define:
  r: 'hypot(x - 0.5, y - 1)'
  theta: 'atan2(x - 0.5, 1 - y)'
equation: { kind: elliptic }
boundary:
  - { on: all, dirichlet: exact }
exact: 'sqrt(r) * sin(theta / 2 + pi / 4)'
