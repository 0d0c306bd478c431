// The shifts between geodetic datums.
//
// Where PROJ knows no shift between two datums, it takes it as none, and calls that a ballpark
// transformation. The old datum of an island may be hundreds of metres from WGS 84. So a coast on
// such a datum gets a map on that same datum, and Transform refuses to bring other datums onto it.
#pragma once

#include "geo/crs.h"

#include <vector>

#include <array>

namespace skerry::geo {

/// Whether its latitudes and longitudes are those of WGS 84 to a few metres, where PROJ knows no
/// shift. That holds for the ellipsoids of WGS 84 and GRS 80, and by custom for the spheres of
/// climate models and MODIS.
bool has_global_datum(const Crs& crs);

/// Whether coordinates can be converted between the two with no ballpark transformation.
bool is_shift_known(const Crs& a, const Crs& b);

/// The map itself if the shift to the other's datum is known; or else its projection on that datum.
Crs map_for(const Crs& map, const Crs& other);

/// With Helmert's shift to WGS 84: three lengths in metres, three angles in seconds of arc, and a
/// change of scale in parts per million.
Crs with_shift(const Crs& crs, const std::array<double, 7>& shift);

/// The systems through which coordinates are converted: the two ends, with WGS 84 between them if
/// only the shifts to that are known. Empty if the shift is unknown.
std::vector<OGRSpatialReference> route_between(const OGRSpatialReference& from,
                                               const OGRSpatialReference& to);

/// That the shift from the datum of one of the two is unknown, as the start of a sentence; and what
/// to do about it, as a sentence.
struct UnknownShift {
  std::string problem;
  std::string remedy;
};

UnknownShift unknown_shift(const Crs& a, const Crs& b);

}  // namespace skerry::geo
