// Half the section of a bored turbine rotor with 14 discs, in mm. x is the radius, and y = 0 the plane of symmetry.
// gmsh rotor.geo -2 -order 2 -o rotor.msh
h = 50;      // element size
fine = 16;   // at the fillets and the zones
bore = 50; shaft = 220; journal = 140;
fillet = 20; depth = 12;   // a zone is this deep
For i In {0:6}
  centres[i] = 120 + 190 * i; widths[i] = 60 + 6 * i; rims[i] = 400 + 22 * i;
EndFor
shoulder = centres[6] + 180; length = shoulder + 280;

Point(1) = {bore, 0, 0, h}; Point(2) = {shaft, 0, 0, h};
Line(1) = {1, 2};
last = 2;
For i In {0:6}
  n = 100 * (i + 1);
  low = centres[i] - widths[i] / 2; high = centres[i] + widths[i] / 2;
  Point(n) = {shaft, low - fillet, 0, fine};
  Point(n + 1) = {shaft + fillet, low, 0, fine};
  Point(n + 2) = {rims[i], low, 0, h};
  Point(n + 3) = {rims[i], high, 0, h};
  Point(n + 4) = {shaft + fillet, high, 0, fine};
  Point(n + 5) = {shaft, high + fillet, 0, fine};
  Point(n + 6) = {shaft + fillet, low - fillet, 0};
  Point(n + 7) = {shaft + fillet, high + fillet, 0};
  Line(n) = {last, n}; Circle(n + 1) = {n, n + 6, n + 1};
  Line(n + 2) = {n + 1, n + 2}; Line(n + 3) = {n + 2, n + 3}; Line(n + 4) = {n + 3, n + 4};
  Circle(n + 5) = {n + 4, n + 7, n + 5};
  last = n + 5;
EndFor

// The shoulder, the journal and the bore.
Point(3) = {shaft, shoulder, 0, h}; Point(4) = {journal, shoulder, 0, h}; Point(5) = {journal, length, 0, h};
Point(6) = {bore, length, 0, h};
Point(7) = {bore, centres[6] + 20, 0, fine}; Point(8) = {bore, centres[6] - 20, 0, fine};
Line(2) = {last, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6};
Line(6) = {6, 7}; Line(7) = {7, 8}; Line(8) = {8, 1};

// The zones: under the inner fillet of the first disc, under the outer fillet of the last, and at the bore beneath it.
low = centres[0] - widths[0] / 2; high = centres[6] + widths[6] / 2;
Point(11) = {shaft - depth, low - fillet, 0, fine}; Point(12) = {shaft + fillet, low + depth, 0, fine};
Line(11) = {100, 11}; Circle(12) = {11, 106, 12}; Line(13) = {12, 101};
Point(21) = {shaft + fillet, high - depth, 0, fine}; Point(22) = {shaft - depth, high + fillet, 0, fine};
Line(21) = {704, 21}; Circle(22) = {21, 707, 22}; Line(23) = {22, 705};
Point(31) = {bore + depth, centres[6] + 20, 0, fine}; Point(32) = {bore + depth, centres[6] - 20, 0, fine};
Line(31) = {7, 31}; Line(32) = {31, 32}; Line(33) = {32, 8};

Curve Loop(1) = {1, 100, 11:13, 102:105, 200:205, 300:305, 400:405, 500:505, 600:605, 700:704, 21:23, 2:6, 31:33, 8};
Plane Surface(1) = {1};
Curve Loop(2) = {101, -13, -12, -11}; Plane Surface(2) = {2};
Curve Loop(3) = {705, -23, -22, -21}; Plane Surface(3) = {3};
Curve Loop(4) = {7, -33, -32, -31}; Plane Surface(4) = {4};

Physical Surface("rotor") = {1:4};
Physical Surface("first_fillet") = {2}; Physical Surface("last_fillet") = {3}; Physical Surface("bore") = {4};
Physical Curve("middle") = {1}; Physical Curve("rims") = {103:703:100};
Physical Curve("upstream") = {102:702:100};
