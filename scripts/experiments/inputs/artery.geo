// A vessel that branches twice, out of one plane. gmsh -3 artery.geo writes artery.msh.
SetFactory("OpenCASCADE");
// Node i + 1 hangs from node parent[i] by a tube of radius[i]. A ball covers each fork.
x[] = {0, 0.3, -2.2, 2.6, -3.9, -1.6, 4.2, 1.9};
y[] = {0, 0.4, 1.1, -0.5, 0.2, 3.2, 0.9, -2.7};
z[] = {0, 5, 9, 9.2, 12.6, 12, 13, 12.1};
parent[] = {0, 1, 1, 2, 2, 3, 3};
radius[] = {0.9, 0.62, 0.6, 0.42, 0.36, 0.42, 0.34};
For i In {0:6}
  p = parent[i];
  Cylinder(i + 1) = {x[p], y[p], z[p], x[i + 1] - x[p], y[i + 1] - y[p], z[i + 1] - z[p], radius[i]};
EndFor
For i In {1:3}
  Sphere(7 + i) = {x[i], y[i], z[i], 1.25 * radius[i - 1]};
EndFor
BooleanUnion(11) = { Volume{1}; Delete; }{ Volume{2:10}; Delete; };
Physical Volume("blood") = {11};
Mesh.MeshSizeMax = 0.26;
