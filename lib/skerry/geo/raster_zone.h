#pragma once

#include <skerry/geo/crs.h>
#include <skerry/geo/geometry.h>
#include <skerry/support/place.h>

#include <optional>

namespace skerry::geo {

/// Where a raster has certain values, from "FILE@VALUES". VALUES lists classes and ranges:
/// "3,7" or "200..500" (from 200 up to, but without, 500) or "500..". No-data within two pixels
/// and a cell of data counts as that data, and any other as outside the zone.
Region raster_zone(const Setting& request, const Box& box, double cell_size,
                   const std::optional<Crs>& map, const FileDefaults& defaults,
                   const Notify& notify);

}  // namespace skerry::geo
