// Two like half cylinders of radius 50 that touch at the origin. Lengths in mm.
// gmsh -2 pad.geo -o pad.msh
Geometry.AutoCoherence = 0;
zone = 0.06;
For k In {0:1}
  s = 1 - 2 * k; o = 100 * (k + 1); fine = 0.05 + 0.011 * k;
  Point(o) = {0, 50 * s, 0, 10}; Point(o + 1) = {-50, 50 * s, 0, 10}; Point(o + 4) = {50, 50 * s, 0, 10};
  Point(o + 2) = {-50 * Sin(zone), 50 * s * (1 - Cos(zone)), 0, fine};
  Point(o + 3) = {50 * Sin(zone), 50 * s * (1 - Cos(zone)), 0, fine};
  Circle(o + 1) = {o + 1, o, o + 2}; Circle(o + 2) = {o + 2, o, o + 3}; Circle(o + 3) = {o + 3, o, o + 4};
  Line(o + 4) = {o + 4, o + 1};
  Curve Loop(o) = {o + 1:o + 4}; Plane Surface(o) = {o};
EndFor
Physical Surface("pad") = {100}; Physical Surface("base") = {200};
Physical Curve("pad_face") = {102}; Physical Curve("base_face") = {202};
Physical Curve("pad_back") = {104}; Physical Curve("base_back") = {204};
