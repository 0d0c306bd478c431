// Finds the coordinate columns of a table from their headings.
#pragma once

#include "support/place.h"
#include "support/table.h"

#include <optional>

namespace skerry::geo {

/// The coordinate axis that a heading such as decimalLongitude, NZTM_E or utm_y names.
struct Axis {
  /// In order of preference, if a table has several pairs of columns. `bare` is a plain x or y.
  enum class Kind { degrees, projected, bare };
  bool runs_east;
  Kind kind;
};

std::optional<Axis> axis_named(const std::string& heading);

struct CoordinateColumns {
  std::size_t x;
  std::size_t y;
  bool are_degrees;
};

/// Finds the x and y columns; returns nothing if either is missing. Refuses, with `remedy`, a
/// header that has several pairs of one kind, or whose coordinates increase southwards or
/// westwards.
std::optional<CoordinateColumns> coordinate_columns(const Row& header, const Place& place,
                                                    const std::string& remedy);

/// Whether the heading says that its numbers grow to the south or the west, as "Lat (S)" does.
bool counts_south_or_west(const std::string& heading);

}  // namespace skerry::geo
