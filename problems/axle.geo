// A hollow stepped shaft with a wheel flange, along the line y = z = 0.5 of the unit cube.
// gmsh -3 axle.geo writes axle.msh.
SetFactory("OpenCASCADE");
ends[] = {0, 0.08, 0.14, 0.4, 0.8, 1};
radii[] = {0.1, 0.25, 0.11, 0.085, 0.07};
bore = 0.035;
For i In {0:4}
  Cylinder(i + 1) = {ends[i], 0.5, 0.5, ends[i + 1] - ends[i], 0, 0, radii[i]};
EndFor
Cylinder(6) = {0, 0.5, 0.5, 1, 0, 0, bore};
BooleanUnion(7) = { Volume{1}; Delete; }{ Volume{2:5}; Delete; };
BooleanDifference(8) = { Volume{7}; Delete; }{ Volume{6}; Delete; };

e = 1e-4;
faces() = {};
For i In {0:5}
  faces() += Surface In BoundingBox{ends[i] - e, 0, 0, ends[i] + e, 1, 1};
EndFor
For i In {0:4}
  side() = Surface In BoundingBox{ends[i] - e, 0, 0, ends[i + 1] + e, 1, 1};
  side() -= faces();
  Physical Surface(Sprintf("step%g", i + 1)) = side();
EndFor
Physical Surface("bore") = Surface In BoundingBox{-e, 0.5 - bore - e, 0.5 - bore - e, 1 + e, 0.5 + bore + e, 0.5 + bore + e};
Physical Surface("faces") = faces();
Physical Volume("steel") = {8};
Mesh.MeshSizeMax = 0.027;
// A sliver on the surface would fold when its new vertices move onto the cylinders.
Mesh.OptimizeThreshold = 0.5;
