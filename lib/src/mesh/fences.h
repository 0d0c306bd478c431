// A fence is a cut in the mesh. Each node on it is duplicated, one copy for each side, and the
// copies are joined by an interface link whose conductance the fence sets. The density may
// therefore jump across a fence, and the flux through an impermeable fence is exactly zero.
#pragma once

#include "geo/geometry.h"
#include "mesh/topology.h"

#include <functional>
#include <map>

namespace skerry::mesh {

struct FencedFacet {
  std::vector<int> fences;
  /// The length of true fence per unit length of this facet. It corrects for mesh edges that zigzag
  /// along a straight fence.
  double straightness = 1;
};

using FencedFacets = std::map<Facet, FencedFacet>;

/// Returns a label for each point that tells which side of the exact outlines it lies on. The
/// labels are arbitrary, but points on the same side have the same label.
using Sides = std::function<std::vector<int>(std::span<const Point>)>;

/// Marks the facets between `zone` and the rest of the land as part of `fence`, and returns their
/// number. Where the cells only approximate an outline that `sides` describes, the fence is given
/// the length of that exact outline.
std::size_t fence_zone(const Mesh& mesh, int zone, int fence, const Sides& sides,
                       FencedFacets& facets);

/// Adds the facets between zones of different kinds to `facets`, without a fence, so that the mesh
/// is cut there too. `kinds` is indexed by zone.
void part_zones(const Mesh& mesh, const std::vector<int>& kinds, FencedFacets& facets);

struct FencedLines {
  std::size_t facets = 0;
  std::vector<Point> loose_ends;  ///< fence ends on land, which animals can walk round
};

/// Marks as part of `fence` each edge between two triangles whose centres lie on opposite sides of
/// one of `lines`. A line that ends within two cells of the shore or of another line is first
/// extended to meet it.
FencedLines fence_lines(const Mesh& mesh, const std::vector<geo::Line>& lines, int fence,
                        FencedFacets& facets);

struct InterfaceLink {
  std::array<int, 2> nodes;
  std::array<int, 2> zones;
  double width;  ///< the length of fence that the link represents
  std::vector<int> fences;
};

/// Duplicates the nodes on `facets`, and returns the links between the copies.
std::vector<InterfaceLink> cut_along(Mesh& mesh, const FencedFacets& facets);

/// Returns the islands that the mesh had before it was cut.
Islands uncut_islands(const Mesh& mesh, std::span<const InterfaceLink> links);

/// One facet, with the fences that run along it.
struct Wall {
  Point from;
  Point to;
  std::vector<int> fences;
};

std::vector<Wall> walls_of(const Mesh& mesh, const FencedFacets& facets);

}  // namespace skerry::mesh
