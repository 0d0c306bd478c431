// Meshes of simple domains that need no file. Each starts at the origin and has one zone. Its sides
// are the tagged lines west, east, south and north.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

/// Returns the least number of equal steps, each of at most `size`, that make up `length`.
double divisions(double length, double size);

/// Right triangles on a regular grid, which give the five-point stencil.
Mesh rectangle(Point extent, double cell_size);
Mesh interval(double length, double cell_size);
Mesh single_point();

/// Returns the mesh refined uniformly, with every edge bisected.
Mesh halved(const Mesh& mesh);

/// The side of an equilateral triangle with this area, which is what the size of a cell means.
double equilateral_side(double area);

}  // namespace skerry::mesh
