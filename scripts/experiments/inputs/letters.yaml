title: Laplace's equation on a plate with letters cut out
mesh: letters.msh
equation: { kind: elliptic }
boundary:
  - { on: rim, dirichlet: 0 }
  - { on: letters, dirichlet: 1 }
