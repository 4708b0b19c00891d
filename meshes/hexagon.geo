// A hexagonal bar, 10 mm across its flats, in the 20 mm square tube.
For k In {0:5}
  Point(1 + k) = {10 / Sqrt(3) * Cos(k * Pi / 3), 10 / Sqrt(3) * Sin(k * Pi / 3), 0, 0.8};
EndFor
For k In {0:3}
  Point(7 + k) = {10 * Sqrt(2) * Cos((2 * k + 1) * Pi / 4), 10 * Sqrt(2) * Sin((2 * k + 1) * Pi / 4), 0, 3};
EndFor
For k In {0:5}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 6};
EndFor
For k In {0:3}
  Line(7 + k) = {7 + k, 7 + (k + 1) % 4};
EndFor
Curve Loop(1) = {7:10};
Curve Loop(2) = {1:6};
Plane Surface(1) = {1, 2};
Physical Surface("air") = {1};
