#pragma once

#include <string>

namespace skerry {

/// A chance as text, which is 0% or 100% only if it is so exactly.
std::string per_cent(double chance);

}  // namespace skerry
