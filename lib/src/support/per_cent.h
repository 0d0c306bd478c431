// Formatting of probabilities as percentages.
#pragma once

#include <string>

namespace skerry {

/// Formats a probability as a percentage. The result is 0% or 100% only for exactly 0 or 1.
std::string per_cent(double chance);

}  // namespace skerry
