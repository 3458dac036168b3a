// A plate with the letters FEM cut out of it: a stand-in for the lettered domain of the k-way REFTREE paper.
// gmsh -2 letters.geo
size = 0.5;

// Makes the curve loop `loop` through the points (x[], y[]), moved right by `shift`.
Macro Outline
  first = newp;
  count = #x[];
  For k In {0 : count - 1}
    Point(first + k) = {x[k] + shift, y[k], 0, size};
  EndFor
  For k In {0 : count - 1}
    Line(first + k) = {first + k, first + (k + 1) % count};
  EndFor
  Curve Loop(loop) = {first : first + count - 1};
Return

loop = 1; shift = 0;
x[] = {0, 15, 15, 0};
y[] = {0, 0, 7, 7};
Call Outline;

loop = 2; shift = 1;
x[] = {0, 1, 1, 2.5, 2.5, 1, 1, 3, 3, 0};
y[] = {1, 1, 3, 3, 4, 4, 5, 5, 6, 6};
Call Outline;

loop = 3; shift = 5;
x[] = {0, 3, 3, 1, 1, 2.5, 2.5, 1, 1, 3, 3, 0};
y[] = {1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6};
Call Outline;

loop = 4; shift = 9;
x[] = {0, 1, 1, 2.5, 4, 4, 5, 5, 4, 2.5, 1, 0};
y[] = {1, 1, 4.3, 2.3, 4.3, 1, 1, 6, 6, 4, 6, 6};
Call Outline;

Plane Surface(1) = {1 : 4};
Physical Surface("plate") = {1};
Physical Curve("rim") = {1 : 4};
Physical Curve("letters") = {5 : first + count - 1};
