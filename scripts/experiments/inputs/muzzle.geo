// A quarter of a tube, with half of a cylindrical vent. gmsh -3 muzzle.geo writes muzzle.msh.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 4, 0, 0, 1};
Cylinder(2) = {2, 0, 0, 0, 1.8, 0, 0.45};
BooleanUnion(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Box(4) = {-1, 0, 0, 6, 2, 2};
BooleanIntersection(5) = { Volume{3}; Delete; }{ Volume{4}; Delete; };
Physical Volume("gas") = {5};
Mesh.MeshSizeMax = 0.16;
