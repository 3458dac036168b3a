// The exterior of a slat, a main element and two flaps, in a disc that fills the unit square.
// gmsh -2 wing.geo writes wing.msh.

// Four-digit NACA sections: leading edge, chord, downward angle in degrees, thickness and camber.
noseX[] = {0.4385, 0.45, 0.5205, 0.5435};
noseY[] = {0.4945, 0.503, 0.4965, 0.4855};
chord[] = {0.013, 0.072, 0.025, 0.016};
angle[] = {-42, 2, 22, 42};
thickness[] = {0.16, 0.13, 0.13, 0.12};
camber[] = {0.08, 0.03, 0.04, 0.03};
stations = 24;

For k In {0:3}
  first = newp;
  turn = angle[k] * Pi / 180;
  For i In {0:2 * stations - 1}
    s = (1 + Cos(Pi * i / stations)) / 2;
    half = 5 * thickness[k] * (0.2969 * Sqrt(s) - 0.126 * s - 0.3516 * s^2 + 0.2843 * s^3 - 0.1036 * s^4);
    t = 4 * camber[k] * s * (1 - s) + (i < stations ? half : -half);
    Point(first + i) = {noseX[k] + chord[k] * (s * Cos(turn) + t * Sin(turn)),
                        noseY[k] + chord[k] * (t * Cos(turn) - s * Sin(turn)), 0};
  EndFor
  Spline(2 * k + 1) = {first:first + stations};
  Spline(2 * k + 2) = {first + stations:first + 2 * stations - 1, first};
  Curve Loop(k + 2) = {2 * k + 1, 2 * k + 2};
EndFor

centre = newp;
Point(centre) = {0.5, 0.5, 0};
For i In {1:4}
  Point(centre + i) = {0.5 + 0.5 * Cos(i * Pi / 2), 0.5 + 0.5 * Sin(i * Pi / 2), 0};
EndFor
For i In {1:4}
  Circle(8 + i) = {centre + i, centre, centre + 1 + i % 4};
EndFor
Curve Loop(1) = {9:12};
Plane Surface(1) = {1:5};

Physical Curve("airfoil") = {1:8};
Physical Curve("farfield") = {9:12};
Physical Surface("air") = {1};

// The size grows in proportion to the distance from the airfoil.
Field[1] = Distance;
Field[1].CurvesList = {1:8};
Field[1].NumPointsPerCurve = 400;
Field[2] = MathEval;
Field[2].F = "0.00052 + 0.152 * F1";
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = 5;
