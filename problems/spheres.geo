// The shell between two concentric spheres, in the unit cube.
// gmsh -3 spheres.geo writes spheres.msh. Add -clscale 0.41 for a mesh of the full size without bisection.
SetFactory("OpenCASCADE");
Sphere(1) = {0.5, 0.5, 0.5, 0.5};
Sphere(2) = {0.5, 0.5, 0.5, 0.2};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

inner() = Surface In BoundingBox{0.2, 0.2, 0.2, 0.8, 0.8, 0.8};
outer() = Surface{:};
outer() -= inner();
Physical Surface("inner") = inner();
Physical Surface("outer") = outer();
Physical Volume("shell") = {3};
Mesh.MeshSizeMax = 0.091;
