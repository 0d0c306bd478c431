// The island as a planar straight-line graph, with a zone or water on each side of every edge.
#pragma once

#include "support/point.h"

#include <vector>

namespace skerry::geo {

/// The zone index of sea and lakes.
constexpr int water = -1;

/// Shores and zone boundaries as straight edges that meet only at their ends.
struct PlanarMap {
  struct Edge {
    int from;
    int to;
    int left;  ///< a zone, or water
    int right;
  };
  std::vector<Point> vertices;
  std::vector<Edge> edges;
};

/// The area of each of `count` zones, by the shoelace formula.
inline std::vector<double> zone_areas(const PlanarMap& map, std::size_t count) {
  std::vector<double> areas(count);
  for (const auto& [from, to, left, right] : map.edges) {
    const double swept = signed_area(map.vertices.front(), map.vertices[from], map.vertices[to]);
    if (left != water) areas[left] += swept;
    if (right != water) areas[right] -= swept;
  }
  return areas;
}

}  // namespace skerry::geo
