// A 5 mm rod in a 12 mm PTFE sleeve, off the centre of a 26 x 20 mm tube with 2 mm corners.
SetFactory("OpenCASCADE");
Rectangle(1) = {-13, -10, 0, 26, 20, 2};
Disk(2) = {3, -1, 0, 6};
Disk(3) = {3, -1, 0, 2.5};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2};};
BooleanDifference(5) = {Surface{2}; Delete;}{Surface{3}; Delete;};
BooleanFragments{Surface{4, 5}; Delete;}{}
Physical Surface("air") = {4};
Physical Surface("ptfe") = {5};
Mesh.MeshSizeMax = 3;
Mesh.MeshSizeFromCurvature = 16;
Mesh.ElementOrder = 2;
