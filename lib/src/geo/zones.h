// The zones that a request asks for, as its files have them.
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
  Region source = {};  ///< of polygons or a band
  std::shared_ptr<const ZoneRaster> raster = {};
  std::optional<PixelValues> values = {};
};

/// In order of priority, which is that of their kinds. Several may bear one name.
std::vector<ZoneSource> gather_zones(const IslandRequest& request, const Coast& coast,
                                     const std::vector<Polygon>& land, double cell_size,
                                     const Notify& notify);

/// Refuses a name that no zone may have.
std::string zone_name(const Setting& name);

/// The position of a zone's name among `zones`. A number is the same name however it is written, as
/// 4 and 4.000.
std::size_t look_up_zone(const Setting& name, const std::vector<std::string>& zones);

}  // namespace skerry::geo
