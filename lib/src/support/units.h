// Lengths and durations that carry their units, as `25 m` and `3 days` do.
#pragma once

#include "support/place.h"

#include <optional>
#include <string_view>

namespace skerry {

/// A unit of length, with its size in metres; or one of time, with its size in days.
struct Unit {
  enum class Of { length, time };
  Of quantity;
  double size;
};

constexpr Unit kilometre = {Unit::Of::length, 1000};
constexpr Unit one_day = {Unit::Of::time, 1};

/// From a word such as m, km, nights or yr. A year has 365.25 days, and a month is a twelfth of it.
std::optional<Unit> unit_named(std::string_view word);

/// The text, with each number that is followed by a unit replaced by the number of `wanted` that it
/// comes to. The text may be a list or a formula. Refuses a unit of the other quantity.
std::string in_unit(const Setting& text, Unit wanted);

}  // namespace skerry
