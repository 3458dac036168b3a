// Half of the air around a cone, cut along the plane of symmetry. gmsh -3 cone.geo writes cone.msh.
SetFactory("OpenCASCADE");
Box(1) = {-0.6, -0.9, 0, 2, 1.8, 0.9};
Cone(2) = {0, 0, 0, 1, 0, 0, 0, 0.25};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Physical Volume("air") = {3};

Field[1] = MathEval;
Field[1].F = "0.064 + 0.2 * Sqrt(y^2 + z^2 + Max(0, Abs(x - 0.5) - 0.5)^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
