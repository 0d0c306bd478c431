// Lengths and durations that are written with their units, such as `25 m` and `3 days`.
#pragma once

#include "support/place.h"

#include <optional>
#include <string_view>

namespace skerry {

/// A unit of length or of time. `size` is in metres for a length, and in days for a time.
struct Unit {
  enum class Of { length, time };
  Of quantity;
  double size;
};

constexpr Unit kilometre = {Unit::Of::length, 1000};
constexpr Unit one_day = {Unit::Of::time, 1};

/// Parses a word such as m, km, nights or yr. A year is 365.25 days, and a month is 1/12 of a year.
std::optional<Unit> unit_named(std::string_view word);

/// Returns the text with each number that has a unit converted to a plain number in the `wanted`
/// unit. The text may be a list or a formula. Throws InputError for a time where a length is
/// wanted, or the reverse.
std::string in_unit(const Setting& text, Unit wanted);

}  // namespace skerry
