// Datum shifts. Where PROJ knows none, it assumes zero (a "ballpark" transformation), but an old
// island datum may be hundreds of metres from WGS 84. So a coast on such a datum is mapped on that
// same datum, and Transform refuses to convert other datums to it.
#pragma once

#include "geo/crs.h"

#include <vector>

#include <array>

namespace skerry::geo {

/// Whether the datum can be taken as WGS 84, to a few metres, even if PROJ knows no shift. That
/// holds for the WGS 84 and GRS 80 ellipsoids, and by convention for the spheres of climate models
/// and MODIS.
bool has_global_datum(const Crs& crs);

/// Whether coordinates can be converted between the two with no ballpark transformation.
bool is_shift_known(const Crs& a, const Crs& b);

/// Returns `map` if its shift to the datum of `other` is known, or else its projection on that
/// datum.
Crs map_for(const Crs& map, const Crs& other);

/// Returns `crs` with a Helmert transformation to WGS 84: three translations in metres, three
/// rotations in seconds of arc, and a change of scale in parts per million.
Crs with_shift(const Crs& crs, const std::array<double, 7>& shift);

/// The systems through which coordinates are converted: the two ends, with WGS 84 between them if
/// only the shifts to that are known. Empty if the shift is unknown.
std::vector<OGRSpatialReference> route_between(const OGRSpatialReference& from,
                                               const OGRSpatialReference& to);

/// The message for an unknown datum shift. `problem` is a clause, and `remedy` is whole sentences.
struct UnknownShift {
  std::string problem;
  std::string remedy;
};

UnknownShift unknown_shift(const Crs& a, const Crs& b);

}  // namespace skerry::geo
