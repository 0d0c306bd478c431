// The land of a request, as its file has it, and the map to draw it on.
#pragma once

#include "geo/island_request.h"
#include "geo/layer.h"

namespace skerry::geo {

struct Coast {
  Layer layer;  ///< in the file's coordinates; it may have neighbours of the land in it
  std::optional<Crs> map = {};
  FileDefaults defaults = {};
  Region source = {};  ///< the islands that were asked for, on the map
  Region land = {};    ///< the same, with its cracks closed
  std::vector<Point> cracks = {};
  std::vector<Polygon> left_out = {};  ///< islands next to those that were asked for
};

/// Refuses land that is too wide for one projection.
Coast read_coast(const IslandRequest& request, double cell_size, const Notify& notify);

}  // namespace skerry::geo
