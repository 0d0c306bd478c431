// Means of formulas over the land round each node. A value that jumps between two nodes, as at the
// edge of a baited area, would otherwise have its jump moved by up to half a cell.
#pragma once

#include "solver/sampled.h"

namespace skerry::solver {

/// Replaces each part of `rate` that jumps from place to place by a variable for its cell mean.
/// Only the parts on which `rate` depends linearly are replaced.
Expression with_cell_means(Expression rate);

/// The names under which MapVariables may give a box round each point: its least and greatest x and
/// y. At a point that is no node, the box is the point itself.
constexpr std::array<std::string_view, 4> box_variables = {"x-", "x+", "y-", "y+"};

/// Returns the values of a position variable, which may be one of those cell means.
std::vector<double> values_of(Expression variable, std::span<const Point> points,
                              const MapVariables& map_variables);

}  // namespace skerry::solver
