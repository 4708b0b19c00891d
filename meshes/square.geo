// A 10 mm rod in a 20 mm square tube, in straight triangles.
SetFactory("OpenCASCADE");
Rectangle(1) = {-10, -10, 0, 20, 20};
Disk(2) = {0, 0, 0, 5};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
rod() = Curve In BoundingBox{-6, -6, -1, 6, 6, 1};
wall() = Curve{:};
wall() -= rod();
Physical Curve("inner") = rod();
Physical Curve("outer") = wall();
Physical Surface("air") = {3};
Mesh.MeshSizeMax = 2;
Mesh.MeshSizeFromCurvature = 24;
