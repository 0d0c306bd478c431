// The names of the months in any language.
#pragma once

#include <string>
#include <vector>

namespace skerry {

/// The month of each name, from 0 for January, if the names are the twelve months of one language,
/// in full or shortened, and in any order. Empty otherwise.
std::vector<int> twelve_months_named(const std::vector<std::string>& names);

}  // namespace skerry
