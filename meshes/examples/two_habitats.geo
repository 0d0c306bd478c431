// A round island of radius 5 with a forest of radius 2 in it:
//   skerry mesh two_habitats.geo --size 0.2 -o two_habitats.msh
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 5};
Disk(2) = {1, 0, 0, 2};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; };
Coherence;
Physical Surface("grass") = {3};
Physical Surface("forest") = {2};
