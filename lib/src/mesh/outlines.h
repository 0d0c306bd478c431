// Fits a mesh to a curve that was unknown when it was made, such as the outline of a zone's Where.
// Whole cells would otherwise misplace the curve by up to half a cell.
#pragma once

#include "mesh/fences.h"

namespace skerry::mesh {

/// Makes the borders between the sides run along edges of the mesh, by moving nodes that are close
/// to them and splitting the other edges that cross them. Shores and zones keep their shapes.
void follow_sides(Mesh& mesh, const Sides& sides);

/// The same for lines, in a mesh of triangles.
void follow_lines(Mesh& mesh, const std::vector<geo::Line>& lines);

}  // namespace skerry::mesh
