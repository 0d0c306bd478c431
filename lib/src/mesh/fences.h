// A fence is a cut in the mesh. The nodes on it are doubled, one for each side, and each pair is
// joined by a gate whose conductance the fence sets. So the density may jump across a fence, and
// a tight one passes exactly nothing.
#pragma once

#include "geo/geometry.h"
#include "mesh/topology.h"

#include <functional>
#include <map>

namespace skerry::mesh {

struct FencedFacet {
  std::vector<int> fences;
  /// Length of fence for each unit of the facet's length: edges zigzag along a straight fence.
  double straightness = 1;
};

using FencedFacets = std::map<Facet, FencedFacet>;

/// Which side of some true outlines each point is on, as any number that is the same on one side.
using Sides = std::function<std::vector<int>(std::span<const Point>)>;

/// Marks the boundary between `zone` and the rest of the land. Where cells only approximate an
/// outline that `sides` knows, it has that outline's length. Returns the number of facets.
std::size_t fence_zone(const Mesh& mesh, int zone, int fence, const Sides& sides,
                       FencedFacets& facets);

/// Marks, with no fence, the boundaries between zones of different kinds. `kinds` is by zone.
void part_zones(const Mesh& mesh, const std::vector<int>& kinds, FencedFacets& facets);

struct FencedLines {
  std::size_t facets = 0;
  std::vector<Point> loose_ends;  ///< on land, where animals can walk round
};

/// Marks the edges between triangles whose centres lie on either side of one of `lines`. An end
/// within two cells of the shore or of another line is first carried on to it.
FencedLines fence_lines(const Mesh& mesh, const std::vector<geo::Line>& lines, int fence,
                        FencedFacets& facets);

struct InterfaceLink {
  std::array<int, 2> nodes;
  std::array<int, 2> zones;
  double width;  ///< the length of fence that it stands for
  std::vector<int> fences;
};

std::vector<InterfaceLink> cut_along(Mesh& mesh, const FencedFacets& facets);

/// Those of the mesh as it was before it was cut.
Islands uncut_islands(const Mesh& mesh, std::span<const InterfaceLink> links);

/// One facet of some fences.
struct Wall {
  Point from;
  Point to;
  std::vector<int> fences;
};

std::vector<Wall> walls_of(const Mesh& mesh, const FencedFacets& facets);

}  // namespace skerry::mesh
