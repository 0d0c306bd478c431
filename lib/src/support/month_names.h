// The names of the months in any language.
#pragma once

#include <string>
#include <vector>

namespace skerry {

/// Returns the month that each name stands for, with 0 for January. The names must be the twelve
/// months of one language, in full or abbreviated and in any order; otherwise the result is empty.
std::vector<int> twelve_months_named(const std::vector<std::string>& names);

}  // namespace skerry
