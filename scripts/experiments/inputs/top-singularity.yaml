title: Unit square with a singularity on the top side
mesh:
  vertices: [[0, 0], [1, 0], [1, 1], [0, 1]]
  cells: [[0, 1, 2], [0, 2, 3]]
parameters: { x0: 0.3 }
define:
  r: 'hypot(x - x0, y - 1)'
  theta: 'atan2(x - x0, 1 - y)'
equation: { kind: elliptic }
boundary:
  - { on: all, dirichlet: exact }
exact: 'sqrt(r) * sin(theta / 2 + pi / 4)'
