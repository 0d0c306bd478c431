// A cell or a part of one, for quadrature by subdivision.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

using Triangle = std::array<Point, 3>;

inline Triangle corners_of(const Mesh& mesh, const Cell& cell) {
  return {mesh.nodes[cell.nodes[0]], mesh.nodes[cell.nodes[1]], mesh.nodes[cell.nodes[2]]};
}

inline Point centre_of(const Triangle& corners) {
  return (1.0 / 3) * (corners[0] + corners[1] + corners[2]);
}

inline double area_of(const Triangle& corners) {
  return signed_area(corners[0], corners[1], corners[2]);
}

inline double longest_side(const Triangle& corners) {
  const auto [a, b, c] = corners;
  return std::max({distance(a, b), distance(b, c), distance(c, a)});
}

inline std::array<Triangle, 4> quarters_of(const Triangle& corners) {
  const auto [a, b, c] = corners;
  const Point ab = midpoint(a, b);
  const Point bc = midpoint(b, c);
  const Point ca = midpoint(c, a);
  return {Triangle{a, ab, ca}, Triangle{ab, b, bc}, Triangle{ca, bc, c}, Triangle{ab, bc, ca}};
}

}  // namespace skerry::mesh
