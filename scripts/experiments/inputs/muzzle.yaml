# A steep front across a vented tube. It stands in for a shock, which treefem does not solve for.
title: Front in a vented tube (stand-in)
mesh: muzzle.msh
exact: tanh(12 * (hypot(x - 0.8, y, z) - 1.3))
equation: { source: manufactured }
boundary:
  - { on: all, dirichlet: exact }
options: { marking: doerfler }
