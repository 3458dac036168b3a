// A block with a bore, in about 500,000 tetrahedra.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 1, 1};
Cylinder(2) = {1, 0.5, 0, 0, 0, 1, 0.25};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
e = 1e-3;
Physical Volume("block") = {3};
Physical Surface("wall") = Surface In BoundingBox{-e, -e, -e, e, 1 + e, 1 + e};
Physical Surface("end") = Surface In BoundingBox{2 - e, -e, -e, 2 + e, 1 + e, 1 + e};
Mesh.MeshSizeMax = 0.0252;
