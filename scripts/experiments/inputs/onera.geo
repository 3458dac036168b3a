// The air around a swept, tapered wing on a wall, with a flat cloud of small elements at the wing.
// gmsh -3 onera.geo writes onera.msh.
SetFactory("OpenCASCADE");
noseX[] = {0, 0.69};
chord[] = {0.8, 0.45};
span[] = {0, 1.2};
// A section is a hexagon, as fractions of the chord.
along[] = {0, 0.2, 0.55, 1, 0.55, 0.2};
across[] = {0, 0.05, 0.045, 0, -0.045, -0.05};
For k In {0:1}
  For i In {0:5}
    Point(6 * k + i + 1) = {noseX[k] + chord[k] * along[i], span[k], chord[k] * across[i]};
  EndFor
  For i In {0:5}
    Line(6 * k + i + 1) = {6 * k + i + 1, 6 * k + (i + 1) % 6 + 1};
  EndFor
  Wire(k + 1) = {6 * k + 1:6 * k + 6};
EndFor
Ruled ThruSections(1) = {1, 2};
Box(2) = {-3, 0, -3.5, 7.5, 4.5, 7};
BooleanDifference(3) = { Volume{2}; Delete; }{ Volume{1}; Delete; };
Physical Volume("air") = {3};

Field[1] = MathEval;
Field[1].F = "0.061 + 0.49 * Sqrt(z^2 + Max(0, y - 1.2)^2 + Max(0, Abs(x - 0.4 - 0.43 * Min(y, 1.2)) - 0.35)^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
