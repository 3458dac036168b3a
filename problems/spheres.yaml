# A stand-in for the spheres of Ciarlet, Lamour and Smith (1994), which have 9,020 vertices. The mesh is from spheres.geo.
title: Shell between two spheres (stand-in)
mesh: spheres.msh
exact: x
equation: { source: 0 }
boundary:
  - { on: all, dirichlet: exact }
curved:
  - { on: inner, sphere: { centre: [0.5, 0.5, 0.5], radius: 0.2 } }
  - { on: outer, sphere: { centre: [0.5, 0.5, 0.5], radius: 0.5 } }
# Linear elements hold the solution exactly, so there is no error to adapt to.
options: { maxVertices: 9020, marking: uniform }
