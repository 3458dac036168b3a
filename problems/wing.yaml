# A stand-in for the wing of Ciarlet, Lamour and Smith (1994), which has 33,677 vertices. The mesh is from wing.geo.
# The source is minus the Laplacian of the Dirichlet data. The rest of the boundary has no flux, so those data are not the solution.
title: Four-element airfoil (stand-in)
mesh: wing.msh
equation: { source: (9 * x^2 - 2) * sin(3 * y) }
boundary:
  - { where: x < 0.2, dirichlet: x^2 * sin(3 * y) }
curved:
  - { on: farfield, circle: { centre: [0.5, 0.5], radius: 0.5 } }
# Uniform marking keeps the grading of the initial mesh.
options: { maxVertices: 33677, marking: uniform }
