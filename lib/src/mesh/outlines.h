// Fits a mesh to a curve that was unknown when it was made, such as the outline of a zone's Where.
// Whole cells would otherwise misplace the curve by up to half a cell.
#pragma once

#include "mesh/fences.h"

namespace skerry::mesh {

/// Where the nodes of a border go: exactly onto it, or just within the side with the higher label.
enum class OnBorder { exactly, higher_side };

/// Makes the borders between the sides run along edges of the mesh, by moving nodes that are close
/// to them and splitting the other edges that cross them. Shores and zones keep their shapes.
void follow_sides(Mesh& mesh, const Sides& sides, OnBorder where = OnBorder::exactly);

/// The same for lines, in a mesh of triangles.
void follow_lines(Mesh& mesh, const std::vector<geo::Line>& lines);

}  // namespace skerry::mesh
