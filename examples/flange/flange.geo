// A pipe closed by a flat cover with 12 studs, in mm: the sector from the middle of a stud to midway to the next.
// gmsh flange.geo -3 -order 2 -o flange.msh && gzip -n flange.msh
SetFactory("OpenCASCADE");
angle = Pi / 12;
inner = 80; wall = 12; outer = 145; thick = 24; height = 90;
circle = 120; stud = 8; hole = 10; nut = 15; nutHeight = 12;

Cylinder(1) = {0, 0, -thick, 0, 0, thick, outer, angle};
Cylinder(2) = {0, 0, -height, 0, 0, height, inner + wall, angle};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Cylinder(4) = {0, 0, -height, 0, 0, height, inner};
Cylinder(5) = {circle, 0, -thick, 0, 0, 2 * thick, hole};
BooleanDifference(10) = {Volume{3}; Delete;}{Volume{4, 5};};
Cylinder(6) = {0, 0, 0, 0, 0, thick, outer, angle};
BooleanDifference(11) = {Volume{6}; Delete;}{Volume{5};};
Recursive Delete { Volume{4, 5}; }

// The stud is a nut, three lengths of shank and a nut. The middle length is the gauge.
levels[] = {-thick - nutHeight, -thick, -thick / 2, thick / 2, thick, thick + nutHeight};
For i In {0:4}
  Cylinder(20 + i) = {circle, 0, levels[i], 0, 0, levels[i + 1] - levels[i], (i % 4 == 0) ? nut : stud, Pi};
EndFor
BooleanFragments{Volume{10, 11, 20:24}; Delete;}{}

e = 1e-3; far = 2 * outer;
Physical Volume("pipe") = {10}; Physical Volume("cover") = {11};
Physical Volume("stud") = {20:24}; Physical Volume("shank") = {21:23}; Physical Volume("gauge") = {22};
Physical Surface("end") = Surface In BoundingBox{-far, -far, -height - e, far, far, -height + e};
Physical Surface("wetted") = {
  Surface In BoundingBox{inner / 2, -e, -height - e, inner + e, far, e},
  Surface In BoundingBox{-e, -e, -e, inner + e, far, e}
};

Mesh.MeshSizeMax = 16;
Mesh.MeshSizeFromCurvature = 10;
