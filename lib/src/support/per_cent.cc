#include "support/per_cent.h"

#include <fmt/format.h>

#include <algorithm>

namespace skerry {

std::string per_cent(double chance) {
  if (chance == 0 || chance == 1) return fmt::format("{:.0f}%", 100 * chance);
  if (std::min(chance, 1 - chance) < 1e-3 - 1e-11)
    return chance < 0.5 ? "under 0.1%" : "over 99.9%";
  return fmt::format("{:.1f}%", 100 * chance);
}

}  // namespace skerry
