// Reads the land that a request selects from its coastline file, and chooses the map projection.
#pragma once

#include "geo/island_request.h"
#include "geo/layer.h"

namespace skerry::geo {

struct Coast {
  Layer layer;  ///< in the file's coordinates; may include land that was not selected
  std::optional<Crs> map = {};
  FileDefaults defaults = {};
  Region source = {};  ///< the islands that were asked for, on the map
  Region land = {};    ///< `source` with its cracks closed
  /// The part of the map for which the files of zones are read; empty for all of it.
  std::optional<Box> window = {};
  std::vector<Point> cracks = {};
  std::vector<Polygon> left_out = {};  ///< islands next to those that were asked for
};

/// The layer that holds the request's coast.
LayerRequest layer_of_coast(const IslandRequest& request);

std::vector<Polygon> largest_islands(std::vector<Polygon> islands, std::size_t count);

/// Reads and projects the selected land. Refuses land that is too wide for one projection.
Coast read_coast(const IslandRequest& request, double cell_size, const Notify& notify);

}  // namespace skerry::geo
