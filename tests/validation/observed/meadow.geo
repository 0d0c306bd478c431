// Fine where flies were seen. The release is at the origin.
SetFactory("OpenCASCADE");
Rectangle(1) = {-65, -45, 0, 110, 110};
Point(10) = {0, 0, 0};
Point{10} In Surface{1};
Physical Surface("meadow") = {1};
h = 0.2;
Field[1] = MathEval;
Field[1].F = Sprintf("Min(5, %g * (1 + ((x^2 + y^2) / 400)^3))", h);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
