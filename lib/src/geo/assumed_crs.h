// Infers the coordinate system of a file that declares none, once the island's map is known.
#pragma once

#include "geo/crs.h"

namespace skerry::geo {

/// The fraction of the island's bounding box that a file covers if its coordinates are taken as
/// longitude and latitude, or as those of another system. Empty if the file then misses the box.
struct CoverageByCrs {
  std::optional<double> in_degrees;
  std::optional<double> in_other;
};

CoverageByCrs readings_of(const Box& extent, const Crs& other, const Crs& map, const Box& area);

/// Whether the extent is 350 to 370 units wide, which suggests a global file in degrees.
bool spans_all_longitudes(const Box& extent);

/// The error message, with a remedy, for a file that covers the island in both systems.
std::string two_readings(const Box& extent, const Crs& other, const Crs& map);

}  // namespace skerry::geo
