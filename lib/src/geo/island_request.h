// The user's settings for making an island's outline and zones from GIS files.
#pragma once

#include "support/place.h"

#include <vector>

namespace skerry::geo {

/// The default name for the land that is in no other zone.
inline const std::string default_zone = "land";

/// What `skerry mesh` and a scenario's Domain ask for, still as the user's text.
struct IslandRequest {
  using Named = std::vector<std::pair<std::string, Setting>>;

  Setting coast;
  Setting cell_size;  ///< km
  Setting layer = {};
  Setting crs = {};
  Setting select = {};     ///< FIELD=VALUE
  Setting island_at = {};  ///< LON,LAT
  Setting zone_field = {};
  Setting zones_from = {};  ///< FILE@FIELD, or a raster of classes
  Setting keep_largest = {};
  Setting coast_size = {};
  Setting rest = {};        ///< a name for the land in no zone
  Named zones = {};         ///< FILE or FILE|LAYER
  Named zone_radii = {};    ///< km
  Named raster_zones = {};  ///< FILE@VALUES, such as dem.tif@200..500 or cover.tif@3,7
  Named bands = {};         ///< km
  Named zone_sizes = {};    ///< km
};

}  // namespace skerry::geo
