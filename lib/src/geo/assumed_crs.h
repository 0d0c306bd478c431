// The coordinate system of a file that declares none, once the island's map is known.
#pragma once

#include "geo/crs.h"

namespace skerry::geo {

/// A file's numbers may be longitude and latitude, or be in another system. For each of the two,
/// this is the share of the box about the island that the file then covers; nothing if it misses.
struct Readings {
  std::optional<double> in_degrees;
  std::optional<double> in_other;
};

Readings readings_of(const Box& extent, const Crs& other, const Crs& map, const Box& area);

/// Whether an extent runs round the globe, as only one in degrees has reason to.
bool spans_all_longitudes(const Box& extent);

/// What is wrong with a file that both readings put over the island, and the remedy.
std::string two_readings(const Box& extent, const Crs& other, const Crs& map);

}  // namespace skerry::geo
