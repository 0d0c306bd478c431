// Reads the zones that a request asks for from their vector files and rasters.
#pragma once

#include "geo/coast.h"
#include "geo/raster_zone.h"

namespace skerry::geo {

struct ZoneSource {
  enum class Kind { polygons, raster, band };

  Kind kind;
  Setting name;
  bool required;       ///< the user named it, so it must have land
  Region shape;        ///< what is to be meshed
  Region source = {};  ///< the unmodified region, for polygons or a coastal band
  std::shared_ptr<const ZoneRaster> raster = {};
  std::optional<PixelValues> values = {};
};

/// Returns the zones in order of priority: polygons, rasters, then bands. Several may share a name.
std::vector<ZoneSource> gather_zones(const IslandRequest& request, const Coast& coast,
                                     const std::vector<Polygon>& land, double cell_size,
                                     const Notify& notify);

/// Returns the name as UTF-8 with its spaces tidied. Refuses an empty or overlong name, and "all".
std::string zone_name(const Setting& name);

/// The index of a name in `zones`. Numeric names are compared by value, so 4 matches 4.000.
std::size_t look_up_zone(const Setting& name, const std::vector<std::string>& zones);

}  // namespace skerry::geo
