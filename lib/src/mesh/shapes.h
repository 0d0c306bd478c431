// Domains that need no file. Each starts at the origin, and is one zone. Its sides are the tagged
// lines west, east, south and north.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

/// How many equal steps, of at most `size`, make up `length`.
double divisions(double length, double size);

/// Right triangles on a regular grid, which give the five-point stencil.
Mesh rectangle(Point extent, double cell_size);
Mesh interval(double length, double cell_size);
Mesh single_point();

/// The same land, with every edge halved.
Mesh halved(const Mesh& mesh);

}  // namespace skerry::mesh
