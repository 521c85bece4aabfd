// A bar 100 long and 2 high, in five lengths of two triangles. gmsh -2 bar.geo -o bar.msh
Point(1) = {0, 0, 0}; Point(2) = {100, 0, 0}; Point(3) = {100, 2, 0}; Point(4) = {0, 2, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 6; Transfinite Curve{2, 4} = 2; Transfinite Surface{1};
Physical Surface("bar") = {1}; Physical Curve("root") = {4}; Physical Curve("tip") = {2}; Physical Curve("sides") = {1, 3};
