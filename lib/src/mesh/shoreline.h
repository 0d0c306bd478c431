// The facets at which the land ends, by the sea or a lake, with the tagged lines that they lie on.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

/// It is named by its cell, so it stays the same when a fence doubles one of its nodes.
struct ShoreFacet {
  int cell;
  int corner;  ///< opposite it
  /// The tag of its line; 0 if it has none, and a number of their own for each set of several.
  int boundary_id;
  std::array<bool, 2> turns = {};  ///< whether the shore turns a sharp corner at each of its ends
};

struct Shoreline {
  struct Line {
    std::string name;
    int id;
    std::vector<int> boundary_ids = {};  ///< of its facets
    std::size_t inland = 0;              ///< how many more facets it has, away from the shore
  };

  std::vector<ShoreFacet> facets;  ///< in the order of their cells
  std::vector<Line> lines;
};

/// Of a mesh that has not been cut along fences, whose two sides would look like shores.
Shoreline shoreline_of(const Mesh& mesh);

/// The facet's two nodes, with the land on their left; on an interval, one node twice.
std::array<int, 2> ends_of(const Mesh& mesh, const ShoreFacet& facet);

}  // namespace skerry::mesh
