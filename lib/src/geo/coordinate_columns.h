// Which columns of a table are its coordinates.
#pragma once

#include "support/place.h"
#include "support/table.h"

#include <optional>

namespace skerry::geo {

/// What a heading such as decimalLongitude, NZTM_E or utm_y says.
struct Axis {
  /// Of several pairs of columns, the first kind is taken.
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

/// Nothing unless there is a column for each axis. Refuses a header that has several pairs of one
/// kind, with `remedy`.
std::optional<CoordinateColumns> coordinate_columns(const Row& header, const Place& place,
                                                    const std::string& remedy);

/// Whether the heading says that its numbers grow to the south or the west, as "Lat (S)" does.
bool counts_south_or_west(const std::string& heading);

}  // namespace skerry::geo
