// The boundary facets of a mesh, by the sea or a lake, and the tagged lines that they lie on.
#pragma once

#include "mesh/mesh.h"

namespace skerry::mesh {

/// A boundary facet. It is identified by its cell and not by its nodes, so it stays valid when a
/// fence duplicates one of them.
struct ShoreFacet {
  int cell;
  int corner;  ///< the corner of the cell that is opposite the facet
  /// The tag of the facet's line, or 0 if it lies on none. Facets that lie on several lines get a
  /// new id for each distinct set of lines.
  int boundary_id;
  std::array<bool, 2> turns = {};  ///< whether the shore turns a sharp corner at each of its ends
};

struct Shoreline {
  struct Line {
    std::string name;
    int id;
    std::vector<int> boundary_ids = {};  ///< of its facets
    std::size_t inland = 0;              ///< the number of its facets that are not on the shore
  };

  std::vector<ShoreFacet> facets;  ///< in the order of their cells
  std::vector<Line> lines;
};

/// The mesh must not have been cut along fences, since the sides of a cut would look like shores.
Shoreline shoreline_of(const Mesh& mesh);

/// Returns the facet's two nodes, ordered so that the land is on the left. In 1D, returns one node
/// twice.
std::array<int, 2> ends_of(const Mesh& mesh, const ShoreFacet& facet);

}  // namespace skerry::mesh
