# A stand-in for the axle of Ciarlet, Lamour and Smith (1994), which has 25,058 vertices. The mesh is from axle.geo.
title: Elastic axle (stand-in)
mesh: axle.msh
parameters: { E: 1, nu: 0.3 }
exact: [x^6, y^6, z^6]
equation: { kind: elasticity, young: E, poisson: nu, force: manufactured }
boundary:
  - { on: all, dirichlet: exact }
curved:
  - { on: bore, cylinder: { point: [0, 0.5, 0.5], axis: [1, 0, 0], radius: 0.035 } }
  - { on: step1, cylinder: { point: [0, 0.5, 0.5], axis: [1, 0, 0], radius: 0.1 } }
  - { on: step2, cylinder: { point: [0, 0.5, 0.5], axis: [1, 0, 0], radius: 0.25 } }
  - { on: step3, cylinder: { point: [0, 0.5, 0.5], axis: [1, 0, 0], radius: 0.11 } }
  - { on: step4, cylinder: { point: [0, 0.5, 0.5], axis: [1, 0, 0], radius: 0.085 } }
  - { on: step5, cylinder: { point: [0, 0.5, 0.5], axis: [1, 0, 0], radius: 0.07 } }
# Uniform marking keeps the elements about equal in size.
options: { maxVertices: 25058, marking: uniform }
